#include "storage/journal/local_journal.h"

#include <atomic>
#include <cstring>
#include <map>

#include "common/check.h"
#include "common/mutex.h"
#include "storage/journal/segment.h"
#include "storage/rocksdb/files.h"

namespace tapledger::storage {
namespace {

constexpr const char* kMarkName = "MARK";

std::string MarkBytes(Position position) { return FrameHeader(position, ""); }

class LocalJournal : public Journal {
 public:
  LocalJournal(rocksdb::Env& env, std::string folder, uint64_t segment_bytes)
      : env_(env), folder_(std::move(folder)), segment_bytes_(segment_bytes) {}

  ~LocalJournal() override {
    // A mark that lags is still true, so a failure here loses nothing.
    if (mark_) mark_->Sync().PermitUncheckedError();
  }

  absl::Status Open(Position start) {
    TL_RETURN_IF_ERROR(ToStatus(env_.CreateDirIfMissing(folder_)));
    TL_RETURN_IF_ERROR(ListSegments());
    if (!HasSegments() && env_.FileExists(Path(kMarkName)).IsNotFound()) {
      TL_RETURN_IF_ERROR(ReplaceFile(env_, folder_, kMarkName, MarkBytes(start)));
    }
    TL_ASSIGN_OR_RETURN(last_, ReadMark());
    TL_RETURN_IF_ERROR(ToStatus(env_.NewRandomRWFile(Path(kMarkName), &mark_, {})));
    if (!HasSegments()) {
      if (last_ != start) return Damaged("the segments of journal ", folder_, " are gone");
      TL_RETURN_IF_ERROR(StartSegment(start + 1, ""));
    }
    return Refresh();
  }

  absl::Status Refresh() override {
    if (sound_) return absl::OkStatus();
    TL_RETURN_IF_ERROR(ListSegments());
    TL_RETURN_IF_ERROR(RecoverTail());
    sound_ = true;
    return absl::OkStatus();
  }

  absl::Status TryToLead() override { return absl::OkStatus(); }
  bool leading() const override { return sound_; }

  absl::Status Append(Position first, std::span<const std::string> records) override {
    if (!sound_) return absl::UnavailableError("the journal has not recovered from a failure");
    TL_CHECK(first == last_ + 1);
    absl::Status status = Write(first, records);
    sound_ = status.ok();
    return status;
  }

  std::unique_ptr<JournalCursor> ReadFrom(Position position) override {
    return std::make_unique<Cursor>(*this, position);
  }

  Position first() const override {
    const MutexLock lock(mutex_);
    return segments_.begin()->first;
  }

  Position last() const override { return last_; }

  uint64_t bytes() const override {
    const MutexLock lock(mutex_);
    uint64_t total = file_bytes_;
    for (const auto& [first, size] : segments_) {
      if (first != segments_.rbegin()->first) total += size;
    }
    return total;
  }

  absl::Status Trim(Position position, const JournalWindow& window) override {
    const MutexLock lock(trim_mutex_);
    // The next write starts a new segment, so that none spans more than two checkpoints, however
    // little is written.
    roll_wanted_ = true;
    while (const std::optional<Position> oldest = TakeOldestSegment(position, window)) {
      TL_RETURN_IF_ERROR(ToStatus(env_.DeleteFile(Path(SegmentName(*oldest)))));
      // Each deletion is synced before the next, so that a crash leaves no hole in the journal.
      TL_RETURN_IF_ERROR(SyncFolder(env_, folder_));
    }
    return absl::OkStatus();
  }

 private:
  class Cursor : public JournalCursor {
   public:
    Cursor(LocalJournal& journal, Position next) : journal_(journal), next_(next) {}

    absl::StatusOr<std::optional<string_view>> Next() override {
      if (next_ > journal_.last()) return std::nullopt;
      TL_ASSIGN_OR_RETURN(const Position start, journal_.SegmentOf(next_));
      if (start != segment_) {
        absl::StatusOr<SegmentReader> opened =
            SegmentReader::Open(journal_.env_, journal_.folder_, start);
        // It may have been trimmed this very moment.
        if (!opened.ok()) TL_RETURN_IF_ERROR(journal_.SegmentOf(next_).status());
        TL_ASSIGN_OR_RETURN(reader_, std::move(opened));
        segment_ = start;
      }
      while (reader_.position() < next_) TL_RETURN_IF_ERROR(reader_.Skip());
      TL_ASSIGN_OR_RETURN(const string_view record, reader_.Read());
      ++next_;
      return record;
    }

   private:
    LocalJournal& journal_;
    Position next_;
    Position segment_ = 0;
    SegmentReader reader_;
  };

  std::string Path(string_view name) const { return StrCat(folder_, "/", name); }

  absl::Status Write(Position first, std::span<const std::string> records) {
    if (file_bytes_ >= segment_bytes_ || (roll_wanted_.exchange(false) && file_bytes_ > 0)) {
      // A finished segment is seldom read again, and the database has better use for the page
      // cache.
      file_->InvalidateCache(0, 0).PermitUncheckedError();
      TL_RETURN_IF_ERROR(StartSegment(first, ""));
    }
    Position position = first;
    for (const std::string& record : records) {
      const std::optional<string_view> compressed = CompressedBody(record, compressed_);
      const string_view body = compressed.value_or(record);
      const std::string header = FrameHeader(position++, body, compressed ? record.size() : 0);
      TL_RETURN_IF_ERROR(ToStatus(file_->Append(header)));
      TL_RETURN_IF_ERROR(ToStatus(file_->Append(ToSlice(body))));
      file_bytes_ += header.size() + body.size();
    }
    TL_RETURN_IF_ERROR(ToStatus(file_->Sync()));
    // The high-water mark may lag behind the records, so it needs no sync of its own. It must never
    // be ahead of them, so it is written after their sync.
    TL_RETURN_IF_ERROR(ToStatus(mark_->Write(0, MarkBytes(position - 1))));
    last_ = position - 1;
    return absl::OkStatus();
  }

  bool HasSegments() const {
    const MutexLock lock(mutex_);
    return !segments_.empty();
  }

  absl::Status ListSegments() {
    const MutexLock no_trimming(trim_mutex_);
    const MutexLock lock(mutex_);
    std::vector<std::string> names;
    TL_RETURN_IF_ERROR(ToStatus(env_.GetChildren(folder_, &names)));
    for (const std::string& name : names) {
      if (const std::optional<Position> start = SegmentStart(name)) {
        TL_RETURN_IF_ERROR(ToStatus(env_.GetFileSize(Path(name), &segments_[*start])));
        if (*start == segments_.rbegin()->first) newest_ = *start;
      }
    }
    file_bytes_ = segments_.empty() ? 0 : segments_.rbegin()->second;
    return absl::OkStatus();
  }

  absl::StatusOr<Position> ReadMark() {
    std::string bytes;
    TL_RETURN_IF_ERROR(ToStatus(ReadFileToString(&env_, Path(kMarkName), &bytes)));
    Position mark = 0;
    std::memcpy(&mark, bytes.data(), std::min(sizeof mark, bytes.size()));
    if (bytes != MarkBytes(mark)) return Damaged("journal file ", Path(kMarkName), " is damaged");
    return mark;
  }

  // Whole records past the mark may have been acknowledged, and may not be on disk: after a failed
  // sync the kernel shows pages that it will never write. So they are written again, as the start
  // of a new segment, which also leaves a torn write behind. They are not compressed, as the
  // store may still have format 1.
  absl::Status RecoverTail() {
    const Position synced = std::max<Position>(last_, newest_ - 1);
    TL_ASSIGN_OR_RETURN(SegmentReader reader, SegmentReader::Open(env_, folder_, newest_));
    while (reader.position() <= synced) TL_RETURN_IF_ERROR(reader.Read().status());
    std::string tail;
    absl::StatusOr<string_view> record = reader.Read();
    for (; record.ok(); record = reader.Read()) {
      StrAppend(&tail, FrameHeader(reader.position() - 1, *record), *record);
    }
    if (!absl::IsDataLoss(record.status())) return record.status();
    TL_RETURN_IF_ERROR(StartSegment(synced + 1, tail));
    last_ = reader.position() - 1;
    return ToStatus(mark_->Write(0, MarkBytes(last_)));
  }

  absl::Status StartSegment(Position first, string_view frames) {
    TL_RETURN_IF_ERROR(ReplaceFile(env_, folder_, SegmentName(first), frames));
    TL_RETURN_IF_ERROR(ToStatus(env_.ReopenWritableFile(Path(SegmentName(first)), &file_, {})));
    TL_RETURN_IF_ERROR(ToStatus(mark_->Sync()));
    const MutexLock lock(mutex_);
    if (!segments_.empty()) segments_.rbegin()->second = file_bytes_;
    segments_[first] = file_bytes_ = frames.size();
    return absl::OkStatus();
  }

  absl::StatusOr<Position> SegmentOf(Position position) const {
    const MutexLock lock(mutex_);
    const auto after = segments_.upper_bound(position);
    if (after == segments_.begin()) {
      return absl::OutOfRangeError(StrCat("record ", position, " has left the journal"));
    }
    return std::prev(after)->first;
  }

  // Forgets the oldest segment, if it ends by `position` and lies outside the window.
  std::optional<Position> TakeOldestSegment(Position position, const JournalWindow& window) {
    const MutexLock lock(mutex_);
    const auto second = std::next(segments_.begin());
    if (second == segments_.end() || second->first > position + 1) return std::nullopt;
    uint64_t kept = 0;
    for (auto it = second; it != segments_.end(); ++it) kept += it->second;
    uint64_t written = 0;
    const bool old =
        env_.GetFileModificationTime(Path(SegmentName(segments_.begin()->first)), &written).ok() &&
        std::chrono::system_clock::from_time_t(static_cast<time_t>(written)) + window.age <
            std::chrono::system_clock::now();
    if (kept < window.bytes && !old) return std::nullopt;
    return segments_.extract(segments_.begin()).key();
  }

  rocksdb::Env& env_;
  const std::string folder_;
  const uint64_t segment_bytes_;
  std::atomic<Position> last_ = 0;
  // False from a failed write until its tail has been recovered.
  std::atomic<bool> sound_ = false;
  std::atomic<bool> roll_wanted_ = false;
  // The size of the newest segment.
  std::atomic<uint64_t> file_bytes_ = 0;

  // Only the one thread that appends, or else calls Refresh, uses these.
  std::unique_ptr<rocksdb::RandomRWFile> mark_;
  std::unique_ptr<rocksdb::WritableFile> file_;
  Position newest_ = 0;
  std::string compressed_;

  // Held while segment files are deleted or listed, so that a listing never brings back a segment
  // that is being trimmed. It is taken before `mutex_`.
  Mutex trim_mutex_;
  mutable Mutex mutex_;
  // Maps each segment's first position to its size. For the newest segment, that is the size that
  // it had when it was started.
  std::map<Position, uint64_t> segments_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

absl::StatusOr<std::unique_ptr<Journal>> OpenLocalJournal(rocksdb::Env& env, std::string folder,
                                                          uint64_t segment_bytes, Position start) {
  auto journal = std::make_unique<LocalJournal>(env, std::move(folder), segment_bytes);
  TL_RETURN_IF_ERROR(journal->Open(start));
  return journal;
}

}  // namespace tapledger::storage
