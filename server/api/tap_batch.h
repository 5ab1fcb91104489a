#pragma once

#include <optional>
#include <span>
#include <vector>

#include "server/api/access.h"
#include "server/engine/core/engine.h"
#include "server/engine/core/intake.h"
#include "tapledger/v1/tap_service.pb.h"

namespace tapledger {

// One message of taps, on its way through the engine. The unary call's messages have the same
// fields as the stream's, and are read as these.
class TapBatch : public Job {
 public:
  // `permit` must be for StreamTaps or SubmitTaps, and must outlive the batch.
  explicit TapBatch(const Permit& permit);

  // Validates and converts the taps. Call it before submitting the batch, on the thread that parsed
  // `request`, to spare the engine's thread. It fails only if the batch as a whole is wrong; a bad
  // tap just gets its own result.
  absl::Status Read(const v1::StreamTapsRequest& request, bool manual_clock);
  // The same from that message's encoding, which is faster.
  absl::Status Read(string_view message, bool manual_clock);

  size_t weight() const override { return size() + 1; }
  void ListCards(std::vector<string_view>& cards) const override;
  void Decide(Transaction& transaction) override;
  bool finished() const override { return decided_ == taps_.size(); }
  bool takes_taps() const override { return true; }

  // Adds a result for each tap. Call it once the batch has been decided.
  void Write(v1::StreamTapsResponse& response) const;

  size_t size() const { return taps_.size() + faults_.size(); }
  // The taps that are well formed, and the answer to each.
  std::span<const CardTap> taps() const { return taps_; }
  std::span<const TapAnswer> answers() const { return answers_; }
  std::chrono::steady_clock::time_point received() const { return received_; }
  // The time to which it moves a manual clock, if any.
  Instant clock_time() const { return clock_time_; }
  // The server's time when its last tap was decided.
  Instant decided_at() const { return decided_at_; }

 private:
  // Nothing if ReadTapsHead or ForEachWireTap fails.
  std::optional<absl::Status> ReadKnownFields(string_view message, bool manual_clock);

  struct Fault {
    size_t place;
    std::string cause;
  };

  const Caller& caller_;
  const std::chrono::steady_clock::time_point received_ = std::chrono::steady_clock::now();
  Instant clock_time_;
  Instant decided_at_;
  std::vector<CardTap> taps_;
  std::vector<TapAnswer> answers_;
  std::vector<Fault> faults_;
  size_t decided_ = 0;
};

void Convert(const TapAnswer& answer, v1::TapResult* out);

}  // namespace tapledger
