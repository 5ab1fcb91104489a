#include "storage/journal/segment.h"

#include <sys/resource.h>

#include "io/output.h"
#include "tests/support/expect.h"

namespace tapledger::storage {
namespace {

int64_t PeakMemoryMib() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss >> 10;
}

TEST(Segment, ALargeRecordIsReadAndADamagedSizeTakesNoMemory) {
  const TemporaryFolder folder = TemporaryFolder::Make().value();
  const std::string large(size_t{3} << 20, 'a');
  std::string damaged = FrameHeader(2, "small");
  // The size's fourth byte, which makes it nearly 2 GiB.
  damaged[11] = 0x7F;
  ASSERT_OK(WriteFile(StrCat(folder.path(), "/", SegmentName(1)),
                      StrCat(FrameHeader(1, large), large, damaged, "small")));
  SegmentReader reader = SegmentReader::Open(*rocksdb::Env::Default(), folder.path(), 1).value();
  EXPECT_TRUE(reader.Read().value() == large);
  const int64_t before = PeakMemoryMib();
  EXPECT_THAT(ErrorOf(reader.Read()), HasSubstr("record 2, at byte 3145752, is missing or cut"));
  EXPECT_LT(PeakMemoryMib() - before, 100);
}

}  // namespace
}  // namespace tapledger::storage
