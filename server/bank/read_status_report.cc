// pain.002: the bank's answer to a batch, before any money moves. A status can be given for the
// file, for its one set of payments, and for each payment.

#include <algorithm>
#include <array>
#include <utility>

#include "server/bank/iso_messages.h"
#include "server/rules/money/return_reasons.h"

namespace tapledger::iso {
namespace {

// What one level says, or else what the level above it does.
struct LevelStatus {
  std::string batch_id;
  std::string status;
  std::string reason_code;
};

LevelStatus StatusAt(pugi::xml_node node, string_view element, LevelStatus above) {
  if (std::string status = TextAt(node, element); !status.empty()) above.status = std::move(status);
  for (const pugi::xml_node info : All(node, "StsRsnInf")) {
    std::string code = ReasonCodeOf(At(info, "Rsn"));
    if (code.empty()) continue;
    above.reason_code = std::move(code);
    break;
  }
  return above;
}

BankNotice NoticeOfStatus(const LevelStatus& level) {
  // Even ACSC, "settlement completed", is a status and no booking: only a statement moves money.
  constexpr std::array kUnderWay = {"ACCC", "ACCP", "ACFC", "ACSC", "ACSP", "ACTC",
                                    "ACWC", "ACWP", "PART", "PATC", "PDNG", "RCVD"};
  BankNotice notice{.kind = BankNotice::Kind::kAccepted,
                    .batch_id = level.batch_id,
                    .reason_code = level.reason_code};
  if (level.status == "RJCT") {
    notice.kind = BankNotice::Kind::kRejected;
  } else if (std::find(kUnderWay.begin(), kUnderWay.end(), level.status) == kUnderWay.end()) {
    notice.fault =
        level.status.empty() ? "it has no status" : StrCat("its status is ", Quoted(level.status));
  }
  return notice;
}

BankNotice NoticeOfPayment(pugi::xml_node payment, LevelStatus set) {
  // A reason for the whole is about our file or our account, and never about a rider's.
  if (!MeansDuplicate(set.reason_code) && RemedyFor(set.reason_code) != Remedy::kOurs) {
    set.reason_code.clear();
  }
  if (set.status == "PART") set.status.clear();
  const bool file_rejected = set.status == "RJCT";
  BankNotice notice = NoticeOfStatus(StatusAt(payment, "TxSts", std::move(set)));
  notice.with_its_file = file_rejected && notice.reason_code.empty();
  notice.end_to_end_id = EndToEndIdAt(payment, "OrgnlEndToEndId");
  notice.amount = AmountOf(At(payment, "OrgnlTxRef/Amt/InstdAmt"), notice.fault);
  return notice;
}

void ReadPaymentSet(pugi::xml_node node, const LevelStatus& set, std::vector<BankNotice>& notices) {
  BankNotice whole = NoticeOfStatus(set);
  whole.whole_batch = true;
  size_t rejected = 0;
  const std::vector<pugi::xml_node> payments = All(node, "TxInfAndSts");
  for (const pugi::xml_node payment : payments) {
    if (notices.size() > kMaxBankNotices) return;
    const BankNotice& notice = notices.emplace_back(NoticeOfPayment(payment, set));
    if (notice.kind == BankNotice::Kind::kRejected) ++rejected;
    if (MeansDuplicate(notice.reason_code)) whole.reason_code = notice.reason_code;
  }
  whole.names_payments = !payments.empty();
  if (set.status == "PART" && rejected == 0) {
    whole.fault = "the bank accepted only a part, and does not say which";
  } else if (set.status != "RJCT" && !payments.empty()) {
    return;
  }
  notices.push_back(std::move(whole));
}

}  // namespace

void ReadStatusReport(pugi::xml_node message, std::vector<BankNotice>& notices) {
  const pugi::xml_node header = At(message, "OrgnlGrpInfAndSts");
  const LevelStatus file = StatusAt(header, "GrpSts", {TextAt(header, "OrgnlMsgId")});
  const std::vector<pugi::xml_node> sets = All(message, "OrgnlPmtInfAndSts");
  if (sets.empty()) ReadPaymentSet({}, file, notices);
  for (const pugi::xml_node node : sets) {
    if (notices.size() > kMaxBankNotices) return;
    LevelStatus set = StatusAt(node, "PmtInfSts", file);
    std::string id = EndToEndIdAt(node, "OrgnlPmtInfId");
    if (!id.empty()) set.batch_id = std::move(id);
    ReadPaymentSet(node, set, notices);
  }
}

}  // namespace tapledger::iso
