#pragma once

#include <memory>
#include <optional>
#include <string>

#include "server/calls/hub.h"

namespace tapledger {

// One request and its answer, on any transport. Its steps follow each other, each on whichever
// thread ended the step before, so it needs no lock. It must live from Begin until Answer.
class UnaryCall {
 public:
  UnaryCall(Hub& hub, const Method& method) : hub_(hub), method_(method) {}
  virtual ~UnaryCall() = default;

  // Call it once the whole request is there, so that a client cannot hold a call open across its
  // revocation. `position` is what the client sent under kPositionKey, if anything.
  void Begin(const Credentials& credentials, size_t request_bytes,
             const std::optional<std::string>& position);

 protected:
  // Reads the request. It is called within Begin, at most once.
  virtual absl::Status Parse(Proto& request) = 0;
  // Is called once, on any thread, and must be quick. It may delete the call.
  virtual void Answer(const absl::Status& status) = 0;

  // After an answer that is OK: the response, and the position that the call saw or made.
  const Proto& response() const { return *response_; }
  storage::Position position() const { return position_; }

 private:
  class Batch;

  absl::Status TryToBegin(const Credentials& credentials, size_t request_bytes,
                          const std::optional<std::string>& position);
  absl::Status SubmitTaps();
  void RunAt(storage::Position wanted);
  void Run();
  void Conclude(const absl::Status& status);
  storage::Position StorePosition() { return hub_.engine().store().Read().position(); }

  Hub& hub_;
  const Method& method_;
  std::optional<Permit> permit_;
  std::unique_ptr<Proto> request_;
  std::unique_ptr<Proto> response_;
  storage::Position position_ = 0;
};

}  // namespace tapledger
