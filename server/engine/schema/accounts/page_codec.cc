#include "server/engine/schema/accounts/page_codec.h"

#include <array>

#include "server/engine/schema/accounts/packed_travel.h"

namespace tapledger {
namespace {
namespace packed_fact {

using Asks = FlagBit<0>;
using IsBankCard = FlagBit<1>;
using InfersOperator = FlagBit<2>;
using HasOpaqueId = FlagBit<3>;

static_assert(std::tuple_size_v<decltype(std::declval<Tap&>().Fields())> == 7 &&
                  std::tuple_size_v<decltype(std::declval<TapId&>().Fields())> == 4,
              "a new field of Tap needs a place in its packed layout, or a test in CanPack");

bool CanPack(const Tap& tap) { return tap.accepted() && tapledger::CanPack(tap.reading); }

Instant Received(const Tap& tap) {
  return Instant(Duration(static_cast<uint64_t>(UnixMillis(tap.reading.time)) + tap.delay.count()));
}

[[gnu::always_inline]] inline void PackTap(Packer& out, const Tap& tap) {
  out.Small(Asks::If(tap.asks) | IsBankCard::If(tap.bank_card) |
            InfersOperator::If(tap.operator_inferred) | HasOpaqueId::If(!tap.id.opaque.empty()));
  PackReading(out, tap.reading, {});
  out.Text(tap.id.device);
  out.Number(tap.id.epoch);
  out.Number(tap.id.sequence);
  out.Number(codec::StepToBits(tap.delay.count()));
  if (!tap.id.opaque.empty()) out.Record(tap.id.opaque);
}

[[gnu::always_inline]] inline void UnpackTap(Unpacker& in, Tap& tap) {
  const uint64_t flags = in.Small();
  tap.asks = Asks::In(flags);
  tap.bank_card = IsBankCard::In(flags);
  tap.operator_inferred = InfersOperator::In(flags);
  UnpackReading(in, tap.reading, {});
  in.Text(tap.id.device);
  tap.id.epoch = in.Number<uint32_t>();
  tap.id.sequence = in.Number();
  tap.delay = Duration(codec::StepFromBits(in.Number()));
  if (HasOpaqueId::In(flags)) in.Record(tap.id.opaque);
}

struct EntryShape {
  FactTag tag;
  EntryKind kind;
  Book debit;
  Book credit;
};

// In the order of their tags.
constexpr std::array<EntryShape, 3> kEntryShapes = {{
    {FactTag::kPackedDeposit, EntryKind::kDeposit, Book::kCard, Book::kDepositsHeld},
    {FactTag::kPackedDepositRelease, EntryKind::kDepositRelease, Book::kDepositsHeld, Book::kCard},
    {FactTag::kPackedFare, EntryKind::kFare, Book::kCard, Book::kFares},
}};

// Null for an entry that cannot be packed by this tap.
const EntryShape* ShapeOf(const Entry& entry, const Reading& tap, Instant received) {
  const EntryShape& shape = kEntryShapes[entry.kind == EntryKind::kFare
                                             ? 2
                                             : size_t{entry.kind == EntryKind::kDepositRelease}];
  // From `document` on.
  const bool plain = codec::IsZero(codec::TailOf<11>(entry));
  const bool fits = entry.kind == shape.kind && entry.debit == shape.debit &&
                    entry.credit == shape.credit && entry.time == received &&
                    entry.operator_id == tap.operator_id && entry.corrects != entry.number;
  return plain && fits ? &shape : nullptr;
}

[[gnu::always_inline]] inline void PackEntry(Packer& out, const Entry& entry, const Reading& tap) {
  out.Number(entry.amount);
  out.Number(entry.number);
  out.Small(tap.number - entry.trip);
  out.Small(entry.corrects != 0 ? entry.number - entry.corrects : 0);
  PackDate(out, entry.book_date, DayNear(tap.time));
  PackDate(out, entry.bill_date, DayNear(tap.time));
}

[[gnu::always_inline]] inline void UnpackEntry(Unpacker& in, FactTag tag, Entry& entry,
                                               const Tap& tap) {
  const EntryShape& shape = kEntryShapes[codec::ToBits(tag) - codec::ToBits(kEntryShapes[0].tag)];
  entry.kind = shape.kind;
  entry.debit = shape.debit;
  entry.credit = shape.credit;
  entry.time = Received(tap);
  entry.operator_id = tap.reading.operator_id;
  entry.amount = in.Number<Cents>();
  entry.number = in.Number<uint32_t>();
  entry.trip = tap.reading.number - in.Small<uint32_t>();
  const auto back = in.Small<uint32_t>();
  entry.corrects = back != 0 ? entry.number - back : 0;
  entry.book_date = UnpackDate(in, DayNear(tap.reading.time));
  entry.bill_date = UnpackDate(in, DayNear(tap.reading.time));
}

}  // namespace packed_fact
}  // namespace

bool DecodePage(string_view bytes, Page& page, std::vector<FactTag>* tags) {
  // Near enough to spare the lists most of their growing.
  constexpr size_t kBytesPerTap = 60;
  page.taps.reserve(bytes.size() / kBytesPerTap + 1);
  page.revisions.reserve(bytes.size() / kBytesPerTap + 1);
  page.entries.reserve(3 * bytes.size() / (2 * kBytesPerTap));
  Decoder decoder(bytes);
  codec::Context context;
  Unpacker in(decoder, context);
  while (!decoder.done()) {
    auto tag = in.Small<FactTag>();
    if (tag > FactTag::kPackedTap && page.taps.empty()) return false;
    switch (tag) {
      case FactTag::kStart:
        page.start = {};
        in.Record(page.start);
        break;
      case FactTag::kTap:
        in.Record(page.taps.emplace_back());
        break;
      case FactTag::kRevision:
        in.Record(page.revisions.emplace_back());
        break;
      case FactTag::kEntry:
        in.Record(page.entries.emplace_back());
        break;
      case FactTag::kEvent:
        in.Record(page.events.emplace_back());
        break;
      case FactTag::kTogether:
        context.Reset();
        break;
      case FactTag::kRewritten:
        break;
      case FactTag::kPackedTap:
        packed_fact::UnpackTap(in, page.taps.emplace_back());
        tag = FactTag::kTap;
        break;
      case FactTag::kPackedRevision:
        UnpackRevision(in, page.revisions.emplace_back(), page.taps.back().reading);
        tag = FactTag::kRevision;
        break;
      case FactTag::kPackedDeposit:
      case FactTag::kPackedDepositRelease:
      case FactTag::kPackedFare:
        packed_fact::UnpackEntry(in, tag, page.entries.emplace_back(), page.taps.back());
        tag = FactTag::kEntry;
        break;
      default:
        return false;
    }
    if (tags != nullptr) tags->push_back(tag);
  }
  return decoder.ok();
}

inline void FactWriter::Continue() {
  if (!encoder_.bytes().empty()) return;
  context_.Reset();
  has_tap_ = false;
  Packer(encoder_, context_).Small(FactTag::kTogether);
}

template <typename Fact>
void FactWriter::AddRecord(FactTag tag, const Fact& fact) {
  Continue();
  encoder_.Add(tag).Add(fact, context_);
}

void FactWriter::Add(const PageStart& start) { AddRecord(FactTag::kStart, start); }
void FactWriter::Add(const CardEvent& event) { AddRecord(FactTag::kEvent, event); }

void FactWriter::Add(const Tap& tap) {
  Continue();
  has_tap_ = true;
  tap_ = tap.reading;
  received_ = packed_fact::Received(tap);
  if (!packed_fact::CanPack(tap)) return AddRecord(FactTag::kTap, tap);
  Packer out(encoder_, context_);
  out.Small(FactTag::kPackedTap);
  packed_fact::PackTap(out, tap);
}

void FactWriter::Add(const TripRevision& revision) {
  Continue();
  if (!has_tap_ || !CanPack(revision, tap_)) return AddRecord(FactTag::kRevision, revision);
  Packer out(encoder_, context_);
  out.Small(FactTag::kPackedRevision);
  PackRevision(out, revision, tap_);
}

void FactWriter::Add(const Entry& entry) {
  Continue();
  const packed_fact::EntryShape* shape =
      has_tap_ ? packed_fact::ShapeOf(entry, tap_, received_) : nullptr;
  if (shape == nullptr) return AddRecord(FactTag::kEntry, entry);
  Packer out(encoder_, context_);
  out.Small(shape->tag);
  packed_fact::PackEntry(out, entry, tap_);
}

PageStart FirstStartOfPage(string_view bytes) {
  Decoder decoder(bytes);
  const bool starts =
      decoder.Next<FactTag>() == FactTag::kTogether && decoder.Next<FactTag>() == FactTag::kStart;
  return starts ? decoder.Next<PageStart>() : PageStart();
}

std::string EncodeRewrittenPage(const Page& page) {
  Encoder encoder;
  FactWriter writer(encoder);
  writer.Add(page.start);
  const auto add = [&](const auto& facts) {
    for (const auto& fact : facts) writer.Add(fact);
  };
  add(page.taps);
  add(page.revisions);
  add(page.entries);
  add(page.events);
  return std::string(encoder.Add(FactTag::kRewritten).bytes());
}

}  // namespace tapledger
