// The client's private state: a channel to each server, and which of them to try next.

#pragma once

#include <grpcpp/generic/generic_stub.h>

#include <atomic>
#include <memory>
#include <vector>

#include "client/lookout.h"
#include "proto/grpc_wire.h"
#include "tapledger/client.h"

namespace tapledger {

class Endpoints {
 public:
  using Clock = std::chrono::steady_clock;
  // The pause between two attempts.
  static constexpr std::chrono::milliseconds kPause{50};

  static absl::StatusOr<std::shared_ptr<Endpoints>> Make(ClientOptions options);

  const ClientOptions& options() const { return options_; }
  Lookout& lookout() { return *lookout_; }
  size_t current() const { return current_; }
  grpc::GenericStub& stub(size_t index) { return stubs_[index]; }

  // Adds the token, if there is one. Every call needs this.
  void Prepare(grpc::ClientContext& context) const;

  // Converts the outcome of a call to server `index`. If that server is unavailable, the next
  // attempt goes to another.
  absl::Status Conclude(size_t index, const grpc::Status& status,
                        const grpc::ClientContext& context);
  // Whether to try again, after failing since `since`.
  bool ShouldRetry(const absl::Status& status, Clock::time_point since) const;
  // Waits before the next try.
  void Pause() const;

  // The latest position that any answer has had.
  uint64_t position() const { return position_; }
  void Saw(uint64_t position);
  void NoteReached() { reached_ = true; }

 private:
  explicit Endpoints(ClientOptions options) : options_(std::move(options)) {}
  bool IsStranger(const std::string& leader) const;

  const ClientOptions options_;
  std::vector<std::shared_ptr<grpc::Channel>> channels_;
  std::vector<grpc::GenericStub> stubs_;
  std::atomic<size_t> current_ = 0;
  std::atomic<uint64_t> position_ = 0;
  // Whether any server has ever answered.
  std::atomic<bool> reached_ = false;
  // This comes last so that it is destroyed first: its thread uses the other members.
  std::unique_ptr<Lookout> lookout_;
};

}  // namespace tapledger
