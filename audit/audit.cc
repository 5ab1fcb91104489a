#include "audit/audit.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "common/currency.h"
#include "server/engine/jobs/timetables.h"
#include "server/engine/schema/accounts/open_account.h"
#include "server/engine/schema/network/timetable_store.h"
#include "server/rules/claims/check_out_claims.h"
#include "server/rules/claims/delay_claims.h"
#include "server/rules/claims/habits.h"
#include "server/timetable/archive.h"
#include "storage/scratch.h"

namespace tapledger {
namespace {

class EmptyStore : public storage::Reader {
 public:
  std::optional<string_view> Get(string_view /*key*/) override { return std::nullopt; }
  void Scan(const storage::KeyRange& /*range*/, storage::Visitor /*visit*/) override {}
};

absl::StatusOr<const Operator*> RailOperator(const Tariff& tariff, const std::string& id) {
  for (const Operator& op : tariff.terms().operators) {
    if (op.pricing == Pricing::kTariffUnits && (id.empty() || op.id == id)) return &op;
  }
  return Invalid("the tariff has no rail operator ", Quoted(id));
}

// `dated` is in order of date.
absl::StatusOr<std::shared_ptr<const Tariffs>> AsVersions(const std::vector<DatedTariff>& dated) {
  auto tariffs = std::make_shared<Tariffs>(dated[0].tariff);
  const Terms& first = dated[0].tariff->terms();
  for (size_t i = 1; i < dated.size(); ++i) {
    const Terms& terms = dated[i].tariff->terms();
    if (dated[i].from == dated[i - 1].from) {
      return Invalid("two tariffs start on the same date: give each later one as DATE=DIR");
    }
    if (terms.time_zone != first.time_zone || terms.day_starts != first.day_starts) {
      return Invalid("the tariffs differ in time_zone or day_starts");
    }
    tariffs->Add(tariffs->calendar().StartOf(dated[i].from), dated[i].tariff);
  }
  return tariffs;
}

// Keeps the services of the days on which the rider travelled.
absl::Status LoadServices(const AuditOptions& options, const Audit& audit, Transaction& scratch) {
  std::set<Date> wanted;
  for (const CheckedTrip& trip : audit.trips) {
    for (const int offset : {-1, 0, 1})
      wanted.insert(scratch.calendar().TravelDateOf(trip.charged.time()) + Days(offset));
  }
  return ReadServices(options.services, scratch.calendar(), {options.dates},
                      [&](Service&& service) {
                        absl::AsciiStrToLower(&service.company);
                        if (wanted.contains(service.date))
                          StoreServices(scratch, {&service, 1}, {&service.date, 1});
                        return absl::OkStatus();
                      });
}

// Asks the server's own rules, as for a card that has not claimed before.
void FindClaims(Transaction& scratch, const FareCheck& check, Audit& audit) {
  const OpenAccount account(scratch, "");
  Timetables timetables;
  for (size_t i = 0; i < audit.trips.size(); ++i) {
    const CheckedTrip& checked = audit.trips[i];
    if (checked.priced.empty()) continue;
    Trip trip = checked.priced[0];
    const Cents charged = checked.charged.charged.value_or(trip.fare());
    if (trip.status == TripStatus::kComplete && IsSet(checked.charged.check_in)) {
      trip.parts = {{.amount = charged}};
      const Ruling ruling = JudgeDelay(account.context(), trip, {trip.check_in, Channel::kOnline},
                                       {timetables.Measure(scratch, trip, trip)});
      if (ruling.verdict.ok())
        audit.claims.push_back(
            {i, true, ruling.claim.last_day, ruling.claim.amount, ruling.claim.arithmetic});
    }
    if (!IsIncomplete(trip.status) || charged == kNoCents) continue;
    const Ruling ruling = JudgeCheckOut(account.context(), trip, "", Channel::kDesk);
    if (!ruling.verdict.ok()) continue;
    Claimable& claim = audit.claims.emplace_back(Claimable{i, false, ruling.claim.last_day});
    claim.reason = StrCat(Currency().Format(charged),
                          " was kept: name the missing station, and all but the fare comes back");

    std::vector<Trip> history;
    for (const CheckedTrip& other : audit.trips) {
      if (!other.priced.empty() && other.charged.card == checked.charged.card)
        history.push_back(other.priced[0]);
    }
    const std::vector<Suggestion> likely = SuggestStops(scratch.tariffs(), history, trip);
    if (likely.empty()) continue;
    claim.amount =
        std::max(charged - check.FareWith(checked, likely[0].stop).value_or(charged), kNoCents);
    StrAppend(
        &claim.reason, ". Likely ",
        scratch.tariffs().Numbered(trip.tariff_version).PlaceName(trip.operator_id, likely[0].stop),
        ", as ", likely[0].reason);
  }
}

}  // namespace

absl::StatusOr<Audit> RunAudit(std::vector<DatedTariff> tariffs, const AuditOptions& options) {
  std::sort(tariffs.begin(), tariffs.end(),
            [](const DatedTariff& a, const DatedTariff& b) { return a.from < b.from; });
  Audit audit;
  TL_ASSIGN_OR_RETURN(audit.tariffs, AsVersions(tariffs));
  std::string rail = options.operator_id;
  for (const DatedTariff& dated : tariffs) {
    TL_ASSIGN_OR_RETURN(const Operator* op, RailOperator(*dated.tariff, rail));
    rail = op->id;
  }
  const Calendar& calendar = audit.tariffs->calendar();
  TL_ASSIGN_OR_RETURN(const std::vector<ChargedTrip> history,
                      ReadHistory(options.history, calendar, options.dates));
  const TravelDate first = tariffs[0].from;
  FareCheck check(*audit.tariffs, rail, IsSet(first) ? calendar.StartOf(first) : Instant());
  for (const ChargedTrip& trip : history) audit.trips.push_back(check.Check(trip));

  EmptyStore nothing;
  storage::Scratch store(nothing);
  Transaction scratch(store, 0, {.clock = calendar.At(options.today + Hours(12))}, audit.tariffs);
  if (!options.services.empty()) TL_RETURN_IF_ERROR(LoadServices(options, audit, scratch));
  FindClaims(scratch, check, audit);
  return audit;
}

}  // namespace tapledger
