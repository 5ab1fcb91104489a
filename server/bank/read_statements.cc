// camt.053 and camt.054: money that has moved on our account. An entry is one booking. It may be
// the sum of several payments, and may or may not list them.

#include <algorithm>
#include <span>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "common/currency.h"
#include "server/bank/iso_messages.h"

namespace tapledger::iso {
namespace {

void ReadDirection(pugi::xml_node node, BankNotice& notice) {
  const std::string direction = TextAt(node, "CdtDbtInd");
  notice.kind = direction == "CRDT" ? BankNotice::Kind::kCredit : BankNotice::Kind::kDebit;
  if (direction != "CRDT" && direction != "DBIT") notice.fault = "it is neither credit nor debit";
}

// Our batches have one id for the message and for its set of payments.
void ReadBatchId(pugi::xml_node references, BankNotice& notice) {
  for (const char* element : {"MsgId", "PmtInfId"}) {
    std::string id = EndToEndIdAt(references, element);
    if (!id.empty()) notice.batch_id = std::move(id);
  }
}

// What holds for all of an entry's payments.
BankNotice NoticeOfEntry(pugi::xml_node entry, const std::string& own_iban) {
  BankNotice notice{.bank_reference = TextAt(entry, "AcctSvcrRef"), .own_iban = own_iban};
  if (notice.bank_reference.empty()) notice.bank_reference = TextAt(entry, "NtryRef");
  const std::string date = TextAt(entry, "BookgDt/Dt") + TextAt(entry, "BookgDt/DtTm");
  notice.book_date = ParseDate(date.substr(0, 10)).value_or(Date());
  const std::string reversal = TextAt(entry, "RvslInd");
  notice.undoes = reversal == "true" || reversal == "1";
  notice.amount = AmountOf(At(entry, "Amt"), notice.fault);
  if (At(entry, "Amt").empty()) notice.fault = "it has no amount";
  ReadDirection(entry, notice);
  // Version 2 has the code in the element itself.
  const std::string status = TextAt(entry, At(entry, "Sts/Cd").empty() ? "Sts" : "Sts/Cd");
  if (status != "BOOK") notice.fault = StrCat("it is not booked: its status is ", Quoted(status));
  return notice;
}

// `notice` has what the entry and the batch say, with their amount only if this payment is all.
BankNotice NoticeOfDetails(pugi::xml_node payment, BankNotice notice) {
  ReadBatchId(At(payment, "Refs"), notice);
  notice.end_to_end_id = EndToEndIdAt(payment, "Refs/EndToEndId");
  notice.whole_batch = notice.end_to_end_id.empty();
  notice.mandate = TextAt(payment, "Refs/MndtId");
  notice.reason_code = ReasonCodeOf(At(payment, "RtrInf/Rsn"));
  notice.undoes = notice.undoes || !At(payment, "RtrInf").empty();
  notice.ordered = AmountOf(At(payment, "AmtDtls/InstdAmt/Amt"), notice.fault);
  pugi::xml_node amount = At(payment, "Amt");
  if (amount.empty()) amount = At(payment, "AmtDtls/TxAmt/Amt");
  if (!amount.empty()) notice.amount = AmountOf(amount, notice.fault);
  if (!notice.amount) notice.amount = notice.ordered;
  return notice;
}

// Payments that are netted in one entry each have a direction. Otherwise the entry's counts.
bool GoBothWays(const std::vector<pugi::xml_node>& payments) {
  bool credit = false;
  bool debit = false;
  for (const pugi::xml_node payment : payments) {
    const std::string direction = TextAt(payment, "CdtDbtInd");
    credit = credit || direction == "CRDT";
    debit = debit || direction == "DBIT";
  }
  return credit && debit;
}

// `notice` has what the entry says.
void ReadEntryDetails(pugi::xml_node details, BankNotice notice, std::vector<BankNotice>& notices) {
  const pugi::xml_node batch = At(details, "Btch");
  ReadBatchId(batch, notice);
  if (!notice.amount) notice.amount = AmountOf(At(batch, "TtlAmt"), notice.fault);
  const std::vector<pugi::xml_node> payments = All(details, "TxDtls");
  if (payments.empty()) {
    notice.whole_batch = true;
    notices.push_back(std::move(notice));
    return;
  }
  if (payments.size() > 1) notice.amount.reset();
  const bool both_ways = GoBothWays(payments);
  for (const pugi::xml_node payment : payments) {
    if (notices.size() > kMaxBankNotices) return;
    BankNotice& added = notices.emplace_back(NoticeOfDetails(payment, notice));
    if (both_ways && !At(payment, "CdtDbtInd").empty()) ReadDirection(payment, added);
  }
}

// Holds the notices from `first` on against the `entry` that they are of. Less money than they say
// stops them all, and more is listed.
void CheckEntrySum(BankNotice entry, size_t first, std::vector<BankNotice>& notices) {
  const std::span<BankNotice> payments = std::span(notices).subspan(first);
  const auto is_faulty = [](const BankNotice& it) { return !it.fault.empty(); };
  if (!entry.amount || std::ranges::any_of(payments, is_faulty)) return;
  if (!std::ranges::all_of(payments, [](const BankNotice& it) { return it.amount.has_value(); })) {
    for (BankNotice& it : payments) it.entry = {first, notices.size(), *entry.amount};
    return;
  }
  Cents sum;
  for (const BankNotice& it : payments) sum += it.kind == entry.kind ? *it.amount : -*it.amount;
  const std::string sums = StrCat("its entry is of ", Currency().Format(*entry.amount),
                                  ", and the payments in that add up to ", Currency().Format(sum));
  if (sum > *entry.amount) {
    for (BankNotice& it : payments) it.fault = sums;
  } else if (sum < *entry.amount) {
    entry.amount = *entry.amount - sum;
    entry.fault = StrCat(sums, ": the rest is in no book here");
    notices.push_back(std::move(entry));
  }
}

void ReadEntry(pugi::xml_node entry, const std::string& own_iban,
               std::vector<BankNotice>& notices) {
  const size_t first = notices.size();
  const BankNotice whole = NoticeOfEntry(entry, own_iban);
  BankNotice notice = whole;
  const std::vector<pugi::xml_node> parts = All(entry, "NtryDtls");
  if (parts.empty()) ReadEntryDetails({}, notice, notices);
  if (parts.size() > 1) notice.amount.reset();
  for (const pugi::xml_node details : parts) {
    if (notices.size() > kMaxBankNotices) return;
    ReadEntryDetails(details, notice, notices);
  }
  CheckEntrySum(whole, first, notices);
}

}  // namespace

void ReadStatements(pugi::xml_node message, std::vector<BankNotice>& notices) {
  for (const char* element : {"Stmt", "Ntfctn"}) {
    for (const pugi::xml_node statement : All(message, element)) {
      const std::string own_iban = absl::AsciiStrToUpper(
          absl::StrReplaceAll(TextAt(statement, "Acct/Id/IBAN"), {{" ", ""}}));
      for (const pugi::xml_node entry : All(statement, "Ntry")) {
        if (notices.size() > kMaxBankNotices) return;
        ReadEntry(entry, own_iban, notices);
      }
    }
  }
}

}  // namespace tapledger::iso
