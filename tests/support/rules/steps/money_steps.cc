#include "server/rules/claims/claim_states.h"
#include "server/rules/money/billing.h"
#include "server/rules/money/discrepancies.h"
#include "server/rules/money/payouts.h"
#include "server/rules/travel/booking.h"
#include "tests/support/rules/steps/steps.h"

namespace tapledger {
namespace {

// "iban NL91ABNA0417164300 mandate=M1".
std::string IbanStep(AccountContext& context, const Step& step) {
  return Describe(
      SetBankDetails(context, {.iban = step.Word(0), .mandate = step.Option("mandate")}));
}

// "send 1" gives a payout to the bank.
std::string SendStep(AccountContext& context, const Step& step) {
  Payout payout = context.records.ReadPayout(step.Number(0));
  SendPayout(context, payout, 1);
  return "";
}

// "bounce 1 NL91ABNA0417164300" has the bank return a payout from that IBAN.
std::string BounceStep(AccountContext& context, const Step& step) {
  Payout payout = context.records.ReadPayout(step.Number(0));
  ReturnPayout(context, payout, step.Word(1), Staff());
  if (payout.reason == EntryKind::kDelayRefund)
    SettleReturnedRefund(context, payout.document, Staff());
  return "";
}

// "paid 1 a" or "failed 1 a" reports on attempt "a" to collect bill 1.
std::string PaymentStep(AccountContext& context, const Step& step) {
  Bill bill;
  return Describe(ReportPayment(context, step.Number(0), step.verb == "paid", step.Word(1), bill));
}

// "batch 1 7" puts bill 1 in bank batch 7. "collected 1 7" and "returned 1 7" are the bank's
// answers.
std::string BatchStep(AccountContext& context, const Step& step) {
  const std::string attempt = StrCat("batch-", step.Word(1));
  if (step.verb == "batch") PutInBatch(context, step.Number(0), step.Number(1));
  if (step.verb == "collected") return Describe(CollectedByBank(context, step.Number(0), attempt));
  if (step.verb == "returned")
    ReturnedByBank(context, step.Number(0), step.Number(1), attempt, Staff());
  return "";
}

// "reprice" prices every trip again, as after a new tariff version.
std::string RepriceStep(AccountContext& context, const Step& /*step*/) {
  Reprice(context, Instant(), kForever, RevisionCause::kTariff);
  return "";
}

// "mend" puts every discrepancy right. "mend correct" and "mend keep" also decide the doubtful
// ones.
std::string MendStep(MemoryAccount& account, const Step& step) {
  DoubtDecision decision = DoubtDecision::kUndecided;
  if (!step.words.empty())
    decision = step.Word(0) == "keep" ? DoubtDecision::kKeep : DoubtDecision::kCorrect;
  for (const Discrepancy& discrepancy : account.Discrepancies()) {
    // The second time must find nothing left to do, as when a request is sent again.
    for (int time = 0; time < 2; ++time) {
      account.Change([&](AccountContext& context) {
        Mend(context, discrepancy, account.own_top_ups(), decision, "anna");
      });
    }
  }
  return "";
}

}  // namespace

Verbs MoneySteps() {
  return {{"iban", Changing<IbanStep>},       {"send", Changing<SendStep>},
          {"bounce", Changing<BounceStep>},   {"paid", Changing<PaymentStep>},
          {"failed", Changing<PaymentStep>},  {"batch", Changing<BatchStep>},
          {"collected", Changing<BatchStep>}, {"returned", Changing<BatchStep>},
          {"reprice", Changing<RepriceStep>}, {"mend", MendStep}};
}

}  // namespace tapledger
