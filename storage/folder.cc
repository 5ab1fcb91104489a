#include "storage/folder.h"

#include <filesystem>

#include "common/log.h"
#include "storage/journal/local_journal.h"
#include "storage/rocksdb/database.h"
#include "storage/rocksdb/files.h"

namespace tapledger::storage {
namespace {

// Stands in for a shared journal that is not given.
class NoJournal : public Journal, public JournalCursor {
 public:
  explicit NoJournal(Position last) : last_(last) {}
  absl::Status Refresh() override { return absl::OkStatus(); }
  absl::Status TryToLead() override { return absl::OkStatus(); }
  bool leading() const override { return false; }
  absl::Status Append(Position /*first*/, std::span<const std::string> /*records*/) override {
    return absl::FailedPreconditionError("the store was opened without its journal");
  }
  std::unique_ptr<JournalCursor> ReadFrom(Position /*position*/) override {
    return std::make_unique<NoJournal>(last_);
  }
  absl::StatusOr<std::optional<string_view>> Next() override { return std::nullopt; }
  Position first() const override { return last_ + 1; }
  Position last() const override { return last_; }
  absl::Status Trim(Position /*position*/, const JournalWindow& /*window*/) override {
    return absl::OkStatus();
  }

 private:
  Position last_;
};

}  // namespace

rocksdb::Env& StoreOptions::files() const {
  return env != nullptr ? *env : *rocksdb::Env::Default();
}

bool StoreOptions::Has(string_view name) const {
  return !files().FileExists(StrCat(folder, "/", name)).IsNotFound();
}

absl::Status MakeFolder(const StoreOptions& options) {
  std::error_code error;
  if (options.env == nullptr) std::filesystem::create_directories(options.folder, error);
  if (error)
    return absl::UnavailableError(StrCat("cannot make ", options.folder, ": ", error.message()));
  TL_RETURN_IF_ERROR(ToStatus(options.files().CreateDirIfMissing(options.folder)));
  return SyncFolder(options.files(), options.folder + "/..");
}

absl::Status CheckFormat(const StoreOptions& options) {
  const std::string& folder = options.folder;
  if (!options.Has("FORMAT")) {
    if (options.Has("db") || options.Has("journal")) {
      return Damaged(folder, " holds a db or a journal, but no FORMAT file");
    }
    if (!options.serving) return absl::NotFoundError(StrCat(folder, " holds no tapledger store"));
    TL_RETURN_IF_ERROR(MakeFolder(options));
    return ReplaceFile(options.files(), folder, "FORMAT", FormatText(kFormatVersion));
  }
  return ReadFormat(options).status();
}

absl::StatusOr<int> ReadFormat(const StoreOptions& options) {
  const std::string path = options.folder + "/FORMAT";
  std::string text;
  TL_RETURN_IF_ERROR(ToStatus(ReadFileToString(&options.files(), path, &text)));
  return ParseFormat(text, path);
}

absl::Status RaiseFormat(const StoreOptions& options, int format) {
  TL_ASSIGN_OR_RETURN(const int before, ReadFormat(options));
  // An earlier open may have renamed the file and ended before it synced the folder.
  if (before >= format) return SyncFolder(options.files(), options.folder);
  TL_RETURN_IF_ERROR(ReplaceFile(options.files(), options.folder, "FORMAT", FormatText(format)));
  Log(Level::kInfo, "raised the store's format",
      {{"from", StrCat(before)}, {"to", StrCat(format)}});
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<Journal>> OpenJournal(const StoreOptions& options,
                                                     Position checkpointed) {
  const auto open_local = [&] {
    return OpenLocalJournal(options.files(), options.folder + "/journal", options.segment_bytes);
  };
  if (options.shared.url.empty()) {
    if (options.Has("SHARED")) {
      if (!options.serving) return std::make_unique<NoJournal>(checkpointed);
      return absl::FailedPreconditionError(
          StrCat("the journal of ", options.folder, " is in PostgreSQL: give --journal"));
    }
    if (checkpointed > 0 && !options.Has("journal"))
      return Damaged(options.folder, "/journal is gone");
    TL_ASSIGN_OR_RETURN(std::unique_ptr<Journal> journal, open_local());
    TL_RETURN_IF_ERROR(SyncFolder(options.files(), options.folder));
    return journal;
  }
  // A store that was just restored has a local journal with nothing in it.
  if (!options.Has("SHARED") && options.Has("journal")) {
    TL_ASSIGN_OR_RETURN(const std::unique_ptr<Journal> local, open_local());
    if (local->first() <= local->last()) {
      return absl::FailedPreconditionError(
          StrCat(options.folder, " has a local journal: move it with `tapledger journal move`"));
    }
  }
  TL_ASSIGN_OR_RETURN(std::unique_ptr<Journal> journal, OpenPostgresJournal(options.shared));
  if (journal->last() >= checkpointed) TL_RETURN_IF_ERROR(MarkShared(options));
  return journal;
}

absl::Status MarkShared(const StoreOptions& options) {
  TL_RETURN_IF_ERROR(
      ReplaceFile(options.files(), options.folder, "SHARED", "The journal is in PostgreSQL.\n"));
  std::error_code error;
  std::filesystem::remove_all(options.folder + "/journal", error);
  return error ? absl::UnavailableError(StrCat(options.folder, "/journal: ", error.message()))
               : absl::OkStatus();
}

absl::StatusOr<Position> RestoreStore(const std::string& backups, const StoreOptions& options) {
  if (options.Has("FORMAT") || options.Has("db") || options.Has("journal")) {
    return absl::FailedPreconditionError(
        StrCat(options.folder, " holds a store, or part of one: restore into a new folder"));
  }
  rocksdb::Env& env = options.files();
  TL_RETURN_IF_ERROR(MakeFolder(options));
  TL_ASSIGN_OR_RETURN(const int format, Database::Restore(env, backups, options.folder + "/db"));
  TL_ASSIGN_OR_RETURN(const std::unique_ptr<Database> database,
                      Database::Open(env, options.folder + "/db", options.block_cache_bytes));
  TL_ASSIGN_OR_RETURN(const Tip tip, database->tip());
  TL_RETURN_IF_ERROR(
      OpenLocalJournal(env, options.folder + "/journal", options.segment_bytes, tip.position)
          .status());
  // FORMAT is written last, so that a restore that was cut short never opens.
  TL_RETURN_IF_ERROR(ReplaceFile(env, options.folder, "FORMAT", FormatText(format)));
  return tip.position;
}

}  // namespace tapledger::storage
