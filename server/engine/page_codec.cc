#include "server/engine/page_codec.h"

namespace tapledger {

bool DecodePage(string_view bytes, Page& page, std::vector<FactTag>* tags) {
  // Near enough to spare the lists most of their growing.
  constexpr size_t kBytesPerTap = 128;
  page.taps.reserve(bytes.size() / kBytesPerTap + 1);
  page.revisions.reserve(bytes.size() / kBytesPerTap + 1);
  page.entries.reserve(2 * bytes.size() / kBytesPerTap);
  Decoder decoder(bytes);
  while (!decoder.done()) {
    const auto tag = decoder.Next<FactTag>();
    if (tags != nullptr) tags->push_back(tag);
    switch (tag) {
      case FactTag::kStart:
        page.start = decoder.Next<PageStart>();
        break;
      case FactTag::kTap:
        decoder.Read(page.taps.emplace_back());
        break;
      case FactTag::kRevision:
        decoder.Read(page.revisions.emplace_back());
        break;
      case FactTag::kEntry:
        decoder.Read(page.entries.emplace_back());
        break;
      case FactTag::kEvent:
        decoder.Read(page.events.emplace_back());
        break;
      case FactTag::kRewritten:
        break;
      default:
        return false;
    }
  }
  return decoder.ok();
}

std::string EncodeRewrittenPage(const Page& page) {
  Encoder encoder;
  encoder.Add(FactTag::kRewritten).Add(FactTag::kStart).Add(page.start);
  const auto add = [&](const auto& facts) {
    for (const auto& fact : facts) encoder.Add(TagOf(fact)).Add(fact);
  };
  add(page.taps);
  add(page.revisions);
  add(page.entries);
  add(page.events);
  return std::string(encoder.bytes());
}

}  // namespace tapledger
