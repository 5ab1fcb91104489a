#include "server/api/tariff_messages.h"

#include "common/errors.h"
#include "proto/wire.h"
#include "server/tariff_files/load.h"

namespace tapledger {
namespace {

absl::Status InvalidTariff(string_view cause) {
  return Failure(absl::StatusCode::kInvalidArgument, "invalid_tariff", cause);
}

}  // namespace

FileSet FileSetOf(const TariffFiles& files) {
  FileSet set;
  for (const v1::TariffFile& file : files) set.Add(file.name(), file.content());
  return set;
}

absl::StatusOr<std::shared_ptr<const Tariff>> LoadDraft(
    const FileSet& files, google::protobuf::RepeatedPtrField<std::string>* warnings) {
  Findings findings;
  absl::StatusOr<std::shared_ptr<const Tariff>> tariff = LoadTariff(files, findings);
  for (std::string& warning : findings.warnings()) {
    if (warnings != nullptr) warnings->Add(std::move(warning));
  }
  if (tariff.ok()) return tariff;
  return InvalidTariff(tariff.status().message());
}

absl::Status CheckFitsStore(const Tariffs& tariffs, const Tariff& draft) {
  const Terms& first = tariffs.Numbered(1).terms();
  if (draft.terms().time_zone != first.time_zone || draft.terms().day_starts != first.day_starts) {
    return InvalidTariff("time_zone and day_starts must stay as in version 1");
  }
  if (draft.currency() == tariffs.currency()) return absl::OkStatus();
  return InvalidTariff(StrCat("currency must stay ", tariffs.currency().code, ", as in version 1"));
}

absl::StatusOr<std::vector<TariffPiece>> PiecesOf(const FileSet& files, size_t max_bytes) {
  constexpr size_t kPieceBytes = size_t{1} << 20;
  const auto too_large = [&] {
    return absl::ResourceExhaustedError(StrCat("the folder is over ", max_bytes >> 20, " MiB"));
  };
  if (files.StoredBytes() > max_bytes) return too_large();
  std::vector<TariffPiece> pieces;
  size_t total = 0;
  for (const std::string& name : files.Names()) {
    if (!IsPlainPath(name)) continue;
    TL_ASSIGN_OR_RETURN(const std::string bytes, files.Read(name));
    total += bytes.size();
    if (total > max_bytes) return too_large();
    for (size_t at = 0; at == 0 || at < bytes.size(); at += kPieceBytes) {
      pieces.push_back({name, bytes.substr(at, kPieceBytes)});
    }
  }
  return pieces;
}

void ConvertVersion(Transaction& transaction, uint32_t number, v1::TariffVersion* out) {
  const Tariffs& tariffs = transaction.tariffs();
  const TariffVersion& version = tariffs.versions()[number - 1];
  out->set_version(number);
  out->set_name(version.tariff->terms().name);
  if (IsSet(version.from))
    out->set_from_date(FormatDate(tariffs.calendar().TravelDateOf(version.from)));
  if (version.withdrawn) {
    const Withdrawal withdrawal = TariffStore::ReadWithdrawal(transaction.store(), number);
    SetTime(withdrawal.time, out->mutable_withdrawn_time());
    out->set_withdrawn_by(withdrawal.signature.who);
    out->set_withdrawn_why(withdrawal.signature.why);
    return;
  }
  const uint32_t in_force = tariffs.VersionAt(version.from).number;
  if (in_force != number) out->set_corrected_by_version(in_force);
}

}  // namespace tapledger
