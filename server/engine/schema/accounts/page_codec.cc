#include "server/engine/schema/accounts/page_codec.h"

namespace tapledger {

bool DecodePage(string_view bytes, Page& page, std::vector<FactTag>* tags) {
  // Near enough to spare the lists most of their growing.
  constexpr size_t kBytesPerTap = 80;
  page.taps.reserve(bytes.size() / kBytesPerTap + 1);
  page.revisions.reserve(bytes.size() / kBytesPerTap + 1);
  page.entries.reserve(2 * bytes.size() / kBytesPerTap);
  Decoder decoder(bytes);
  codec::Context context;
  while (!decoder.done()) {
    const auto tag = decoder.Next<FactTag>();
    if (tags != nullptr) tags->push_back(tag);
    switch (tag) {
      case FactTag::kStart:
        page.start = {};
        decoder.Read(page.start, context);
        break;
      case FactTag::kTap:
        decoder.Read(page.taps.emplace_back(), context);
        break;
      case FactTag::kRevision:
        decoder.Read(page.revisions.emplace_back(), context);
        break;
      case FactTag::kEntry:
        decoder.Read(page.entries.emplace_back(), context);
        break;
      case FactTag::kEvent:
        decoder.Read(page.events.emplace_back(), context);
        break;
      case FactTag::kTogether:
        context.Reset();
        break;
      case FactTag::kRewritten:
        break;
      default:
        return false;
    }
  }
  return decoder.ok();
}

PageStart FirstStartOfPage(string_view bytes) {
  Decoder decoder(bytes);
  const bool starts =
      decoder.Next<FactTag>() == FactTag::kTogether && decoder.Next<FactTag>() == FactTag::kStart;
  return starts ? decoder.Next<PageStart>() : PageStart();
}

std::string EncodeRewrittenPage(const Page& page) {
  Encoder encoder;
  FactWriter writer(encoder);
  writer.Add(page.start);
  const auto add = [&](const auto& facts) {
    for (const auto& fact : facts) writer.Add(fact);
  };
  add(page.taps);
  add(page.revisions);
  add(page.entries);
  add(page.events);
  return std::string(encoder.Add(FactTag::kRewritten).bytes());
}

}  // namespace tapledger
