#include "common/check.h"
#include "common/currency.h"
#include "common/numbers.h"
#include "server/rules/claims/check_out_claims.h"
#include "server/rules/claims/claim_states.h"
#include "server/rules/claims/delay_claims.h"
#include "server/rules/claims/review.h"
#include "tests/support/rules/steps/steps.h"

namespace tapledger {
namespace {

std::string DescribeRuling(const Ruling& ruling) {
  const bool stands = ruling.claim.number != 0 && ruling.claim.counts();
  return stands ? Describe(ruling.claim) : Describe(ruling.verdict);
}

// "claim 1 asd desk" names the missing station of trip 1, and answers "honoured 12.50".
std::string CheckOutClaimStep(MemoryAccount& account, const Step& step) {
  const Instant start = NamedTrip(account, step).start();
  Ruling ruling;
  account.Change([&](AccountContext& context) {
    ruling = ClaimCheckOut(context, start, step.Word(1),
                           step.Has("desk") ? Channel::kDesk : Channel::kOnline);
  });
  return DescribeRuling(ruling);
}

std::string FileDelay(MemoryAccount& account, const Step& step, DelayRequest request,
                      const Investigation& evidence) {
  if (step.Has("minutes")) request.delay = Minutes(ParseWhole(step.Option("minutes")).value());
  if (step.Has("cause")) {
    request.cause =
        step.Option("cause") == "works" ? DelayCause::kAnnounced : DelayCause::kForceMajeure;
  }
  Ruling ruling;
  account.Change([&](AccountContext& context) { ruling = ClaimDelay(context, request, evidence); });
  return DescribeRuling(ruling);
}

// "delay 1 late=35" claims for trip 1; see EvidenceIn. At the "desk", staff may enter "minutes=35"
// and "cause=works" or "cause=strike". "by=us" is the claim that we file unasked.
std::string DelayClaimStep(MemoryAccount& account, const Step& step) {
  const Trip trip = NamedTrip(account, step);
  Channel channel = step.Has("desk") ? Channel::kDesk : Channel::kOnline;
  if (step.Has("by")) channel = Channel::kUnasked;
  return FileDelay(account, step, {trip.start(), channel},
                   EvidenceIn(step, account.context(), trip));
}

// "08:00 ticket ns single 10.00 minutes=35" claims for a departure at that time, by default at the
// desk.
std::string TicketStep(MemoryAccount& account, const Step& step) {
  return FileDelay(account, step,
                   {.start = step.time,
                    .channel = step.Has("online") ? Channel::kOnline : Channel::kDesk,
                    .operator_id = step.Word(0),
                    .ticket = step.Word(1),
                    .ticket_price = step.Euros(2)},
                   {});
}

// "measure 1 late=35" brings the evidence for claim 1.
std::string MeasureStep(MemoryAccount& account, const Step& step) {
  const uint32_t claimed = account.records().ReadClaim(step.Number(0)).trip;
  Investigation evidence;
  for (const Trip& trip : account.Trips()) {
    if (trip.id == claimed) evidence = EvidenceIn(step, account.context(), trip);
  }
  account.Change(
      [&](AccountContext& context) { ResumeDelayClaim(context, step.Number(0), evidence); });
  return "";
}

// "approve 1" or "reject 1" answers with the claim.
std::string DecideStep(AccountContext& context, const Step& step) {
  Claim claim;
  const auto decide = step.verb == "approve" ? ApproveClaim : RejectClaim;
  const Verdict verdict = decide(context, step.Number(0), Staff(), claim);
  return verdict.ok() ? Describe(claim) : Describe(verdict);
}

// "claw-back 1 0.50 2.00", with the interest and the costs.
std::string ClawBackStep(AccountContext& context, const Step& step) {
  Claim claim;
  return Describe(
      ClawBackClaim(context, step.Number(0), step.Euros(1), step.Euros(2), Staff(), claim));
}

// "offset 1" answers "offset 2.50".
std::string OffsetStep(AccountContext& context, const Step& step) {
  Claim claim;
  Cents offset;
  const Verdict verdict = OffsetClaim(context, step.Number(0), Staff(), claim, offset);
  return verdict.ok() ? StrCat("offset ", Currency().Format(offset)) : Describe(verdict);
}

// "exclude ns-delay" or "admit ns-delay".
std::string ExcludeStep(MemoryAccount& account, const Step& step) {
  uint32_t claims_done = 0;
  return InTurns(account, [&](AccountContext& context) {
    return SetExcluded(context, step.Word(0), step.verb == "exclude", Staff(), claims_done);
  });
}

}  // namespace

Verbs ClaimSteps() {
  return {{"claim", CheckOutClaimStep},
          {"delay", DelayClaimStep},
          {"ticket", TicketStep},
          {"measure", MeasureStep},
          {"approve", Changing<DecideStep>},
          {"reject", Changing<DecideStep>},
          {"claw-back", Changing<ClawBackStep>},
          {"offset", Changing<OffsetStep>},
          {"exclude", ExcludeStep},
          {"admit", ExcludeStep}};
}

}  // namespace tapledger
