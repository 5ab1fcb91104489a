#pragma once

#include <algorithm>
#include <string>

#include "common/codec.h"
#include "common/status.h"
#include "proto/wire.h"
#include "storage/key_value.h"

namespace tapledger {

// One page of a list. A token is the place at which the next page starts, so a page costs the same
// wherever it is, and what is added meanwhile shifts nothing.
class Pager {
 public:
  template <typename Request, typename Response>
  Pager(const Request& request, Response& response)
      : room_(request.page_size() == 0 ? 100 : std::min(request.page_size(), kMostItems)),
        token_(request.page_token()),
        next_token_(*response.mutable_next_page_token()) {}

  // Reads the request's token into `place`, which stays as it is for the first page.
  template <typename... Parts>
  absl::Status Resume(Parts&... place) const {
    if (token_.empty() || Decode(TokenBytes(), place...)) return absl::OkStatus();
    return BadToken();
  }

  // Whether the item at `place` fits on this page. If not, the next page starts with it.
  template <typename... Parts>
  bool Take(const Parts&... place) {
    if (room_-- > 0) return true;
    SetNextToken(Encode(place...));
    return false;
  }

  // Makes the item that was just taken the page's last.
  void Close() { room_ = 0; }

  // A page of the numbers from 1 to `count`.
  absl::Status Numbers(uint32_t count, absl::FunctionRef<void(uint32_t)> add);
  // A page of the keys in `range`.
  absl::Status Keys(storage::Reader& reader, storage::KeyRange range,
                    absl::FunctionRef<void(string_view key, string_view value)> add);

 private:
  static absl::Status BadToken();
  std::string TokenBytes() const;
  void SetNextToken(string_view bytes);

  int room_;
  const std::string& token_;
  std::string& next_token_;
};

}  // namespace tapledger
