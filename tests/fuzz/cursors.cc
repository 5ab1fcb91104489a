// What a client hands back to go on: the cursor of a watch, and the token of a page.

#include <array>

#include "absl/strings/escaping.h"
#include "common/check.h"
#include "server/api/cursor.h"
#include "server/api/paging.h"
#include "server/engine/schema/sequences.h"
#include "tapledger/v1/card_service.pb.h"
#include "tests/fuzz/fuzz_target.h"

namespace tapledger {
namespace {

template <typename... Parts>
std::string TokenBefore(const Parts&... place) {
  const v1::ListCardsRequest request;
  v1::ListCardsResponse response;
  Pager(request, response).EndBefore(place...);
  return response.next_page_token();
}

void FuzzPageToken(const std::string& token) {
  v1::ListCardsRequest request;
  request.set_page_token(token);
  v1::ListCardsResponse response;
  Pager pager(request, response);
  pager.Numbers(3, [](uint32_t number) { TL_CHECK(number >= 1 && number <= 3); }).IgnoreError();
  Instant time;
  std::string id;
  pager.Resume(time, id).IgnoreError();
  SequenceGap gap;
  if (!pager.Resume(gap).ok()) return;
  request.set_page_token(TokenBefore(gap));
  SequenceGap again;
  TL_CHECK(Pager(request, response).Resume(again).ok() && Encode(again) == Encode(gap));
}

void FuzzCursor(string_view input) {
  std::array<uint64_t, 2> read{};
  if (ParseCursor(input, {&read[0], &read[1]}).ok()) {
    std::array<uint64_t, 2> again{};
    TL_CHECK(ParseCursor(CursorText({read[0], read[1]}), {&again[0], &again[1]}).ok());
    TL_CHECK(again == read);
  }
  FuzzPageToken(std::string(input));
  FuzzPageToken(absl::WebSafeBase64Escape(input));
}

Seeds CursorSeeds() {
  Seeds seeds = {CursorText({12, UINT64_MAX})};
  for (const std::string& token :
       {TokenBefore(uint32_t{2}), TokenBefore(kEarliest, std::string("card")),
        TokenBefore(SequenceGap{"gate", 1, 5, 9})}) {
    seeds.push_back(token);
    TL_CHECK(absl::WebSafeBase64Unescape(token, &seeds.emplace_back()));
  }
  return seeds;
}

const FuzzTarget kCursors(FuzzCursor, CursorSeeds);

}  // namespace
}  // namespace tapledger
