// A stored page is its facts one after another, each behind a tag, so that adding one needs no
// read.

#pragma once

#include <cstdint>

#include "codec/codec.h"
#include "server/rules/model/page.h"

namespace tapledger {

enum class FactTag : uint8_t {
  // A later one replaces an earlier one.
  kStart = 1,
  kTap,
  kRevision,
  kEntry,
  kEvent,
  // Stands alone, on a page that was written again, to split it or drop old details: nothing on it
  // is news.
  kRewritten,
  // Stands alone, before the facts that were added together. They share a codec::Context.
  kTogether,
  // From format 2 on. A packed revision or entry is told by the last tap before it, which was added
  // together with it.
  kPackedTap,
  kPackedRevision,
  // The entries of the usual trip.
  kPackedDeposit,
  kPackedDepositRelease,
  kPackedFare,
};

// Adds the facts in `bytes` to `page`. If `tags` is given, it gets their tags in order,
// as if none was packed.
[[nodiscard]] bool DecodePage(string_view bytes, Page& page, std::vector<FactTag>* tags = nullptr);

// The start with which a page was first written; all zero for page zero if it has none.
PageStart FirstStartOfPage(string_view bytes);

// Gathers facts for the end of a page.
class FactWriter {
 public:
  explicit FactWriter(Encoder& encoder) : encoder_(encoder) {}

  void Add(const PageStart& start);
  void Add(const Tap& tap);
  void Add(const TripRevision& revision);
  void Add(const Entry& entry);
  void Add(const CardEvent& event);

 private:
  // Begins a run of facts if the encoder has been emptied.
  void Continue();
  template <typename Fact>
  void AddRecord(FactTag tag, const Fact& fact);

  Encoder& encoder_;
  codec::Context context_;
  // The run's last tap, and when it was received.
  bool has_tap_ = false;
  Reading tap_;
  Instant received_;
};

std::string EncodeRewrittenPage(const Page& page);

}  // namespace tapledger
