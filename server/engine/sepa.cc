#include "server/engine/sepa.h"

#include <algorithm>
#include <pugixml.hpp>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/numbers.h"
#include "server/rules/payouts.h"

namespace tapledger {
namespace {

bool IsSepaCharacter(char c) {
  return absl::ascii_isalnum(c) || absl::StrContains("/-?:().,'+ ", c);
}

// Banks need only take basic Latin, so accents are dropped and other letters become a full stop.
// ASCII stays as it is: the XML writer escapes it.
std::string BankText(string_view text, size_t most) {
  // For U+00C0 to U+017F.
  constexpr string_view kPlain =
      "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYTsaaaaaaaceeeeiiiidnooooo.ouuuuyty"
      "AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlL"
      "lLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";
  std::string plain;
  for (size_t i = 0; i < text.size() && plain.size() < most; ++i) {
    const auto lead = static_cast<unsigned char>(text[i]);
    if (lead < 0x80) {
      plain += absl::ascii_iscntrl(lead) ? ' ' : text[i];
    } else if (lead >= 0xC3 && lead <= 0xC5 && i + 1 < text.size()) {
      plain += kPlain[(lead - 0xC3) * 64 + (text[i + 1] & 0x3F)];
    } else if (lead >= 0xC0) {
      plain += '.';
    }
  }
  return plain;
}

// Adds the elements of a path such as "Id/IBAN", one inside the other, and returns the innermost.
pugi::xml_node Add(pugi::xml_node parent, string_view path, const std::string& text = "") {
  for (const string_view name : absl::StrSplit(path, '/')) {
    parent = parent.append_child(std::string(name).c_str());
  }
  if (!text.empty()) parent.text().set(text.c_str());
  return parent;
}

void AddAgent(pugi::xml_node parent, string_view element, const std::string& bic) {
  const pugi::xml_node bank = Add(Add(parent, element), "FinInstnId");
  Add(bank, bic.empty() ? "Othr/Id" : "BICFI", bic.empty() ? "NOTPROVIDED" : bic);
}

// `role` is "Dbtr" or "Cdtr".
void AddParty(pugi::xml_node parent, string_view role, const std::string& name,
              const std::string& iban) {
  Add(parent, StrCat(role, "/Nm"), BankText(name, 70));
  Add(parent, StrCat(role, "Acct/Id/IBAN"), iban);
}

void AddTotals(pugi::xml_node parent, const BankBatch& batch) {
  Add(parent, "NbOfTxs", StrCat(batch.items.size()));
  Add(parent, "CtrlSum", FormatEuros(batch.total()));
}

void AddItem(pugi::xml_node payment, const BankBatch& batch, size_t index) {
  const BatchItem& item = batch.items[index];
  const bool payout = batch.kind == BatchKind::kPayouts;
  const pugi::xml_node node = Add(payment, payout ? "CdtTrfTxInf" : "DrctDbtTxInf");
  Add(node, "PmtId/EndToEndId", batch.EndToEndId(index));
  Add(node, payout ? "Amt/InstdAmt" : "InstdAmt", FormatEuros(item.amount))
      .append_attribute("Ccy") = "EUR";
  if (!payout) {
    const pugi::xml_node mandate = Add(node, "DrctDbtTx/MndtRltdInf");
    Add(mandate, "MndtId", item.party.mandate);
    Add(mandate, "DtOfSgntr", FormatDate(item.party.mandate_signed));
    AddAgent(node, "DbtrAgt", "");
  }
  AddParty(node, payout ? "Cdtr" : "Dbtr", item.party.holder, item.party.iban);
  Add(node, "RmtInf/Ustrd", BankText(item.description, 140));
}

std::string Compact(string_view text) {
  return absl::AsciiStrToUpper(absl::StrReplaceAll(text, {{" ", ""}}));
}

}  // namespace

std::string SepaXml(const BankBatch& batch) {
  const bool payouts = batch.kind == BatchKind::kPayouts;
  pugi::xml_document document;
  pugi::xml_node declaration = document.append_child(pugi::node_declaration);
  declaration.append_attribute("version") = "1.0";
  declaration.append_attribute("encoding") = "UTF-8";
  pugi::xml_node root = document.append_child("Document");
  root.append_attribute("xmlns") = payouts ? "urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"
                                           : "urn:iso:std:iso:20022:tech:xsd:pain.008.001.08";
  const pugi::xml_node message = Add(root, payouts ? "CstmrCdtTrfInitn" : "CstmrDrctDbtInitn");
  const absl::Time created = absl::FromUnixMillis(UnixMillis(batch.created));
  const std::string id = StrCat("TL-", batch.number, "-", absl::ToUnixSeconds(created));

  const pugi::xml_node header = Add(message, "GrpHdr");
  Add(header, "MsgId", id);
  Add(header, "CreDtTm", absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", created, absl::UTCTimeZone()));
  AddTotals(header, batch);
  Add(header, "InitgPty/Nm", BankText(batch.own_name, 70));

  const pugi::xml_node payment = Add(message, "PmtInf");
  Add(payment, "PmtInfId", id);
  Add(payment, "PmtMtd", payouts ? "TRF" : "DD");
  AddTotals(payment, batch);
  const pugi::xml_node type = Add(payment, "PmtTpInf");
  Add(type, "SvcLvl/Cd", "SEPA");
  if (!payouts) {
    Add(type, "LclInstrm/Cd", "CORE");
    Add(type, "SeqTp", "RCUR");
  }
  Add(payment, payouts ? "ReqdExctnDt/Dt" : "ReqdColltnDt", FormatDate(batch.execution_date));
  AddParty(payment, payouts ? "Dbtr" : "Cdtr", batch.own_name, batch.own_iban);
  AddAgent(payment, payouts ? "DbtrAgt" : "CdtrAgt", batch.own_bic);
  Add(payment, "ChrgBr", "SLEV");
  if (!payouts) {
    const pugi::xml_node creditor = Add(payment, "CdtrSchmeId/Id/PrvtId/Othr");
    Add(creditor, "Id", batch.creditor_id);
    Add(creditor, "SchmeNm/Prtry", "SEPA");
  }
  for (size_t i = 0; i < batch.items.size(); ++i) AddItem(payment, batch, i);

  std::ostringstream out;
  document.save(out, "  ");
  return out.str();
}

absl::StatusOr<std::string> ParseBic(string_view text) {
  std::string bic = Compact(text);
  if ((bic.size() == 8 || bic.size() == 11) &&
      std::all_of(bic.begin(), bic.end(), absl::ascii_isalnum) && absl::ascii_isalpha(bic[4]) &&
      absl::ascii_isalpha(bic[5])) {
    return bic;
  }
  return Invalid("a BIC is 8 or 11 letters and digits, with a country in fifth and sixth place");
}

absl::StatusOr<std::string> ParseCreditorId(string_view text) {
  std::string id = Compact(text);
  // The three characters after the check digits are the creditor's own, and are not checked.
  if (id.size() >= 8 && id.size() <= 35 && std::all_of(id.begin(), id.end(), absl::ascii_isalnum) &&
      HasRightCheckDigits(id.substr(0, 4) + id.substr(7))) {
    return id;
  }
  return Invalid("not a SEPA creditor identifier, or its check digits are wrong");
}

absl::Status CheckSepaReference(string_view text) {
  if (text.size() <= 35 && std::all_of(text.begin(), text.end(), IsSepaCharacter) &&
      !absl::StartsWith(text, "/") && !absl::EndsWith(text, "/") &&
      !absl::StrContains(text, "//")) {
    return absl::OkStatus();
  }
  return Invalid("a SEPA reference is up to 35 letters, digits and - ? : ( ) . , ' + or inner /");
}

}  // namespace tapledger
