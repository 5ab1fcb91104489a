// Checking a draft; and fetching, comparing and withdrawing the published versions.

#include "common/errors.h"
#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/api/tariff_messages.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"
#include "server/engine/jobs/repricing.h"
#include "server/tariff_files/load.h"
#include "server/tariff_files/review.h"
#include "server/tariff_files/written/differences.h"
#include "server/tariff_files/written/write_tariff.h"
#include "tapledger/v1/tariff_service.pb.h"

namespace tapledger {
namespace {

absl::Status CheckTariff(Backend& backend, const v1::CheckTariffRequest& request,
                         v1::CheckTariffResponse& response) {
  const FileSet files = FileSetOf(request.files());
  Findings findings;
  const absl::StatusOr<std::shared_ptr<const Tariff>> draft = LoadTariff(files, findings);
  const auto add_mistake = [&](const absl::Status& status) {
    if (!status.ok()) response.add_mistakes(Printable(Message(status)));
  };
  for (const std::string& warning : findings.warnings()) response.add_warnings(Printable(warning));
  for (const std::string& mistake : findings.mistakes()) response.add_mistakes(Printable(mistake));
  if (!draft.ok()) {
    if (response.mistakes().empty()) add_mistake(draft.status());
    return absl::OkStatus();
  }
  const Tariff& tariff = **draft;
  response.set_name(tariff.terms().name);
  response.set_contents(ContentsOf(tariff));
  Date today;
  TL_RETURN_IF_ERROR(backend.engine().Read([&](Transaction& snapshot) {
    today = snapshot.calendar().DateOf(snapshot.now());
    add_mistake(CheckFitsStore(snapshot.tariffs(), tariff));
    return absl::OkStatus();
  }));
  TL_ASSIGN_OR_RETURN(const std::vector<std::string> flaws, FareFlawsOf(files, tariff, today));
  response.mutable_warnings()->Add(flaws.begin(), flaws.end());
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<const Tariff>> StoredVersion(const Transaction& snapshot,
                                                            uint32_t number) {
  const std::vector<TariffVersion>& versions = snapshot.tariffs().versions();
  if (number <= versions.size()) return versions[number - 1].tariff;
  return NotFound("no_such_version",
                  StrCat("there is no version ", number, ": the last is ", versions.size()));
}

absl::Status AddPageOfFiles(Transaction& snapshot, const v1::GetTariffFilesRequest& request,
                            v1::GetTariffFilesResponse& response) {
  TL_ASSIGN_OR_RETURN(const std::shared_ptr<const Tariff> tariff,
                      StoredVersion(snapshot, request.version()));
  std::vector<TariffPiece> rewritten;
  if (!TariffStore::ReadPiece(snapshot.store(), request.version(), 1)) {
    const absl::StatusOr<FileSet> files = WriteTariffFiles(*tariff);
    if (!files.ok()) {
      return Failure(files.status().code(), "files_not_kept",
                     StrCat("the store began with a folder that was too large to keep, and ",
                            files.status().message()));
    }
    TL_ASSIGN_OR_RETURN(rewritten, PiecesOf(*files, SIZE_MAX));
    response.set_rewritten(true);
  }
  const auto read = [&](uint32_t number) -> std::optional<TariffPiece> {
    if (number <= rewritten.size()) return std::move(rewritten[number - 1]);
    return TariffStore::ReadPiece(snapshot.store(), request.version(), number);
  };
  Pager pager(request, response);
  uint32_t number = 1;
  TL_RETURN_IF_ERROR(pager.Resume(number));
  if (number == 0) return Pager::BadToken();
  for (std::optional<TariffPiece> piece; (piece = read(number)) && pager.Take(number); ++number) {
    v1::TariffFile* file = response.add_files();
    file->set_name(piece->name);
    file->set_content(std::move(piece->content));
  }
  return absl::OkStatus();
}

// It is a task, as writing a national tariff out takes long.
absl::Status GetTariffFiles(Backend& backend, const v1::GetTariffFilesRequest& request,
                            v1::GetTariffFilesResponse& response) {
  return backend.engine().Read(
      [&](Transaction& snapshot) { return AddPageOfFiles(snapshot, request, response); });
}

absl::StatusOr<std::shared_ptr<const Tariff>> TariffFrom(Engine& engine, const char* field,
                                                         const v1::TariffSource& source) {
  if ((source.version() == 0) == source.files().empty()) {
    return InvalidField(field, "give either a version or files");
  }
  absl::StatusOr<std::shared_ptr<const Tariff>> tariff;
  if (source.version() == 0) {
    tariff = LoadDraft(FileSetOf(source.files()), nullptr);
  } else {
    TL_RETURN_IF_ERROR(engine.Read([&](Transaction& snapshot) {
      tariff = StoredVersion(snapshot, source.version());
      return absl::OkStatus();
    }));
  }
  TL_RETURN_IF_ERROR(Within(field, tariff.status()));
  return tariff;
}

absl::Status CompareTariffs(Backend& backend, const v1::CompareTariffsRequest& request,
                            v1::CompareTariffsResponse& response) {
  Pager pager(request, response);
  uint64_t first = 0;
  TL_RETURN_IF_ERROR(pager.Resume(first));
  TL_ASSIGN_OR_RETURN(const auto before, TariffFrom(backend.engine(), "before", request.before()));
  TL_ASSIGN_OR_RETURN(const auto after, TariffFrom(backend.engine(), "after", request.after()));
  uint64_t count = 0;
  ForEachDifference(*before, *after, [&](const TariffDifference& difference) {
    const uint64_t index = count++;
    if (index < first || !response.next_page_token().empty() || !pager.Take(index)) return;
    v1::TariffDifference* out = response.add_differences();
    out->set_subject(Printable(difference.subject));
    out->set_before(Printable(difference.before));
    out->set_after(Printable(difference.after));
  });
  response.set_difference_count(count);
  return absl::OkStatus();
}

Verdict HandleWithdrawTariff(Transaction& transaction, const v1::WithdrawTariffRequest& request,
                             v1::WithdrawTariffResponse& response) {
  TL_RETURN_IF_REFUSED(WithdrawTariff(transaction, request.version(), SignatureOf(request)));
  ConvertVersion(transaction, request.version(), response.mutable_version());
  const TariffVersion& withdrawn = transaction.tariffs().versions()[request.version() - 1];
  const TariffVersion& holding = transaction.tariffs().VersionAt(withdrawn.from);
  response.set_holding_version(holding.number);
  for (const Product& product : withdrawn.tariff->terms().products) {
    if (holding.tariff->FindProduct(product.id) == nullptr) {
      response.add_dropped_product_ids(product.id);
    }
  }
  return {};
}

}  // namespace

void AddTariffHandlers(Handlers& handlers) {
  handlers.AddAll(CheckTariff, GetTariffFiles, CompareTariffs, HandleWithdrawTariff);
}

}  // namespace tapledger
