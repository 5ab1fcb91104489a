#include "cli/commands/tariff_upload.h"

#include "cli/commands/tariff_report.h"
#include "proto/wire.h"
#include "server/tariff_files/load.h"

namespace tapledger {

absl::Status AttachTariff(const std::string& folder,
                          google::protobuf::RepeatedPtrField<v1::TariffFile>* files) {
  TL_ASSIGN_OR_RETURN(const FileSet found, TariffFilesIn(folder));
  const auto too_large = [] {
    return Invalid("the folder is over ", kMaxMessageBytes >> 20,
                   " MiB: zip its GTFS feed, and keep one trip of each pattern");
  };
  if (found.StoredBytes() > kMaxMessageBytes) return too_large();
  Findings findings;
  TL_RETURN_IF_ERROR(LoadAndWarn(found, findings).status());
  size_t bytes = 0;
  for (const std::string& name : found.Names()) {
    v1::TariffFile* file = files->Add();
    file->set_name(name);
    TL_ASSIGN_OR_RETURN(*file->mutable_content(), found.Read(name));
    bytes += file->ByteSizeLong();
    if (bytes > kMaxMessageBytes) return too_large();
  }
  return absl::OkStatus();
}

}  // namespace tapledger
