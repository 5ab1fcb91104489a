#pragma once

#include <memory>
#include <optional>

#include "common/mutex.h"
#include "server/calls/hub.h"

namespace tapledger {

// One request and a stream of answers, on any transport. It makes a message only when the one
// before has been taken, so a slow reader costs one message of memory. With nothing to send, it
// holds no thread.
class WatchCall : public OpenStream, public std::enable_shared_from_this<WatchCall> {
 public:
  WatchCall(Hub& hub, const Method& method) : hub_(hub), method_(method) {}

  // Call it once the whole request is there. Conclude follows in the end, whatever happens.
  void Begin(const Credentials& credentials, size_t request_bytes);
  void End(const absl::Status& status, bool abruptly) override;
  // Must follow each Send, on any thread.
  void OnSent(bool ok);
  void OnClientGone() { End(absl::CancelledError("the client has gone"), /*abruptly=*/false); }

 protected:
  // Reads the request. It is called within Begin, at most once.
  virtual absl::Status Parse(Proto& request) = 0;
  // Starts to write a message. After an error, which ends the stream, OnSent must not follow.
  virtual absl::Status Send(const Proto& response) = 0;
  // Makes the write that is in flight fail.
  virtual void CancelSend() = 0;
  // Is called once, with nothing in flight. The transport must then call Hub::Close.
  virtual void Conclude(const absl::Status& status) = 0;

  Hub& hub() { return hub_; }

 private:
  enum class State { kMaking, kWriting, kIdle, kFinished };

  absl::Status Open(const Credentials& credentials, size_t request_bytes);
  // Starts making the next message, or finishes the call. Nothing may be in flight.
  void GoOn() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Make();
  bool Wake(const StoreProgress& progress);

  Hub& hub_;
  const Method& method_;
  // In state kMaking it belongs to the one thread that opens the watch or makes a message, which
  // holds no lock meanwhile. In any other state it is used under `mutex_`.
  std::unique_ptr<Watch> watch_;

  RecursiveMutex mutex_;
  State state_ ABSL_GUARDED_BY(mutex_) = State::kMaking;
  std::optional<absl::Status> ending_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tapledger
