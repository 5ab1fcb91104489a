// The commands that write a file for the bank, and read the files that come back.

#include <algorithm>

#include "absl/functional/function_ref.h"
#include "absl/strings/match.h"
#include "cli/framework/fields.h"
#include "cli/framework/session.h"
#include "io/byte_source.h"
#include "io/output.h"
#include "server/bank/bank_report.h"
#include "tapledger/v1/payment_service.pb.h"

namespace tapledger {
namespace {

absl::Status ShowBatch(const Session& session, const Arguments& arguments) {
  v1::GetBankBatchRequest request;
  TL_ASSIGN_OR_RETURN(const int64_t number, arguments.Number("batch", 1, INT32_MAX));
  request.set_batch_number(number);
  TL_ASSIGN_OR_RETURN(auto response, session.client.Call<v1::GetBankBatchResponse>(request));
  if (arguments.Has("xml")) {
    if (!response.batch().cancelled()) return WriteFile(arguments.Text("xml"), response.xml());
    return RefusedBecause(StrCat("batch ", number, " was cancelled, and must not go to the bank"));
  }
  response.clear_xml();
  return Print(arguments.Has("json") ? ToJson(response) + "\n"
                                     : Describe(response, session.locale));
}

absl::StatusOr<v1::ImportBankFileResponse> SendBankFile(const Session& session,
                                                        v1::ImportBankFileRequest request) {
  if (request.content().empty()) return Invalid("the file is empty");
  request.set_request_id(NewRequestId());
  TL_ASSIGN_OR_RETURN(auto all, session.client.Call<v1::ImportBankFileResponse>(request));
  request.set_dry_run(true);
  while (all.next_position() != 0) {
    request.set_from_position(all.next_position());
    TL_ASSIGN_OR_RETURN(const auto more, session.client.Call<v1::ImportBankFileResponse>(request));
    all.mutable_unmatched()->MergeFrom(more.unmatched());
    all.set_next_position(more.next_position());
  }
  return all;
}

using VisitBankFile = absl::FunctionRef<absl::Status(const std::string& name, std::string content)>;

// Banks hand out the statements of several days as one zip.
absl::Status VisitFileOrZip(const std::string& path, std::string content, VisitBankFile visit) {
  if (!absl::StartsWith(content, "PK\x03\x04")) return visit(path, std::move(content));
  TL_ASSIGN_OR_RETURN(const ZipArchive zip, ZipArchive::Open(content));
  std::vector<std::string> names = zip.Names();
  std::erase_if(names, [](const std::string& name) {
    return !absl::EndsWithIgnoreCase(name, ".xml") || absl::StartsWith(name, "__MACOSX/");
  });
  if (names.empty()) return Invalid("the zip holds no .xml file");
  std::sort(names.begin(), names.end());
  const auto read = [&](const std::string& name) -> absl::Status {
    TL_ASSIGN_OR_RETURN(const OwnedSource source, zip.OpenEntry(name));
    TL_ASSIGN_OR_RETURN(std::string entry, ReadAll(*source, kMaxBankFileBytes));
    return visit(StrCat(path, "/", name), std::move(entry));
  };
  for (const std::string& name : names) TL_RETURN_IF_ERROR(Within(Printable(name), read(name)));
  return absl::OkStatus();
}

absl::Status ImportBankFiles(const Session& session, const Arguments& arguments) {
  if (!IsUtf8(arguments.Text("who"))) return Invalid("--who is not UTF-8");
  const auto print = [&](const std::string& name, const v1::ImportBankFileResponse& answer) {
    if (arguments.Has("json")) return Print(ToJson(answer) + "\n");
    return Print(StrCat("file: ", Printable(name), "\n", Describe(answer, session.locale)));
  };
  // The files of which something did not match. A return in a later one may explain it.
  struct Doubtful {
    std::string name;
    v1::ImportBankFileRequest request;
    uint32_t unmatched;
    bool later_returns = false;
  };
  std::vector<Doubtful> doubtful;
  const auto send = [&](const std::string& name, std::string content) -> absl::Status {
    v1::ImportBankFileRequest request;
    request.set_content(std::move(content));
    request.set_dry_run(arguments.Has("dry-run"));
    request.set_who(arguments.Text("who"));
    TL_ASSIGN_OR_RETURN(const auto answer, SendBankFile(session, request));
    for (Doubtful& it : doubtful)
      it.later_returns |= answer.returned_count() + answer.known_count() > 0;
    if (answer.unmatched_count() > 0 && !request.dry_run()) {
      doubtful.push_back({name, std::move(request), answer.unmatched_count()});
    }
    return print(name, answer);
  };
  for (const std::string& path : arguments.List("file")) {
    TL_ASSIGN_OR_RETURN(std::string content, ReadFile(path, kMaxBankFileBytes));
    TL_RETURN_IF_ERROR(Within(path, VisitFileOrZip(path, std::move(content), send)));
  }
  for (Doubtful& it : doubtful) {
    if (!it.later_returns) continue;
    TL_ASSIGN_OR_RETURN(const auto answer, SendBankFile(session, std::move(it.request)));
    if (answer.unmatched_count() < it.unmatched)
      TL_RETURN_IF_ERROR(print(it.name + ", read again", answer));
  }
  return absl::OkStatus();
}

}  // namespace

void AddBankCommands(Commands& commands) {
  commands.push_back(Remote({"batches get",
                             "Shows a bank batch, or writes its SEPA file.",
                             "--batch 1 --xml payouts.xml",
                             {{"batch", "N", "The batch.", Flag::kRequired},
                              {"xml", "FILE", "Write the file for the bank."},
                              JsonFlag()}},
                            ShowBatch));
  commands.push_back(Remote(
      {.name = "batches import",
       .summary =
           "Settles and returns payments by the bank's files, and lists what does not match.",
       .example = "statement.xml --dry-run",
       .flags = {{"file", "FILE", "A pain.002, camt.053 or camt.054 file, or a zip of them.",
                  Flag::kPositional | Flag::kRequired | Flag::kRepeats},
                 {"dry-run", "", "Only say what each file would do."},
                 {"who", "TEXT", "Who does it, for the record."},
                 JsonFlag()},
       .details = " A payment counts once, so it is safe to give a file again."},
      ImportBankFiles));
}

}  // namespace tapledger
