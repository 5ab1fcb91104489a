#include "server/rules/travel/fold.h"

#include <algorithm>
#include <tuple>

#include "server/rules/fares/fare_method.h"

namespace tapledger {
namespace {

bool IsOpen(const CardState& card_state, Instant time) {
  return IsSet(card_state.open_until) && time <= card_state.open_until;
}

auto Content(const Reading& tap) {
  return std::tie(tap.time, tap.card, tap.operator_id, tap.line, tap.stop, tap.travel_class,
                  tap.vehicle, tap.direction, tap.medium, tap.number);
}

// Stands in for an operator that a corrected tariff no longer has: its trips cost nothing.
const Operator& NoOperator() {
  static const Operator* const kNone = new Operator{.longest_trip = Hours(1)};
  return *kNone;
}

}  // namespace

Instant EndOfLongestTrip(const Calendar& calendar, const Operator& op, Instant check_in) {
  const Instant end = check_in + op.longest_trip;
  if (op.ends_by <= Duration()) return end;
  return std::min(end, calendar.At(calendar.DateOf(check_in) + op.ends_by));
}

Fold::Fold(const Tariffs& tariffs, const Rider& rider, FoldState& state,
           const Corrections* corrections)
    : tariffs_(tariffs), rider_(rider), state_(state), corrections_(corrections) {
  state_.card_states.resize(rider.cards.size());
}

Fold::Setting Fold::SettingOf(const Reading& tap) const {
  const TariffVersion& version = tariffs_.VersionAt(tap.time);
  const Operator* op = version.tariff->FindOperator(tap.operator_id);
  return {version, *version.tariff,
          op != nullptr && op->pairing != Pairing::kNoTaps ? *op : NoOperator()};
}

bool Fold::SameService(const Reading& a, const Reading& b) const {
  if (a.operator_id != b.operator_id) return false;
  if (a.line == b.line) return true;
  const Setting setting = SettingOf(a);
  return !setting.tariff.IsOnBoard(setting.op, a.line) &&
         !setting.tariff.IsOnBoard(setting.op, b.line);
}

// A bus may go on under another line number (rule T5).
bool Fold::SameRide(const Reading& check_in, const Reading& tap) const {
  return SameService(check_in, tap) || (check_in.operator_id == tap.operator_id &&
                                        !tap.vehicle.empty() && check_in.vehicle == tap.vehicle);
}

bool Fold::IsTapOnOnly(const Reading& tap) const {
  if (!tariffs_.have_feed_fares()) return false;
  const Setting setting = SettingOf(tap);
  return setting.tariff.IsTapOnOnly(setting.op, tap.line);
}

bool Fold::Repeats(const Reading& tap) const {
  const Reading& last = state_.card_states[tap.card].last;
  if (tap.direction != last.direction && tap.direction != Direction::kUnknown) return false;
  const Tariff& tariff = tariffs_.At(tap.time);
  return tap.time - last.time <= tariff.terms().taps.repeat && SameService(last, tap) &&
         tariff.SamePlace(SettingOf(tap).op, last.stop, tap.stop);
}

Direction Fold::DirectionOf(const Reading& tap) const {
  if (tap.direction != Direction::kUnknown) return tap.direction;
  const CardState& card_state = state_.card_states[tap.card];
  if (Repeats(tap)) return card_state.last.direction;
  const bool ends_trip =
      IsOpen(card_state, tap.time) && SameRide(card_state.last, tap) && !IsTapOnOnly(tap);
  return ends_trip ? Direction::kOut : Direction::kIn;
}

bool Fold::WouldBeginTrip(const Reading& tap) const {
  return !Repeats(tap) && DirectionOf(tap) == Direction::kIn;
}

bool Fold::CanPair(const CardState& card_state, Instant time) const {
  return time - card_state.last.time <= tariffs_.At(card_state.last.time).terms().taps.pairing;
}

void Fold::TakeAll(std::span<const Reading*> taps) {
  std::sort(taps.begin(), taps.end(),
            [](const Reading* a, const Reading* b) { return Content(*a) < Content(*b); });
  for (auto next = taps.begin(); next != taps.end();) {
    const Reading& first = **next;
    const auto tied_end = std::find_if(next, taps.end(), [&](const Reading* tap) {
      return tap->time != first.time || tap->card != first.card;
    });
    TakeTied({std::exchange(next, tied_end), tied_end});
  }
}

// Of one card's taps at one instant, a repeat goes first; then a check-out if a trip is open, and
// otherwise a check-in (rule T4). Their content decides the rest.
void Fold::TakeTied(std::span<const Reading*> taps) {
  while (taps.size() > 1) {
    size_t left = 0;
    for (const Reading* tap : taps) {
      if (Repeats(*tap)) {
        Take(*tap);
      } else {
        taps[left++] = tap;
      }
    }
    taps = taps.first(left);
    if (taps.empty()) return;
    const Direction wanted =
        IsOpen(state_.card_states[taps[0]->card], taps[0]->time) ? Direction::kOut : Direction::kIn;
    const auto chosen = std::find_if(
        taps.begin(), taps.end(), [&](const Reading* tap) { return DirectionOf(*tap) == wanted; });
    if (chosen != taps.end()) std::rotate(taps.begin(), chosen, chosen + 1);
    Take(*taps[0]);
    taps = taps.subspan(1);
  }
  if (!taps.empty()) Take(*taps[0]);
}

void Fold::Take(const Reading& tap) {
  for (CardState& card_state : state_.card_states) {
    if (IsSet(card_state.open_until) && !CanPair(card_state, tap.time)) GiveUpOn(card_state);
  }
  CardState& card_state = state_.card_states[tap.card];
  if (Repeats(tap)) {
    repeats_.push_back({tap.number, card_state.last.number, card_state.last.time});
    return;
  }
  const Direction direction = DirectionOf(tap);
  const bool tap_on_only = IsTapOnOnly(tap);
  // But a trip that began before its line became tap-on-only still ends.
  const bool awaited = IsSet(card_state.open_until) && card_state.last.line == tap.line;
  if (tap_on_only && direction == Direction::kOut && !awaited) return;
  const bool pairs = direction == Direction::kOut && IsSet(card_state.open_until) &&
                     SameRide(card_state.last, tap);
  if (pairs) Pair(card_state, tap);
  if (IsSet(card_state.open_until)) GiveUpOn(card_state);
  card_state.last = tap;
  card_state.last.direction = direction;
  if (direction == Direction::kOut) card_state.last.vehicle = {};
  if (pairs) return;

  const Setting setting = SettingOf(tap);
  if (direction == Direction::kOut) {
    Trip& trip = AddTrip(setting, tap);
    trip.status = TripStatus::kMissingCheckIn;
    std::swap(trip.check_in, trip.check_out);
    std::swap(trip.from, trip.to);
    ChargeIncomplete(setting, trip, std::exchange(card_state.journey, {}), state_.caps);
    return;
  }
  if (tap_on_only) return PriceWholeTrip(setting, AddTrip(setting, tap), card_state.journey);
  card_state.open_until = EndOfLongestTrip(tariffs_.calendar(), setting.op, tap.time);
}

const Correction& Fold::CorrectionOf(const Trip& trip) const {
  static const Correction* const kNone = new Correction();
  if (corrections_ == nullptr) return *kNone;
  const auto found = corrections_->find(trip.id);
  return found != corrections_->end() ? found->second : *kNone;
}

Trip& Fold::AddTrip(const Setting& setting, const Reading& first) {
  Trip& trip = trips_.emplace_back();
  trip.id = first.number;
  trip.status = TripStatus::kMissingCheckOut;
  trip.operator_id = first.operator_id;
  trip.check_in = first.time;
  trip.from = first.stop;
  trip.tariff_version = setting.version.number;
  if (setting.op.pairing != Pairing::kByOperator) trip.line = first.line;
  trip.vehicle = first.vehicle;
  trip.travel_class = first.travel_class;
  trip.card = first.card;
  if (!rider_.categories.empty()) {
    trip.category = rider_.CategoryOn(tariffs_.calendar().TravelDateOf(first.time));
  }
  trip.medium = FareMethodOf(setting.op).MediumOf(setting.tariff, rider_.kind, first);
  return trip;
}

void Fold::Pair(CardState& card_state, const Reading& check_out) {
  const Setting setting = SettingOf(card_state.last);
  Trip& trip = AddTrip(setting, card_state.last);
  trip.check_out = check_out.time;
  trip.to = check_out.stop;
  if (!SameService(card_state.last, check_out)) trip.to_line = check_out.line;
  const bool same_stop = setting.tariff.SamePlace(setting.op, trip.from, trip.to);
  if (same_stop && trip.check_out - trip.check_in <= setting.op.cancel_within) {
    trip.status = TripStatus::kCancelled;
  } else if ((same_stop && !FareMethodOf(setting.op).PricesRoundTrip()) ||
             (trip.check_out > card_state.open_until &&
              trip.check_out - CorrectionOf(trip).excused > card_state.open_until)) {
    trip.status = TripStatus::kOverstay;
    ChargeIncomplete(setting, trip, std::exchange(card_state.journey, {}), state_.caps);
  } else {
    PriceWholeTrip(setting, trip, card_state.journey);
  }
  card_state.open_until = {};
}

void Fold::PriceWholeTrip(const Setting& setting, Trip& trip, Journey& journey) {
  if (!PriceTrip(setting.tariff, setting.op, rider_, trip, journey)) {
    trip.status = TripStatus::kUnpriced;
    journey = {};
    return;
  }
  trip.status = TripStatus::kComplete;
  if (!journey.legs.empty()) journey.paid += trip.fare();
  const TripCaps caps(setting.tariff, trip, journey);
  caps.Apply(state_.caps, trip);
  caps.Count(trip, state_.caps);
}

void Fold::GiveUpOn(CardState& card_state) {
  const Setting setting = SettingOf(card_state.last);
  ChargeIncomplete(setting, AddTrip(setting, card_state.last),
                   std::exchange(card_state.journey, {}), state_.caps);
  card_state.open_until = {};
}

void Fold::ChargeIncomplete(const Setting& setting, Trip& trip, Journey journey, CapCounts& caps) {
  FarePart charge{.kind = PartKind::kCorrectionFare, .amount = setting.op.correction_fare};
  if (IsPrepaid(rider_.kind)) {
    charge = {PartKind::kKeptDeposit,
              DepositFor(setting.tariff, setting.op, rider_, trip.card, trip.start())};
  }
  if (const std::string& named = CorrectionOf(trip).stop; !named.empty()) {
    // An overstay is claimed as a missing check-out, so its late check-out decides nothing.
    Trip corrected = trip;
    (IsSet(trip.check_in) ? corrected.to : corrected.from) = named;
    if (IsSet(trip.check_in)) corrected.check_out = {};
    if (PriceTrip(setting.tariff, setting.op, rider_, corrected, journey)) {
      const TripCaps its_caps(setting.tariff, corrected, journey);
      its_caps.Apply(caps, corrected);
      if (corrected.fare() > charge.amount && rider_.kind != CardKind::kBank) {
        corrected.parts.push_back({PartKind::kClaimLimit, charge.amount - corrected.fare()});
      }
      its_caps.Count(corrected, caps);
      corrected.status = TripStatus::kCorrected;
      corrected.check_out = trip.check_out;
      corrected.held = charge.amount;
      trip = std::move(corrected);
      return;
    }
  }
  trip.parts.push_back(std::move(charge));
}

void Fold::Finish(Instant now) {
  for (const CardState& card_state : state_.card_states) {
    if (!IsSet(card_state.open_until)) continue;
    const Setting setting = SettingOf(card_state.last);
    Trip& trip = AddTrip(setting, card_state.last);
    if (IsOpen(card_state, now)) {
      trip.status = TripStatus::kOpen;
      if (IsPrepaid(rider_.kind)) {
        trip.held = DepositFor(setting.tariff, setting.op, rider_, trip.card, trip.check_in);
      }
    } else {
      // Its check-out may still come, so the state stays as it is.
      CapCounts caps = state_.caps;
      ChargeIncomplete(setting, trip, card_state.journey, caps);
    }
  }
}

}  // namespace tapledger
