#include "server/rules/money/return_reasons.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace tapledger {
namespace {

struct ReturnReason {
  const char* code;
  const char* meaning;
  Remedy remedy;
};

constexpr std::array kReturnReasons = std::to_array<ReturnReason>({
    {"AC01", "wrong account number", Remedy::kOtherAccount},
    {"AC02", "wrong account number of the debtor", Remedy::kOtherAccount},
    {"AC04", "account closed", Remedy::kOtherAccount},
    {"AC05", "the debtor's account is closed", Remedy::kOtherAccount},
    {"AC06", "account blocked", Remedy::kDetailsAgain},
    {"AC13", "wrong type of account", Remedy::kOtherAccount},
    {"AG01", "not allowed on this account", Remedy::kDetailsAgain},
    {"AG02", "wrong operation code", Remedy::kOurs},
    {"AM04", "insufficient funds", Remedy::kUsual},
    {"AM05", "duplicate", Remedy::kOurs},
    {"BE05", "creditor id not recognised", Remedy::kOurs},
    {"CNOR", "the creditor's bank cannot be reached", Remedy::kUsual},
    {"DNOR", "the debtor's bank cannot be reached", Remedy::kUsual},
    {"DT01", "wrong date", Remedy::kOurs},
    {"ED05", "settlement failed", Remedy::kOurs},
    {"FF01", "wrong file format", Remedy::kOurs},
    {"FF05", "wrong type of direct debit", Remedy::kOurs},
    {"FOCR", "recalled", Remedy::kUsual},
    {"MD01", "no mandate", Remedy::kNewMandate},
    {"MD02", "mandate data missing or wrong", Remedy::kOurs},
    {"MD06", "refund at the debtor's request", Remedy::kUsual},
    {"MD07", "deceased", Remedy::kNewMandate},
    {"MS02", "refused by the account's holder", Remedy::kUsual},
    {"MS03", "no reason given", Remedy::kUsual},
    {"RC01", "wrong BIC", Remedy::kUsual},
    {"RR01", "the debtor's account or id is missing", Remedy::kUsual},
    {"RR02", "the debtor's name or address is missing", Remedy::kUsual},
    {"RR03", "the creditor's name or address is missing", Remedy::kUsual},
    {"RR04", "regulatory reason", Remedy::kUsual},
    {"SL01", "stopped by the debtor's instructions to the bank", Remedy::kDetailsAgain},
    {"TM01", "after the cut-off time", Remedy::kOurs},
});

const ReturnReason* FindReturnReason(string_view code) {
  const auto* found = std::find_if(kReturnReasons.begin(), kReturnReasons.end(),
                                   [&](const ReturnReason& it) { return code == it.code; });
  return found == kReturnReasons.end() ? nullptr : found;
}

}  // namespace

absl::StatusOr<std::string> ParseReasonCode(string_view text) {
  std::string code = absl::AsciiStrToUpper(absl::StripAsciiWhitespace(text));
  if (code.size() == 4 && std::all_of(code.begin(), code.end(), absl::ascii_isalnum)) return code;
  return Invalid(
      Quoted(text), " is not an ISO reason code: four letters and digits, such as AC04 ",
      "(account closed), AM04 (insufficient funds), MD01 (no mandate) or MD07 (deceased)");
}

bool IsKnownReason(string_view code) { return FindReturnReason(code) != nullptr; }

Remedy RemedyFor(string_view code) {
  const ReturnReason* reason = FindReturnReason(code);
  return reason != nullptr ? reason->remedy : Remedy::kUsual;
}

std::string DescribeReason(string_view code) {
  const ReturnReason* reason = FindReturnReason(code);
  return reason != nullptr ? StrCat(code, " (", reason->meaning, ")") : std::string(code);
}

// The funds for a payout are our own.
bool StopsPayout(string_view code) { return RemedyFor(code) != Remedy::kOurs && code != "AM04"; }

bool MeansDuplicate(string_view code) {
  return code == "AM05" || code == "DUPL" || code == "RF01" || absl::StartsWith(code, "DU0");
}

}  // namespace tapledger
