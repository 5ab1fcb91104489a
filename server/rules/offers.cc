#include "server/rules/offers.h"

#include <algorithm>

#include "server/rules/check_out_claims.h"
#include "server/rules/delay_claims.h"
#include "server/rules/history.h"

namespace tapledger {
namespace {

// No trip before this can still be claimed under any scheme.
Instant EarliestClaimable(const Dossier& dossier) {
  const Date today = dossier.today();
  Days longest{};
  for (const TariffVersion& version : dossier.tariffs.versions()) {
    const auto stretch = [&](const SchemeRules& rules) {
      longest = std::max(longest, rules.LastDay(today) - today);
    };
    for (const auto& scheme : version.tariff->terms().check_out_schemes) stretch(scheme.rules);
    for (const auto& scheme : version.tariff->terms().delay_schemes) stretch(scheme.rules);
  }
  // Months differ in length.
  return dossier.now - longest - Days(5);
}

}  // namespace

std::vector<Offer> FindOffers(const Dossier& dossier, Instant from,
                              absl::FunctionRef<DelayEvidence(const Trip&)> investigate) {
  const std::vector<Claim> claims = AllClaims(dossier);
  std::vector<Offer> offers;
  for (Trip& trip : TripsBetween(dossier, std::max(from, EarliestClaimable(dossier)), kForever)) {
    if (trip.status == TripStatus::kComplete) {
      const DelayRequest request{trip.check_in, Channel::kOnline};
      // Routing is the dear part, so it comes after every other rule.
      if (JudgeDelay(dossier, claims, trip, request, {}).verdict.outcome != Outcome::kWaiting)
        continue;
      Ruling ruling = JudgeDelay(dossier, claims, trip, request, investigate(trip));
      if (ruling.verdict.ok()) offers.push_back({std::move(trip), std::move(ruling.claim)});
    } else if (IsIncomplete(trip.status)) {
      for (const Channel channel : {Channel::kOnline, Channel::kDesk}) {
        if (!JudgeCheckOut(dossier, claims, trip, "", channel).verdict.ok()) continue;
        std::vector<Suggestion> suggestions = SuggestStops(dossier, trip);
        const std::string stop = suggestions.empty() ? "" : suggestions[0].stop;
        Claim claim = JudgeCheckOut(dossier, claims, trip, stop, channel).claim;
        offers.push_back({std::move(trip), std::move(claim), std::move(suggestions)});
        break;
      }
    }
  }
  return offers;
}

}  // namespace tapledger
