#include "server/engine/delay_work.h"

#include <set>

#include "server/engine/open_account.h"
#include "server/rules/delay_claims.h"
#include "server/rules/history.h"

namespace tapledger {
namespace {

constexpr size_t kClaimsPerCommit = 256;

struct Finding {
  std::string card;
  uint32_t claim;
  Instant start;
  DelayEvidence evidence;
};

}  // namespace

absl::Status DelayWork::DecideWaitingClaims(const std::function<bool()>& go_on) {
  const std::lock_guard lock(mutex_);
  storage::KeyRange rest =
      Key(Table::kClaimsByState, static_cast<uint32_t>(ClaimState::kWaiting)).range();
  std::optional<uint64_t> news;
  for (bool more = true; more;) {
    if (!go_on()) return absl::OkStatus();
    std::vector<Finding> findings;
    TL_RETURN_IF_ERROR(engine_.Read([&](Transaction& snapshot) {
      if (!news) news = snapshot.globals().delay_news;
      if (news == news_seen_) return absl::OkStatus();
      snapshot.store().Scan(rest, [&](string_view key, string_view) {
        rest.begin = std::string(key) + '\0';
        const auto [id, number] = ClaimInIndex(key);
        OpenAccount account(snapshot, id);
        const Claim claim = account.ReadClaim(number);
        if (const std::optional<Trip> trip = FindTrip(account.dossier(), claim.start, claim.trip)) {
          DelayEvidence evidence = timetables_.Investigate(snapshot, *trip);
          if (evidence.trip != 0)
            findings.push_back({id, number, claim.start, std::move(evidence)});
        }
        return findings.size() < kClaimsPerCommit;
      });
      return absl::OkStatus();
    }));
    more = findings.size() == kClaimsPerCommit;
    if (findings.empty()) break;
    TL_RETURN_IF_ERROR(engine_.Run([&](Transaction& transaction) {
      for (const Finding& finding : findings) {
        OpenAccount account(transaction, finding.card);
        ResumeDelayClaim(account.Change(), finding.claim, finding.evidence);
        account.Save();
      }
    }));
  }
  news_seen_ = news;
  return absl::OkStatus();
}

absl::Status DelayWork::PayUnasked(const std::function<bool()>& go_on) {
  std::vector<std::string> ready;
  TL_RETURN_IF_ERROR(engine_.Read([&](Transaction& snapshot) {
    storage::Reader& store = snapshot.store();
    // Day by day, so that the checks of a day that is not in yet are not read every time.
    for (storage::KeyRange rest = Key(Table::kDelayChecks).range();;) {
      std::optional<Date> date;
      store.Scan(rest, [&](string_view key, string_view) {
        date = KeyParts(key).Day();
        return false;
      });
      if (!date) return absl::OkStatus();
      const storage::KeyRange day = Key(Table::kDelayChecks, *date).range();
      rest.begin = day.end;
      if (!Load<ServiceDay>(store, Key(Table::kServiceDays, *date)).value_or(ServiceDay()).complete)
        continue;
      store.Scan(day, [&](string_view key, string_view) {
        ready.emplace_back(key);
        return true;
      });
    }
  }));
  for (const std::string& key : ready) {
    if (!go_on()) break;
    TL_RETURN_IF_ERROR(PayForCheck(key));
  }
  return absl::OkStatus();
}

absl::Status DelayWork::PayForCheck(const std::string& key) {
  const TravelDate date = KeyParts(key).Day();
  std::vector<Finding> findings;
  TL_RETURN_IF_ERROR(engine_.Read([&](Transaction& snapshot) {
    const Calendar& calendar = snapshot.calendar();
    std::vector<Name> ids;
    ParseIds(snapshot.store(), key, snapshot.store().Get(key).value_or(""), ids);
    for (const Name& id : std::set<Name>(ids.begin(), ids.end())) {
      const OpenAccount account(snapshot, id);
      const std::vector<Claim> claims = AllClaims(account.dossier());
      for (const Trip& trip : TripsBetween(account.dossier(), calendar.StartOf(date - Days(1)),
                                           calendar.StartOf(date + Days(1)))) {
        const DelayScheme* scheme =
            snapshot.tariffs().At(trip.start()).DelaySchemeOf(trip.operator_id);
        if (trip.status != TripStatus::kComplete || scheme == nullptr || !scheme->pay_unasked ||
            calendar.TravelDateOf(trip.check_out) != date) {
          continue;
        }
        DelayEvidence evidence = timetables_.Investigate(snapshot, trip);
        const DelayRequest request{trip.check_in, Channel::kUnasked};
        if (JudgeDelay(account.dossier(), claims, trip, request, evidence).verdict.ok()) {
          findings.push_back({account.CardId(trip.card), 0, trip.check_in, std::move(evidence)});
        }
      }
    }
    return absl::OkStatus();
  }));
  return engine_.Run([&](Transaction& transaction) {
    for (const Finding& finding : findings) {
      OpenAccount account(transaction, finding.card);
      ClaimDelay(account.Change(), {finding.start, Channel::kUnasked}, finding.evidence);
      account.Save();
    }
    transaction.store().Delete(key);
  });
}

DelayEvidence GatherEvidence(Timetables& timetables, Transaction& snapshot, const std::string& card,
                             const DelayRequest& request) {
  if (!request.ticket.empty()) {
    return timetables.FindExclusion(snapshot, request.operator_id, request.start,
                                    request.start + request.delay.value_or(Minutes()), {});
  }
  for (const Trip& trip : TripsStartingAt(OpenAccount(snapshot, card).dossier(), request.start)) {
    if (trip.status == TripStatus::kComplete || trip.status == TripStatus::kUnpriced ||
        trip.status == TripStatus::kCancelled) {
      return timetables.Investigate(snapshot, trip);
    }
  }
  return {};
}

}  // namespace tapledger
