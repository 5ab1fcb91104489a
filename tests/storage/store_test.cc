#include "storage/store.h"

#include <filesystem>
#include <fstream>
#include <future>
#include <map>
#include <random>

#include "io/output.h"
#include "storage/scratch.h"
#include "tests/support/expect.h"

namespace tapledger::storage {
namespace {

using Contents = std::map<std::string, std::string>;

absl::Status CommitAndWait(Store& store) {
  const auto done = std::make_shared<std::promise<absl::Status>>();
  store.Commit([done](const absl::Status& status) { done->set_value(status); });
  return done->get_future().get();
}

Contents AllOf(Reader& reader) {
  Contents contents;
  std::string last;
  for (const char* table : {"a", "b", "c"}) {
    reader.Scan(KeyRange::WithPrefix(table), [&](string_view key, string_view value) {
      EXPECT_LT(std::exchange(last, std::string(key)), key);
      contents.emplace(key, value);
      return true;
    });
  }
  return contents;
}

void WriteAtRandom(std::mt19937& random, Writer& writer, Contents& model) {
  const std::string key = StrCat(std::string(1, "abc"[random() % 3]),
                                 std::string(random() % 2 * 30, 'x'), random() % 300);
  const std::string value(1 + random() % 40, static_cast<char>('a' + random() % 26));
  const auto operation = static_cast<Operation>(1 + random() % 3);
  writer.Write(operation, key, operation == Operation::kDelete ? "" : value);
  model[key] = operation == Operation::kAppend ? model[key] + value : value;
  if (operation == Operation::kDelete) model.erase(key);
  EXPECT_EQ(writer.Get(key).value_or("gone"), model.contains(key) ? model[key] : "gone");
}

class StoreTest : public testing::Test {
 protected:
  // Ten commits in the journal, after a checkpoint of ten more.
  void Fill() {
    const std::unique_ptr<Store> store = Store::Open(options_).value();
    for (int i = 0; i < 20; ++i) {
      store->writer().Put(StrCat("b", i), std::string(100, 'v'));
      ASSERT_OK(CommitAndWait(*store));
      if (i == 9) {
        ASSERT_OK(store->Flush());
      }
    }
  }

  // The last such file that is not empty.
  std::string FileEndingIn(const std::string& ending) const {
    std::string last;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder_.path())) {
      if (entry.path().string().ends_with(ending) && entry.file_size() > 0)
        last = std::max(last, entry.path().string());
    }
    return last;
  }

  static void FlipBit(const std::string& path, int64_t offset) {
    std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
    const int byte = file.seekg(offset).get();
    file.seekp(offset).put(static_cast<char>(byte ^ 4));
  }

  TemporaryFolder folder_ = TemporaryFolder::Make().value();
  StoreOptions options_{.folder = folder_.path(),
                        .unordered = Tables("a"),
                        .cached = Tables("ac"),
                        .cached_keys = 20,
                        .buffer_bytes = 60'000,
                        .segment_bytes = 10'000,
                        .window = {.bytes = 0}};
};

TEST_F(StoreTest, CompressesALargeRecordInTheJournal) {
  const std::string value(50'000, 'v');
  {
    const std::unique_ptr<Store> store = Store::Open(options_).value();
    store->writer().Put("b", value);
    ASSERT_OK(CommitAndWait(*store));
    EXPECT_LT(store->journal().bytes(), 1000);
  }
  const std::unique_ptr<Store> store = Store::Open(options_).value();
  View view = store->Read();
  EXPECT_EQ(view.Get("b").value_or(""), value);
}

TEST_F(StoreTest, ScansATableInPartsAsItWasWhenTheViewWasTaken) {
  std::mt19937 random(2);
  Contents model;
  const std::unique_ptr<Store> store = Store::Open(options_).value();
  const auto write = [&] {
    for (int i = 0; i < 300; ++i) WriteAtRandom(random, store->writer(), model);
    ASSERT_OK(CommitAndWait(*store));
  };
  for (int round = 0; round < 10; ++round) {
    write();
    View view = store->Read();
    const Contents then(model.begin(), model.lower_bound("b"));
    write();
    const std::vector<string_view> sorted = view.SortBuffered(KeyRange::WithPrefix("a"));
    Contents scanned;
    for (const KeyRange& part :
         {KeyRange{"a", "a17"}, KeyRange{"a17", "ax"}, KeyRange{"ax", "b"}}) {
      view.ScanPart(part, sorted, [&](string_view key, string_view value) {
        return part.Contains(key) && scanned.emplace(key, value).second;
      });
    }
    ASSERT_EQ(scanned, then);
  }
}

TEST_F(StoreTest, AgreesWithAMapThroughCheckpointsAndRestarts) {
  std::mt19937 random(1);
  Contents model;
  for (int life = 0; life < 5; ++life) {
    const std::unique_ptr<Store> store = Store::Open(options_).value();
    View old = store->Read();
    const Contents old_model = model;
    for (int commit = 0; commit < 20; ++commit) {
      const Contents durable = model;
      for (int i = 0; i < 200; ++i) WriteAtRandom(random, store->writer(), model);
      View before = store->Read();
      ASSERT_EQ(AllOf(before), durable) << "a read showed what was not committed";
      ASSERT_EQ(AllOf(store->writer()), model);
      ASSERT_OK(CommitAndWait(*store));
      for (const char* table : {"a", "b", "c"}) {
        const std::vector keys = {StrCat(table, commit), StrCat(table, 7), StrCat(table, 7)};
        store->writer().Prefetch(std::vector<string_view>(keys.begin(), keys.end()));
      }
    }
    EXPECT_EQ(AllOf(old), old_model) << "a view changed after it was taken";
    EXPECT_GT(store->journal().first(), 1U) << "the journal was never trimmed";
  }
}

TEST_F(StoreTest, ScratchWritesShowThereAndNowhereElse) {
  std::mt19937 random(2);
  const std::unique_ptr<Store> store = Store::Open(options_).value();
  Contents model;
  for (int i = 0; i < 500; ++i) WriteAtRandom(random, store->writer(), model);
  const Contents before = model;
  Scratch scratch(store->writer());
  for (int i = 0; i < 500; ++i) WriteAtRandom(random, scratch, model);
  EXPECT_EQ(AllOf(scratch), model);
  EXPECT_EQ(AllOf(store->writer()), before);
}

TEST_F(StoreTest, NamesADamagedJournalWhereverTheBitFlipped) {
  Fill();
  const std::string segment = FileEndingIn(".segment");
  for (int64_t offset = 0; offset < static_cast<int64_t>(std::filesystem::file_size(segment));
       offset += 61) {
    FlipBit(segment, offset);
    EXPECT_THAT(ErrorOf(Store::Open(options_)), HasSubstr(segment + " is damaged")) << offset;
    FlipBit(segment, offset);
  }
  EXPECT_EQ(Store::Open(options_).value()->Read().position(), 20U);
}

TEST_F(StoreTest, RefusesAJournalThatIsCutShortOrGone) {
  Fill();
  const std::string segment = FileEndingIn(".segment");
  std::filesystem::resize_file(segment, std::filesystem::file_size(segment) - 1);
  EXPECT_THAT(ErrorOf(Store::Open(options_)), HasSubstr("record 20"));
  std::filesystem::remove(segment);
  EXPECT_TRUE(absl::IsDataLoss(Store::Open(options_).status()));
  std::filesystem::remove_all(folder_.path() + "/journal");
  EXPECT_THAT(ErrorOf(Store::Open(options_)), HasSubstr("journal is gone"));
}

TEST_F(StoreTest, PassesOverAWriteThatWasTornBeforeItsAnswer) {
  Fill();
  std::ofstream(FileEndingIn(".segment"), std::ios::app) << std::string(100, '\0') << "torn";
  for (const Position position : {20, 21}) {
    const std::unique_ptr<Store> store = Store::Open(options_).value();
    EXPECT_EQ(store->Read().position(), position);
    store->writer().Put("b", "after");
    EXPECT_OK(CommitAndWait(*store));
    EXPECT_OK(store->VerifyFiles());
  }
}

TEST_F(StoreTest, PassesOverAManifestWriteThatTheDiskPaddedWithZeroes) {
  Fill();
  std::string name;
  std::ifstream(folder_.path() + "/db/CURRENT") >> name;
  // A checksum, a length of 40, the type of a whole record, and the first of those 40 bytes.
  std::ofstream(FileEndingIn(name), std::ios::app)
      << std::string("sums\x28\0\1x", 8) << std::string(39, '\0');
  const auto store = Store::Open(options_);
  ASSERT_OK(store);
  View view = (*store)->Read();
  EXPECT_EQ(AllOf(view).size(), 20);
}

TEST_F(StoreTest, NamesADamagedTableAndCommitsNothingThatReadIt) {
  const std::string value(3000, 'v');
  {
    const std::unique_ptr<Store> store = Store::Open(options_).value();
    std::mt19937 random(3);
    for (int i = 0; i < 2000; ++i) store->writer().Put(StrCat("b", i), StrCat(random(), random()));
    ASSERT_OK(CommitAndWait(*store));
    ASSERT_OK(store->Flush());
  }
  const std::string table = FileEndingIn(".sst");
  FlipBit(table, static_cast<int64_t>(std::filesystem::file_size(table) / 2));
  const std::unique_ptr<Store> store = Store::Open(options_).value();
  EXPECT_THAT(ErrorOf(store->VerifyFiles()), HasSubstr(table));
  for (int i = 0; i < 2000; ++i) store->writer().Get(StrCat("b", i));
  store->writer().Put("b-new", value);
  EXPECT_THAT(ErrorOf(CommitAndWait(*store)), HasSubstr(table));
  EXPECT_EQ(store->Read().Get("b-new"), std::nullopt);
  EXPECT_TRUE(absl::IsDataLoss(store->Recover()));
}

TEST_F(StoreTest, RefusesAnUnknownFormatAndASecondOwner) {
  {
    const std::unique_ptr<Store> store = Store::Open(options_).value();
    EXPECT_THAT(ErrorOf(Store::Open(options_)), HasSubstr("is a server running on it,"));
  }
  for (const char* text : {"tapledger store, format 3\n", "tapledger store, format 0\n",
                           "tapledger store, format 21\n", "tapledger store, form", "\xFF", ""}) {
    ASSERT_OK(WriteFile(folder_.path() + "/FORMAT", text));
    for (const bool serving : {true, false}) {
      options_.serving = serving;
      EXPECT_THAT(ErrorOf(Store::Open(options_)), HasSubstr("knows only formats 1 to 2")) << text;
    }
  }
}

}  // namespace
}  // namespace tapledger::storage
