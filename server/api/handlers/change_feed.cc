#include <deque>

#include "common/errors.h"
#include "server/api/convert.h"
#include "server/api/cursor.h"
#include "server/api/handlers.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"
#include "server/engine/schema/commit_changes.h"
#include "tapledger/v1/books_service.pb.h"

namespace tapledger {
namespace {

// The next change to send: so many of that commit's have gone before it.
struct FeedCursor {
  storage::Position position = 1;
  uint64_t sent = 0;
  // Of that commit if any were sent, or else of the one before; zero if it is not known. A restore
  // gives the same positions to other commits.
  uint64_t checksum = 0;

  std::string Text() const { return CursorText({position, sent, checksum}); }
};

absl::Status ForeignCursor() {
  return Failure(absl::StatusCode::kOutOfRange, "cursor_foreign",
                 "the cursor is another store's, or a restore has undone its commit");
}

void ConvertChange(const Owner& owner, const Tariffs& tariffs, Change change, v1::Change& out) {
  if (const auto* revision = std::get_if<const TripRevision*>(&change)) {
    Convert(owner, tariffs, **revision, out.mutable_trip());
  } else if (const auto* entry = std::get_if<const Entry*>(&change)) {
    Convert(owner, **entry, out.mutable_entry());
  } else if (const auto* event = std::get_if<const CardEvent*>(&change)) {
    Convert(owner, **event, out.mutable_card_event());
  } else {
    Convert(owner, tariffs, *std::get<const Claim*>(change), out.mutable_claim());
  }
}

// Reads the journal, and so costs the engine nothing however slow its reader is.
class ChangeFeed : public Watch {
 public:
  ChangeFeed(Engine& engine, FeedCursor cursor, std::optional<storage::Position> last)
      : engine_(engine),
        journal_(engine.store().journal().ReadFrom(cursor.position)),
        cursor_(cursor),
        last_(last) {}

  absl::StatusOr<Step> Next(Proto& response) override {
    auto& out = static_cast<v1::WatchChangesResponse&>(response);
    TL_RETURN_IF_ERROR(engine_.Read([&](Transaction& snapshot) {
      return Fill(snapshot, std::min(snapshot.position(), last_.value_or(UINT64_MAX)), out);
    }));
    out.set_cursor(cursor_.Text());
    if (std::exchange(told_, out.cursor()) != out.cursor()) return Step::kSend;
    return last_ ? Step::kEnd : Step::kIdle;
  }

  bool HasNews(const StoreProgress& progress) const override {
    return progress.position >= cursor_.position;
  }

 private:
  absl::Status Fill(Transaction& snapshot, storage::Position last, v1::WatchChangesResponse& out) {
    size_t bytes = 0;
    for (int commits = 0; cursor_.position <= last && commits < kMaxItems; ++commits) {
      if (pending_.empty()) TL_RETURN_IF_ERROR(ReadCommit(snapshot.tariffs()));
      for (; !pending_.empty(); pending_.pop_front()) {
        if (out.changes_size() == kMaxItems || bytes > kEnoughBytes) return absl::OkStatus();
        bytes += pending_.front().ByteSizeLong();
        cursor_ = {cursor_.position, cursor_.sent + 1, pending_checksum_};
        pending_.front().set_cursor(cursor_.Text());
        *out.add_changes() = std::move(pending_.front());
      }
      cursor_ = {cursor_.position + 1, 0, pending_checksum_};
    }
    return absl::OkStatus();
  }

  absl::Status ReadCommit(const Tariffs& tariffs) {
    const absl::StatusOr<std::optional<string_view>> record = journal_->Next();
    if (absl::IsOutOfRange(record.status())) {
      return Failure(
          absl::StatusCode::kOutOfRange, "cursor_too_old",
          "the journal no longer reaches back to this cursor: start from_oldest, and read "
          "what came before with ListCards and ListActivity");
    }
    TL_RETURN_IF_ERROR(record.status());
    const auto add = [&](const std::string& id, const Account& account, Change change) {
      ConvertChange({id, account}, tariffs, change, pending_.emplace_back());
    };
    if (!ForEachChange(record->value_or("?"), add)) {
      return Damaged("journal record ", cursor_.position, " cannot be read");
    }
    pending_checksum_ = storage::TipOf(cursor_.position, **record).checksum;
    const bool ours = cursor_.sent > 0 ? cursor_.checksum == pending_checksum_
                                       : storage::Follows(**record, {0, cursor_.checksum});
    if (!ours && cursor_.checksum != 0) return ForeignCursor();
    for (uint64_t i = 0; i < cursor_.sent && !pending_.empty(); ++i) pending_.pop_front();
    return absl::OkStatus();
  }

  Engine& engine_;
  std::unique_ptr<storage::JournalCursor> journal_;
  FeedCursor cursor_;
  const std::optional<storage::Position> last_;
  // What is left of the commit at the cursor.
  std::deque<v1::Change> pending_;
  uint64_t pending_checksum_ = 0;
  std::string told_;
};

absl::StatusOr<std::unique_ptr<Watch>> WatchChanges(Backend& backend,
                                                    const v1::WatchChangesRequest& request) {
  storage::Store& store = backend.engine().store();
  const auto [now, checksum] = store.tip();
  FeedCursor cursor;
  if (int{request.from_now()} + int{request.from_oldest()} + int{!request.cursor().empty()} > 1) {
    return InvalidField("cursor", "give at most one of this, from_now and from_oldest");
  }
  if (request.from_now()) cursor = {now + 1, 0, checksum};
  if (request.from_oldest()) cursor.position = store.journal().first();
  if (!request.cursor().empty()) {
    TL_RETURN_IF_ERROR(
        ParseCursor(request.cursor(), {&cursor.position, &cursor.sent, &cursor.checksum}));
  }
  if (cursor.position > now + (cursor.sent == 0 ? 1 : 0)) {
    return Failure(absl::StatusCode::kOutOfRange, "cursor_ahead",
                   "this server has not reached the cursor: it is a standby that lags, it was "
                   "restored from a backup, or the cursor is another store's");
  }
  if (cursor.position == now + 1 && cursor.checksum != 0 && cursor.checksum != checksum)
    return ForeignCursor();
  return std::make_unique<ChangeFeed>(backend.engine(), cursor,
                                      request.until_now() ? std::optional(now) : std::nullopt);
}

}  // namespace

void AddChangeFeed(Handlers& handlers) { handlers.Add(WatchChanges); }

}  // namespace tapledger
