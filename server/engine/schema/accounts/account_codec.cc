#include "server/engine/schema/accounts/account_codec.h"

#include <algorithm>

#include "server/engine/schema/accounts/packed_travel.h"
#include "server/engine/schema/schema.h"

namespace tapledger {

// These are never defined: the check below only compares the addresses of their members.
extern const Account kAnyAccount;
extern const AccountStart kAnyAccountStart;

// Whether both records store these members, which have the same type, as field number `kIndex`.
template <size_t kIndex, typename T>
constexpr bool BothStoreAt(T Account::*whole, T AccountStart::*start) {
  return &std::get<kIndex>(kAnyAccount.Fields()) == &(kAnyAccount.*whole) &&
         &std::get<kIndex>(kAnyAccountStart.Fields()) == &(kAnyAccountStart.*start);
}

static_assert(std::tuple_size_v<decltype(kAnyAccountStart.Fields())> == 4 &&
                  BothStoreAt<0>(&Account::last_tap, &AccountStart::last_tap) &&
                  BothStoreAt<1>(&Account::due, &AccountStart::due) &&
                  BothStoreAt<2>(&Account::wakes, &AccountStart::wakes) &&
                  BothStoreAt<3>(&Account::page, &AccountStart::page),
              "AccountStart must mirror the first stored fields of Account");

namespace {
namespace packed_account {

// As a record, this would be an account with no field at all.
constexpr uint64_t kMarker = 0;

// The fold has one card, whose state is packed.
using HasOneState = FlagBit<0>;
using IsCheckedIn = FlagBit<1>;
// One trip is live, which is packed by that card's last tap.
using HasOneLive = FlagBit<2>;
using IsOpened = FlagBit<3>;
// Each of these says that a value follows as the codec writes it.
using HasHoldings = FlagBit<4>;
using HasDrafts = FlagBit<5>;
using HasRareJourney = FlagBit<6>;
using HasCaps = FlagBit<7>;
using HasCards = FlagBit<8>;
using HasStates = FlagBit<9>;
using HasLive = FlagBit<10>;
using IsDueTimed = FlagBit<11>;

// From `orders` on, and from `bound_to` on.
constexpr size_t kRareFrom = 17;
constexpr size_t kRareJourneyFrom = 4;
static_assert(std::tuple_size_v<decltype(std::declval<FoldState&>().Fields())> == 2 &&
                  std::tuple_size_v<decltype(std::declval<CardState&>().Fields())> == 3,
              "a new field of the fold's state needs a place in the packed account");

uint64_t FlagsOf(const Account& account) {
  const auto& states = account.fold.card_states;
  const bool one_state = states.size() == 1 && CanPack(states[0].last);
  const bool one_live =
      one_state && account.live.size() == 1 && CanPack(account.live[0], states[0].last);
  return HasOneState::If(one_state) | IsCheckedIn::If(one_state && IsSet(states[0].open_until)) |
         HasOneLive::If(one_live) | IsOpened::If(account.opened) |
         IsDueTimed::If(DueHasTimer(account)) | HasHoldings::If(!account.holdings.empty()) |
         HasDrafts::If(!account.drafts.empty()) |
         HasRareJourney::If(one_state &&
                            !codec::IsZero(codec::TailOf<kRareJourneyFrom>(states[0].journey))) |
         HasCaps::If(!account.fold.caps.empty()) |
         HasCards::If(account.cards.size() != 1 || !codec::IsZero(account.cards[0])) |
         HasStates::If(!one_state && !states.empty()) |
         HasLive::If(!one_live && !account.live.empty());
}

bool IsPacked(string_view bytes) { return !bytes.empty() && bytes[0] == (kMarker << 1 | 1); }

// Returns the flags.
[[gnu::always_inline]] inline uint64_t UnpackStart(Unpacker& in, auto& start) {
  in.Small();
  const uint64_t flags = in.Number();
  start.last_tap = in.Near({});
  start.due = in.Near(start.last_tap);
  start.wakes = in.Near(start.last_tap);
  start.page = in.Number<uint32_t>();
  return flags;
}

}  // namespace packed_account
}  // namespace

bool DueHasTimer(const Account& account) {
  return std::any_of(account.drafts.begin(), account.drafts.end(), [&](const DraftBill& draft) {
    return draft.has_timer && draft.issue_at == account.due;
  });
}

void EncodeAccount(const Account& account, Encoder& encoder) {
  namespace layout = packed_account;
  const uint64_t flags = layout::FlagsOf(account);
  const Instant base = account.last_tap;
  codec::Context context;
  context.millis = UnixMillis(base);
  Packer out(encoder, context);
  out.Small(layout::kMarker);
  out.Number(flags);
  out.Near(base, {});
  out.Near(account.due, base);
  out.Near(account.wakes, base);
  out.Number(account.page);
  if (layout::HasOneState::In(flags)) {
    const CardState& state = account.fold.card_states[0];
    PackReading(out, state.last, base);
    out.Near(state.open_until, base);
    out.Small(state.journey.vehicle);
    out.Near(state.journey.started, base);
    out.Near(state.journey.last_check_out, base);
    out.Number(state.journey.units);
    if (layout::HasOneLive::In(flags)) PackRevision(out, account.live[0], state.last);
    if (layout::HasRareJourney::In(flags))
      out.Record(codec::TailOf<layout::kRareJourneyFrom>(state.journey));
  }
  out.Small(account.kind);
  PackDate(out, account.travel_since, DayNear(base));
  PackDate(out, account.money_since, DayNear(base));
  out.Number(account.balance);
  out.Small(account.page_facts);
  out.Number(account.taps);
  out.Number(account.entries);
  if (layout::HasHoldings::In(flags)) out.Record(account.holdings);
  if (layout::HasDrafts::In(flags)) out.Record(account.drafts);
  if (layout::HasCaps::In(flags)) out.Record(account.fold.caps);
  if (layout::HasCards::In(flags)) out.Record(account.cards);
  if (layout::HasStates::In(flags)) out.Record(account.fold.card_states);
  if (layout::HasLive::In(flags)) out.Record(account.live);
  out.Record(codec::TailOf<layout::kRareFrom>(account));
}

bool DecodeAccount(string_view bytes, Account& account) {
  namespace layout = packed_account;
  if (!layout::IsPacked(bytes)) return Decode(bytes, account);
  Decoder decoder(bytes);
  codec::Context context;
  Unpacker in(decoder, context);
  const uint64_t flags = layout::UnpackStart(in, account);
  const Instant base = account.last_tap;
  context.millis = UnixMillis(base);
  if (layout::HasOneState::In(flags)) {
    CardState& state = account.fold.card_states.emplace_back();
    UnpackReading(in, state.last, base);
    state.open_until = in.Near(base);
    state.journey.vehicle = in.Small<Vehicle>();
    state.journey.started = in.Near(base);
    state.journey.last_check_out = in.Near(base);
    state.journey.units = in.Number<TariffUnits>();
    if (layout::HasOneLive::In(flags)) UnpackRevision(in, account.live.emplace_back(), state.last);
    if (layout::HasRareJourney::In(flags))
      in.Record(codec::TailOf<layout::kRareJourneyFrom>(state.journey));
  }
  account.opened = layout::IsOpened::In(flags);
  account.kind = in.Small<CardKind>();
  account.travel_since = UnpackDate(in, DayNear(base));
  account.money_since = UnpackDate(in, DayNear(base));
  account.balance = in.Number<Cents>();
  account.page_facts = in.Small<uint32_t>();
  account.taps = in.Number<uint32_t>();
  account.entries = in.Number<uint32_t>();
  if (layout::HasHoldings::In(flags)) in.Record(account.holdings);
  if (layout::HasDrafts::In(flags)) in.Record(account.drafts);
  if (layout::HasCaps::In(flags)) in.Record(account.fold.caps);
  if (layout::HasCards::In(flags)) {
    in.Record(account.cards);
  } else {
    account.cards.emplace_back();
  }
  if (layout::HasStates::In(flags)) in.Record(account.fold.card_states);
  if (layout::HasLive::In(flags)) in.Record(account.live);
  in.Record(codec::TailOf<layout::kRareFrom>(account));
  return decoder.ok() && decoder.done();
}

Account ParseAccount(storage::Reader& reader, string_view key, string_view bytes) {
  Account account;
  if (DecodeAccount(bytes, account)) return account;
  ReportDamage(reader, key);
  return {};
}

bool DecodeAccountStart(string_view bytes, AccountStart& start) {
  namespace layout = packed_account;
  Decoder decoder(bytes);
  if (layout::IsPacked(bytes)) {
    codec::Context context;
    Unpacker in(decoder, context);
    const uint64_t flags = layout::UnpackStart(in, start);
    start.due_has_timer = layout::IsDueTimed::In(flags);
    if (layout::IsCheckedIn::In(flags)) in.Text(start.open_at);
  } else {
    start = decoder.StartOfRecord<AccountStart>();
  }
  return decoder.ok();
}

AccountStart LoadAccountStart(storage::Reader& reader, string_view key) {
  AccountStart start;
  const std::optional<string_view> bytes = reader.Get(key);
  if (bytes && !DecodeAccountStart(*bytes, start)) ReportDamage(reader, key);
  return start;
}

}  // namespace tapledger
