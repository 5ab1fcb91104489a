#pragma once

#include <functional>
#include <memory>

#include "server/api/access.h"
#include "server/engine/engine.h"
#include "server/engine/intake.h"
#include "tapledger/v1/tap_service.pb.h"

namespace tapledger {

// One message of taps, on its way through the engine. The unary call's messages have the same
// fields as the stream's, and are read as these.
class TapBatch : public Job {
 public:
  // `caller` must outlive it.
  explicit TapBatch(const Caller& caller);

  v1::StreamTapsRequest& request() { return *request_; }
  v1::StreamTapsResponse& response() { return *response_; }

  std::chrono::steady_clock::time_point received() const { return received_; }
  // The server's time when it was decided.
  Instant decided() const { return decided_; }

  // Comes before submitting it: what is wrong with the batch as a whole. A bad tap only gets its
  // own result.
  absl::Status Check(bool manual_clock);

  size_t weight() const override { return request_->taps_size() + 1; }
  void ListCards(std::vector<string_view>& cards) const override;
  void Decide(Transaction& transaction) override;

 private:
  const Caller& caller_;
  google::protobuf::Arena arena_;
  v1::StreamTapsRequest* request_;
  v1::StreamTapsResponse* response_;
  const std::chrono::steady_clock::time_point received_ = std::chrono::steady_clock::now();
  // Of the taps that are well formed.
  std::vector<string_view> cards_;
  Instant decided_;
};

void Convert(const TapAnswer& answer, v1::TapResult* out);

}  // namespace tapledger
