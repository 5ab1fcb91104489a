// The bank's status reports, statements and notifications.

#include "absl/strings/str_replace.h"
#include "common/check.h"
#include "server/bank/bank_report.h"
#include "tests/fuzz/fuzz_target.h"

namespace tapledger {
namespace {

void FuzzBankFile(string_view input) {
  const absl::StatusOr<BankReport> report = ReadBankReport(input);
  TL_CHECK(IsUtf8(report.ok() ? report->message_id : Message(report.status())));
  if (!report.ok()) return;
  for (const BankNotice& notice : report->notices) {
    for (const std::string& text :
         {notice.end_to_end_id, notice.batch_id, notice.bank_reference, notice.mandate,
          notice.own_iban, notice.reason_code, notice.fault}) {
      TL_CHECK(IsUtf8(text));
    }
    TL_CHECK(notice.amount.value_or(kNoCents) >= kNoCents);
    TL_CHECK(notice.ordered.value_or(kNoCents) >= kNoCents);
    if (!notice.entry) continue;
    TL_CHECK(notice.entry->first < notice.entry->end &&
             notice.entry->end <= report->notices.size());
  }
}

Seeds BankFileSeeds() {
  const std::string statement = R"(<Document><BkToCstmrStmt><GrpHdr><MsgId>1</MsgId></GrpHdr><Stmt>
<Acct><Id><IBAN>NL91ABNA0417164300</IBAN></Id></Acct><Ntry><Amt Ccy="EUR">7.50</Amt>
<CdtDbtInd>DBIT</CdtDbtInd><RvslInd>true</RvslInd><Sts>BOOK</Sts><AcctSvcrRef>B-7</AcctSvcrRef>
<BookgDt><Dt>2024-04-15</Dt></BookgDt><NtryDtls><Btch><PmtInfId>TL-1-9</PmtInfId></Btch>PAYMENTS
</NtryDtls></Ntry></Stmt></BkToCstmrStmt></Document>)";
  const std::string returned = R"(<TxDtls><Refs><EndToEndId>TL-1-1</EndToEndId><MndtId>M</MndtId>
</Refs><AmtDtls><InstdAmt><Amt Ccy="EUR">7</Amt></InstdAmt><TxAmt><Amt Ccy="EUR">7.50</Amt></TxAmt>
</AmtDtls><RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf></TxDtls>)";
  const std::string bare = "<TxDtls><Refs><EndToEndId>TL-1-2</EndToEndId></Refs></TxDtls>";
  const std::string status_report = R"(<?xml version="1.0" encoding="ISO-8859-1"?>
<a:Document xmlns:a="urn:iso:std:iso:20022:tech:xsd:pain.002.001.10"><CstmrPmtStsRpt>
<OrgnlGrpInfAndSts><OrgnlMsgId>TL-1-9</OrgnlMsgId><GrpSts>PART</GrpSts></OrgnlGrpInfAndSts>
<OrgnlPmtInfAndSts><OrgnlPmtInfId>TL-1-9</OrgnlPmtInfId><PmtInfSts>RJCT</PmtInfSts><TxInfAndSts>
<OrgnlEndToEndId>TL-1-1</OrgnlEndToEndId><TxSts>RJCT</TxSts><StsRsnInf><Rsn><Cd>MD01</Cd></Rsn>
</StsRsnInf></TxInfAndSts></OrgnlPmtInfAndSts></CstmrPmtStsRpt></a:Document>)";
  return {status_report, absl::StrReplaceAll(statement, {{"PAYMENTS", returned}}),
          absl::StrReplaceAll(statement, {{"PAYMENTS", ""}, {"DBIT", "CRDT"}}),
          absl::StrReplaceAll(statement, {{"PAYMENTS", bare + bare},
                                          {"BkToCstmrStmt", "BkToCstmrDbtCdtNtfctn"},
                                          {"Stmt>", "Ntfctn>"},
                                          {"BOOK", "<Cd>BOOK</Cd>"}})};
}

const FuzzTarget kBankFiles(FuzzBankFile, BankFileSeeds);

}  // namespace
}  // namespace tapledger
