// A segment of the local journal, a row of the shared one, and the record inside either.

#include <memory>
#include <optional>

#include "absl/strings/match.h"
#include "common/check.h"
#include "storage/format.h"
#include "storage/journal/local_journal.h"
#include "storage/journal/postgres_tables.h"
#include "storage/journal/record.h"
#include "storage/journal/segment.h"
#include "tests/fuzz/fuzz_target.h"

namespace tapledger::storage {
namespace {

// A choice below this is a segment, and says how many of its records were synced.
constexpr size_t kRowChoice = 3;

// The journal's records in their frames, or nothing if it is refused as damaged.
std::optional<std::string> RecoverFrames(rocksdb::Env& env, Position synced) {
  const auto journal = OpenLocalJournal(env, "/journal", /*segment_bytes=*/1 << 20);
  if (absl::IsDataLoss(journal.status())) return std::nullopt;
  TL_CHECK(journal.ok() && (*journal)->last() >= synced);
  std::string frames;
  const absl::Status read = ForEachRecord(**journal, 1, [&](Position at, string_view record) {
    StrAppend(&frames, FrameHeader(at, record), record);
    return absl::OkStatus();
  });
  TL_CHECK(read.ok());
  return frames;
}

// What is recovered is a beginning of what was written, and has all that was synced.
void FuzzSegment(string_view bytes, Position synced) {
  static const std::unique_ptr<rocksdb::Env> kEnv(rocksdb::NewMemEnv(rocksdb::Env::Default()));
  TL_CHECK(ReplaceFile(*kEnv, "/journal", "MARK", FrameHeader(synced, "")).ok());
  TL_CHECK(ReplaceFile(*kEnv, "/journal", SegmentName(1), bytes).ok());
  if (const std::optional<std::string> frames = RecoverFrames(*kEnv, synced))
    TL_CHECK(absl::StartsWith(bytes, *frames));
  kEnv->DeleteFile("/journal/" + SegmentName(synced + 1)).PermitUncheckedError();
}

void FuzzRow(string_view bytes) {
  std::string record;
  UnpackRecord(1, bytes, record).IgnoreError();
  TL_CHECK(UnpackRecord(1, PackRecord(1, bytes, kFormatVersion), record).ok() && record == bytes);
  // A checksum keeps a fuzzer out of a framed record, so this one has none.
  (void)ForEachWrite(bytes,
                     [](Operation, string_view key, string_view) { TL_CHECK(!key.empty()); });
}

void FuzzJournal(string_view input) {
  const size_t choice = TakeChoice(input, kRowChoice + 1);
  choice == kRowChoice ? FuzzRow(input) : FuzzSegment(input, choice);
}

Seeds JournalSeeds() {
  const std::string record =
      Encode(uint64_t{7}, Operation::kPut, string_view("key"), string_view("value"),
             Operation::kDelete, string_view("other"), string_view());
  Seeds seeds = {WithChoice(kRowChoice, record),
                 WithChoice(kRowChoice, PackRecord(1, record + record, kFormatVersion))};
  std::string segment;
  for (Position position = 1; position <= kRowChoice; ++position) {
    StrAppend(&segment, FrameHeader(position, record), record);
    seeds.push_back(WithChoice(position - 1, segment));
  }
  return seeds;
}

const FuzzTarget kJournal(FuzzJournal, JournalSeeds);

}  // namespace
}  // namespace tapledger::storage
