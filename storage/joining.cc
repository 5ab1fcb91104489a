#include "storage/joining.h"

#include <filesystem>

#include "absl/cleanup/cleanup.h"
#include "common/log.h"
#include "storage/rocksdb/database.h"
#include "storage/rocksdb/files.h"

namespace tapledger::storage {
namespace {

// This file is in the folder, and locked, while a server restores into it. It tells what a restore
// that was cut short has left from a damaged store, which must not be touched.
constexpr const char* kRestoring = "RESTORING";

absl::StatusOr<bool> HasNoState(const StoreOptions& options) {
  if (!options.Has("FORMAT"))
    return options.Has(kRestoring) || (!options.Has("db") && !options.Has("journal"));
  if (!options.Has("SHARED") || !options.Has("db")) return false;
  TL_RETURN_IF_ERROR(ReadFormat(options).status());
  TL_ASSIGN_OR_RETURN(
      const std::unique_ptr<Database> database,
      Database::Open(options.files(), options.folder + "/db", options.block_cache_bytes));
  TL_ASSIGN_OR_RETURN(const Tip tip, database->tip());
  return tip.position == 0;
}

absl::Status RestoreToJoin(const StoreOptions& options) {
  rocksdb::Env& env = options.files();
  const std::string marker = StrCat(options.folder, "/", kRestoring);
  TL_RETURN_IF_ERROR(MakeFolder(options));
  rocksdb::FileLock* lock = nullptr;
  if (const rocksdb::Status status = env.LockFile(marker, &lock); !status.ok()) {
    return absl::FailedPreconditionError(
        StrCat("cannot lock the store: is another server restoring it? (", status.ToString(), ")"));
  }
  const absl::Cleanup unlock = [&] { env.UnlockFile(lock).PermitUncheckedError(); };
  TL_RETURN_IF_ERROR(SyncFolder(env, options.folder));
  TL_RETURN_IF_ERROR(RemoveNewStore(options));
  Log(Level::kInfo, "restoring, as the journal has been trimmed", {{"from", options.restore_from}});
  const absl::Status status = RestoreStore(options.restore_from, options).status();
  if (!status.ok() && !RemoveNewStore(options).ok()) return status;
  TL_RETURN_IF_ERROR(ToStatus(env.DeleteFile(marker)));
  return status;
}

}  // namespace

absl::StatusOr<bool> PrepareToJoin(const StoreOptions& options) {
  TL_ASSIGN_OR_RETURN(const bool is_new, HasNoState(options));
  if (!is_new) return false;
  TL_ASSIGN_OR_RETURN(const std::unique_ptr<Journal> journal, OpenPostgresJournal(options.shared));
  if (journal->first() == 1) return true;
  if (!options.restore_from.empty()) {
    TL_RETURN_IF_ERROR(Within("cannot restore", RestoreToJoin(options)));
    return true;
  }
  // A restore that was cut short may still be running, and only its lock would tell.
  if (!options.Has(kRestoring)) TL_RETURN_IF_ERROR(RemoveNewStore(options));
  return Damaged("this server is new, and the journal has been trimmed up to record ",
                 journal->first() - 1, ": give --restore-from, or restore a backup first");
}

absl::Status RemoveNewStore(const StoreOptions& options) {
  for (const char* name : {"db", "journal", "SHARED", "FORMAT"}) {
    const std::string path = StrCat(options.folder, "/", name);
    std::error_code error;
    std::filesystem::remove_all(path, error);
    if (error) return absl::UnavailableError(StrCat(path, ": ", error.message()));
  }
  return absl::OkStatus();
}

}  // namespace tapledger::storage
