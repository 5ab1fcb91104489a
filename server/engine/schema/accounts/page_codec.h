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
};

constexpr FactTag TagOf(const PageStart& /*fact*/) { return FactTag::kStart; }
constexpr FactTag TagOf(const Tap& /*fact*/) { return FactTag::kTap; }
constexpr FactTag TagOf(const TripRevision& /*fact*/) { return FactTag::kRevision; }
constexpr FactTag TagOf(const Entry& /*fact*/) { return FactTag::kEntry; }
constexpr FactTag TagOf(const CardEvent& /*fact*/) { return FactTag::kEvent; }

// Adds the facts in `bytes` to `page`. If `tags` is given, it gets their tags in order.
[[nodiscard]] bool DecodePage(string_view bytes, Page& page, std::vector<FactTag>* tags = nullptr);

// The start with which a page was first written; all zero for page zero if it has none.
PageStart FirstStartOfPage(string_view bytes);

// Gathers facts for the end of a page.
class FactWriter {
 public:
  explicit FactWriter(Encoder& encoder) : encoder_(encoder) {}

  template <typename Fact>
  void Add(const Fact& fact) {
    if (encoder_.bytes().empty()) {
      encoder_.Add(FactTag::kTogether);
      context_.Reset();
    }
    encoder_.Add(TagOf(fact)).Add(fact, context_);
  }

 private:
  Encoder& encoder_;
  codec::Context context_;
};

std::string EncodeRewrittenPage(const Page& page);

}  // namespace tapledger
