#include "server/api/convert.h"

#include "server/feed_fares/explain.h"
#include "server/rules/fares/explain.h"
#include "server/timetable/day_timetable.h"
#include "tapledger/v1/books_service.pb.h"
#include "tapledger/v1/payment_service.pb.h"
#include "tapledger/v1/product_service.pb.h"

namespace tapledger {
namespace {

// The rules' enums are cast to the API's. One that grows on one side alone stops the build here.
template <typename Enum>
constexpr bool EndsAt(Enum last, int api_max) {
  return static_cast<int>(last) == api_max;
}
static_assert(EndsAt(Outcome::kSamePerson, v1::Outcome_MAX));
static_assert(EndsAt(TripStatus::kSuperseded, v1::TripStatus_MAX));
static_assert(EndsAt(RevisionCause::kWaiver, v1::RevisionCause_MAX));
static_assert(EndsAt(Book::kGoodwill, v1::Book_MAX));
static_assert(EndsAt(EntryKind::kRefundShare, v1::EntryKind_MAX));
static_assert(EndsAt(Direction::kOut, v1::Direction_MAX));
static_assert(EndsAt(Denial::kUnpaid, v1::DenyReason_MAX));
static_assert(EndsAt(CardKind::kBank, v1::CardKind_MAX));
static_assert(EndsAt(CardChange::kCategorySet, v1::CardChange_MAX));
static_assert(EndsAt(Term::kYear, v1::Term_MAX));
static_assert(EndsAt(OrderState::kLapsed, v1::OrderState_MAX));
static_assert(EndsAt(BillState::kFailed, v1::BillState_MAX));
static_assert(EndsAt(PayoutState::kCancelled, v1::PayoutState_MAX));
static_assert(EndsAt(ClaimKind::kDelay, v1::ClaimKind_MAX));
static_assert(EndsAt(ClaimState::kClawedBack, v1::ClaimState_MAX));
static_assert(EndsAt(Channel::kUnasked, v1::Channel_MAX));
static_assert(EndsAt(DelayCause::kAnnounced, v1::DelayCause_MAX));

v1::TravelClass ClassOf(TravelClass travel_class) {
  return travel_class == TravelClass::kFirst ? v1::TRAVEL_CLASS_FIRST : v1::TRAVEL_CLASS_SECOND;
}

void ConvertRoute(const Tariff& tariff, const Name& operator_id, const Route& route,
                  google::protobuf::RepeatedPtrField<v1::Leg>* out) {
  for (const Leg& leg : route) {
    v1::Leg* added = out->Add();
    added->set_train(leg.train);
    added->set_line(leg.line);
    added->set_from_stop(leg.from);
    added->set_from_name(tariff.PlaceName(operator_id, leg.from));
    SetTime(leg.departs, added->mutable_departure_time());
    added->set_to_stop(leg.to);
    added->set_to_name(tariff.PlaceName(operator_id, leg.to));
    SetTime(leg.arrives, added->mutable_arrival_time());
  }
}

}  // namespace

void Convert(const Owner& owner, uint32_t card, v1::Card* out) {
  const Account& account = owner.account;
  out->set_card_id(owner.CardId(card));
  out->set_account_id(owner.id);
  if (card >= account.cards.size()) return;
  const bool replaced = IsSet(account.cards[card].replaced);
  out->set_kind(static_cast<v1::CardKind>(account.kind));
  out->set_balance_cents(replaced ? 0 : account.balance.value);
  out->set_denied(static_cast<v1::DenyReason>(DenialOf(account, card)));
  out->set_expiry_date(FormatDate(account.cards[card].expires));
  if (replaced) out->set_replaced_by_card_id(owner.CardId(card + 1));
  out->set_opened(account.opened);
  out->set_entry_count(account.entries);
  out->set_tap_count(account.taps);
  out->set_closed(account.closed);
  for (const CategoryPeriod& period : account.categories) {
    v1::CategoryPeriod* added = out->add_rider_categories();
    added->set_category(period.category.str());
    added->set_start_date(FormatDate(period.first));
    if (period.last < CategoryPeriod::kNoEnd) added->set_end_date(FormatDate(period.last));
  }
}

void Convert(const OpenAccount& account, v1::Card* out) {
  Convert(OwnerOf(account), account.context().card, out);
}

void Convert(const Owner& owner, const Tariffs& tariffs, const Trip& trip, v1::Trip* out) {
  const Tariff& tariff = tariffs.Numbered(trip.tariff_version);
  out->set_card_id(owner.CardId(trip.card));
  out->set_account_id(owner.id);
  out->set_trip_number(trip.id);
  out->set_status(static_cast<v1::TripStatus>(trip.status));
  out->set_operator_id(trip.operator_id.str());
  out->set_line(trip.line.str());
  out->set_to_line(trip.to_line.str());
  out->set_vehicle(trip.vehicle.str());
  out->set_rider_category(trip.category.str());
  out->set_medium(trip.medium.str());
  for (const FeedCharge& charge : trip.feed_charge) {
    out->set_fare_product_id(std::string(ProductIdOf(*tariff.fares(), charge.basis)));
    out->set_network_id(std::string(NetworkIdOf(*tariff.fares(), charge.basis)));
  }
  out->set_travel_class(ClassOf(trip.travel_class));
  if (IsSet(trip.check_in)) SetTime(trip.check_in, out->mutable_check_in_time());
  out->set_from_stop(trip.from.str());
  out->set_from_name(tariff.PlaceName(trip.operator_id, trip.from));
  if (IsSet(trip.check_out)) SetTime(trip.check_out, out->mutable_check_out_time());
  out->set_to_stop(trip.to.str());
  out->set_to_name(tariff.PlaceName(trip.operator_id, trip.to));
  out->set_travel_date(FormatDate(tariffs.calendar().TravelDateOf(trip.start())));
  out->set_fare_cents(trip.fare().value);
  if (trip.status == TripStatus::kOpen) out->set_deposit_cents(trip.held.value);
  out->set_tariff_version(trip.tariff_version);
  const std::vector<Explanation> lines = Explain(tariffs, trip);
  for (size_t i = 0; i < lines.size(); ++i) {
    v1::FarePart* part = out->add_parts();
    part->set_amount_cents(lines[i].amount.value);
    part->set_rules(lines[i].rules);
    part->set_explanation(lines[i].text);
    if (i >= trip.parts.size()) break;
    const FarePart& figures = trip.parts[i];
    part->set_discount_percent(figures.discount);
    (figures.kind == PartKind::kCap ? *part->mutable_cap_id() : *part->mutable_product_id()) =
        figures.source.str();
    if (figures.kind == PartKind::kWaiver) part->set_adjustment_number(figures.order);
    part->set_metres(figures.distance.value);
    part->set_tariff_units(figures.units.value);
    part->set_transfer((figures.kind <= PartKind::kRail || figures.kind == PartKind::kFeed) &&
                       figures.new_journey == JourneyBreak::kNone);
  }
}

void Convert(const Owner& owner, const Tariffs& tariffs, const TripRevision& revision,
             v1::Trip* out) {
  Convert(owner, tariffs, revision.trip, out);
  out->set_revision(revision.revision);
  out->set_cause(static_cast<v1::RevisionCause>(revision.cause));
  SetTime(revision.booked, out->mutable_booked_time());
}

void Convert(const Owner& owner, const Entry& entry, v1::Entry* out) {
  out->set_card_id(owner.CardId(entry.card));
  out->set_account_id(owner.id);
  out->set_entry_number(entry.number);
  SetTime(entry.time, out->mutable_time());
  out->set_kind(static_cast<v1::EntryKind>(entry.kind));
  out->set_debit(static_cast<v1::Book>(entry.debit));
  out->set_credit(static_cast<v1::Book>(entry.credit));
  out->set_amount_cents(entry.amount.value);
  out->set_balance_change_cents(entry.CardChange().value);
  out->set_operator_id(entry.operator_id.str());
  out->set_trip_number(entry.trip);
  out->set_document_number(entry.document);
  out->set_corrects_entry_number(entry.corrects);
  out->set_book_date(FormatDate(entry.book_date));
  out->set_late(entry.late);
  out->set_bill_date(FormatDate(entry.bill_date));
  out->set_who(entry.signature.who);
  out->set_why(entry.signature.why);
}

void Convert(const Owner& owner, const Tariffs& tariffs, const Claim& claim, v1::Claim* out) {
  const Tariff& tariff = tariffs.At(IsSet(claim.start) ? claim.start : claim.filed);
  out->set_card_id(owner.CardId(claim.card));
  out->set_account_id(owner.id);
  out->set_claim_number(claim.number);
  out->set_kind(static_cast<v1::ClaimKind>(claim.kind));
  out->set_state(static_cast<v1::ClaimState>(claim.state));
  out->set_channel(static_cast<v1::Channel>(claim.channel));
  out->set_scheme_id(claim.scheme);
  out->set_operator_id(claim.operator_id);
  out->set_trip_number(claim.trip);
  if (IsSet(claim.start)) SetTime(claim.start, out->mutable_trip_time());
  out->set_amount_cents(claim.amount.value);
  out->set_arithmetic(claim.arithmetic);
  out->set_last_date(FormatDate(claim.last_day));
  out->set_decide_by_date(FormatDate(claim.decide_by));
  SetTime(claim.filed, out->mutable_file_time());
  out->set_stop(claim.named_stop);
  out->set_stop_name(tariff.PlaceName(claim.operator_id, claim.named_stop));
  out->set_ticket(claim.ticket);
  out->set_delay_minutes(static_cast<int32_t>(claim.delay.count()));
  ConvertRoute(tariff, claim.operator_id, claim.evidence.planned, out->mutable_planned_route());
  const DelayEvidence& evidence = claim.evidence;
  ConvertRoute(tariff, claim.operator_id,
               RouteThatCounts(evidence.actual, evidence.overtaken, evidence.check_out),
               out->mutable_actual_route());
  if (!claim.together.empty()) {
    SetTime(claim.together.first_check_in, out->mutable_journey_start_time());
    SetTime(claim.together.last_check_out, out->mutable_journey_end_time());
  }
  if (claim.state == ClaimState::kWaiting) {
    out->set_waiting_for(evidence.missing.empty() ? "the realised times of its day"
                                                  : evidence.missing);
    out->set_desk_date(FormatDate(claim.desk_date));
  }
  for (const ClaimStep& step : claim.steps) {
    v1::ClaimStep* added = out->add_steps();
    SetTime(step.time, added->mutable_time());
    added->set_state(static_cast<v1::ClaimState>(step.state));
    added->set_amount_cents(step.amount.value);
    added->set_who(step.signature.who);
    added->set_why(step.signature.why);
  }
}

void Convert(const std::string& card, const Tap& tap, v1::Tap* out) {
  const Reading& reading = tap.reading;
  out->set_card_id(card);
  SetTime(reading.time, out->mutable_time());
  out->set_direction(static_cast<v1::Direction>(reading.direction));
  out->set_operator_id(reading.operator_id.str());
  out->set_line(reading.line.str());
  out->set_stop(reading.stop.str());
  out->set_device_id(tap.id.device.str());
  out->set_sequence(tap.id.sequence);
  out->set_epoch(tap.id.epoch);
  out->set_tap_id(tap.id.opaque);
  out->set_asks(tap.asks);
  out->set_bank_card(tap.bank_card);
  out->set_vehicle(reading.vehicle.str());
  out->set_medium(reading.medium.str());
  out->set_travel_class(ClassOf(reading.travel_class));
}

void Convert(uint64_t number, const ReviewTap& review, v1::ReviewTap* out) {
  out->set_review_number(number);
  Convert(review.card, review.tap, out->mutable_tap());
  out->set_outcome(static_cast<v1::Outcome>(review.outcome));
  out->set_reason(review.reason);
  SetTime(review.tap.reading.time + review.tap.delay, out->mutable_received_time());
}

void Convert(const Owner& owner, const CardEvent& event, v1::CardEvent* out) {
  out->set_change(static_cast<v1::CardChange>(event.change));
  SetTime(event.time, out->mutable_time());
  Convert(owner, event.card, out->mutable_card());
  out->set_who(event.signature.who);
  out->set_why(event.signature.why);
}

void Convert(const Verdict& verdict, v1::Result* out) {
  out->set_outcome(static_cast<v1::Outcome>(verdict.outcome));
  out->set_rule(verdict.rule);
  out->set_reason(verdict.reason);
}

}  // namespace tapledger
