// Tariffs as the API's messages carry them.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/file_set.h"
#include "server/engine/core/transaction.h"
#include "server/engine/schema/network/tariff_store.h"
#include "tapledger/v1/admin_service.pb.h"

namespace tapledger {

using TariffFiles = google::protobuf::RepeatedPtrField<v1::TariffFile>;

FileSet FileSetOf(const TariffFiles& files);

// The error has the reason "invalid_tariff". `warnings` may be null.
absl::StatusOr<std::shared_ptr<const Tariff>> LoadDraft(
    const FileSet& files, google::protobuf::RepeatedPtrField<std::string>* warnings);

// Whether the draft has the calendar and the currency that every version of the store must have.
absl::Status CheckFitsStore(const Tariffs& tariffs, const Tariff& draft);

// The files in pieces that each fit in a page of GetTariffFiles. A name that would lead out of a
// folder is left out. RESOURCE_EXHAUSTED if they are more than `max_bytes` together.
absl::StatusOr<std::vector<TariffPiece>> PiecesOf(const FileSet& files, size_t max_bytes);

void ConvertVersion(Transaction& transaction, uint32_t number, v1::TariffVersion* out);

}  // namespace tapledger
