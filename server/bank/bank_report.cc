#include "server/bank/bank_report.h"

#include <algorithm>
#include <pugixml.hpp>

#include "io/byte_source.h"
#include "server/bank/iso_messages.h"

namespace tapledger {
namespace {

// This bounds the parser's memory. A real file of the largest size has fewer.
constexpr ptrdiff_t kMaxTags = 4'000'000;

constexpr string_view kWantedMessages =
    "a pain.002 status report, a camt.053 statement or a camt.054 notification";

// Reads each message, however deep an envelope has put it.
class MessageReader : public pugi::xml_tree_walker {
 public:
  explicit MessageReader(BankReport& report) : report_(report) {}

  bool for_each(pugi::xml_node& node) override {
    const string_view name = iso::LocalName(node);
    if (name == "CstmrPmtStsRpt") {
      Note("pain.002", node);
      iso::ReadStatusReport(node, report_.notices);
    } else if (name == "BkToCstmrStmt" || name == "BkToCstmrDbtCdtNtfctn") {
      Note(name == "BkToCstmrStmt" ? "camt.053" : "camt.054", node);
      iso::ReadStatements(node, report_.notices);
    }
    return report_.notices.size() <= kMaxBankNotices;
  }

 private:
  void Note(const char* format, pugi::xml_node message) {
    if (!report_.format.empty()) return;
    report_.format = format;
    report_.message_id = iso::TextAt(message, "GrpHdr/MsgId");
  }

  BankReport& report_;
};

absl::Status NotAReport(const pugi::xml_document& document) {
  const pugi::xml_node root = document.document_element();
  const string_view inner = iso::LocalName(root.first_child());
  std::string what = StrCat("XML with the root ", Quoted(iso::LocalName(root)));
  if (iso::LocalName(root) == "Document") what = StrCat("a message ", Quoted(inner));
  if (inner == "BkToCstmrAcctRpt") what = "a camt.052 report, which is not final";
  if (inner == "CstmrCdtTrfInitn" || inner == "CstmrDrctDbtInitn") what = "a batch for the bank";
  return Invalid("the file is ", what, ", and not ", kWantedMessages);
}

absl::Status ParseXml(string_view text, pugi::xml_document& document) {
  if (std::count(text.begin(), text.end(), '<') > kMaxTags) {
    return Invalid("the file has over ", kMaxTags, " tags: ask the bank for a shorter period");
  }
  const pugi::xml_parse_result parsed = document.load_buffer(
      text.data(), text.size(), pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
  if (parsed.status == pugi::status_no_document_element) {
    return Invalid("the file is not XML: it must be ", kWantedMessages);
  }
  if (parsed.status == pugi::status_out_of_memory) {
    return absl::ResourceExhaustedError("the server has too little memory to read the file");
  }
  if (parsed.status != pugi::status_ok) {
    const string_view before = text.substr(0, parsed.offset);
    return Invalid("the file's XML is damaged or cut short at line ",
                   1 + std::count(before.begin(), before.end(), '\n'), ": ", parsed.description());
  }
  const auto is_doctype = [](pugi::xml_node node) { return node.type() == pugi::node_doctype; };
  if (document.find_child(is_doctype).empty()) return absl::OkStatus();
  return Invalid("the file has a DOCTYPE, which ISO 20022 does not allow");
}

}  // namespace

absl::StatusOr<BankReport> ReadBankReport(string_view bytes) {
  if (bytes.size() > kMaxBankFileBytes) {
    return Invalid("the file is over ", kMaxBankFileBytes >> 20,
                   " MiB: ask the bank for a shorter period");
  }
  // All that must match is ASCII, so any encoding but UTF-16 can be read as it is.
  TL_ASSIGN_OR_RETURN(const std::string text,
                      ReadAll(*DecodeText(OpenBytes(bytes)), 2 * kMaxBankFileBytes));
  pugi::xml_document document;
  TL_RETURN_IF_ERROR(ParseXml(text, document));
  BankReport report;
  MessageReader reader(report);
  if (!document.traverse(reader)) {
    return Invalid("the file has over ", kMaxBankNotices,
                   " payments: ask the bank for a shorter period");
  }
  if (report.format.empty()) return NotAReport(document);
  return report;
}

}  // namespace tapledger
