#pragma once

#include <functional>
#include <list>
#include <memory>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "common/mutex.h"
#include "server/api/api.h"
#include "server/calls/gatekeeper.h"
#include "server/calls/openid/provider.h"
#include "server/calls/throttle.h"
#include "server/calls/traffic.h"

namespace tapledger {

using Method = google::protobuf::MethodDescriptor;

// What a client has shown to say who it is. Either may be empty.
struct Credentials {
  // Its certificates in PEM, its own first.
  std::string chain;
  // The value of its Authorization header.
  std::string authorization;
};

// A stream that the server may have to end. Any thread may call End, even after the stream has
// ended.
class OpenStream {
 public:
  virtual ~OpenStream() = default;
  // Stops reading and ends the stream with `status`. It first sends the answers that it owes,
  // unless `abruptly` is set.
  virtual void End(const absl::Status& status, bool abruptly) = 0;
};

// The state that the calls of all transports share: authentication, limits, metrics and the list of
// open streams. Any thread may use it.
class Hub {
 public:
  // `provider` is null if the server accepts no tokens.
  Hub(Backend& backend, std::unique_ptr<Gatekeeper> gatekeeper,
      std::unique_ptr<OpenIdProvider> provider, const ServerSettings& settings);

  // Calls `then`, nearly always at once. For a token whose key is not known yet, it first has the
  // provider's keys fetched again, and calls it on another thread.
  void AwaitKeys(const Credentials& credentials, std::function<void()> then);
  // Identifies the caller, by its token if it has one, and has the API check its role.
  absl::StatusOr<Permit> Authorize(const Credentials& credentials, const Method& method);
  // The same, and only then counts the call against its rate limit.
  absl::StatusOr<Permit> Admit(const Credentials& credentials, const Method& method);

  // Registers an admitted stream and keeps it alive until Close, so that the hub can end it. It
  // fails at the limit on streams, and while the server stops.
  absl::Status Open(const Credentials& credentials, const Caller& caller,
                    std::shared_ptr<OpenStream> stream);
  void Close(OpenStream* stream);
  void EndAllStreams();

  // Has `read` put a message of taps into `batch`. If it returns OK, the batch may
  // be submitted to the engine.
  absl::Status AcceptTaps(const Caller& caller, absl::FunctionRef<absl::Status()> read,
                          TapBatch& batch);
  // Counts a durable batch in the metrics, and fills in its response.
  void Acknowledge(const TapBatch& batch, v1::StreamTapsResponse& response);

  // Calls `check` every few milliseconds, on the hub's own tick, until it returns true.
  void Poll(std::function<bool(const StoreProgress&)> check);

  // Counts a call that has ended in the metrics.
  void Conclude(const absl::Status& status);

  void Tick();
  // Reads the TLS files again, and ends the streams of clients whose certificate or token is no
  // longer accepted.
  void Review();

  Api& api() { return api_; }
  Engine& engine() { return api_.backend().engine(); }
  const Gatekeeper& gatekeeper() const { return *gatekeeper_; }
  const OpenIdProvider* provider() const { return provider_.get(); }
  Throttle& throttle() { return throttle_; }
  Traffic& traffic() { return traffic_; }
  // The threads that make the messages of watches.
  WorkerPool& watchers() { return watchers_; }

 private:
  struct Entry {
    std::shared_ptr<OpenStream> stream;
    Caller caller;
    Credentials credentials;
  };

  // Whether callers must say who they are.
  bool checks() const { return gatekeeper_->checks() || provider_ != nullptr; }
  absl::StatusOr<Caller> Identify(const Credentials& credentials);
  // The open streams whose caller must be identified again by `time`.
  std::vector<Entry> EntriesDueBy(Instant time);

  std::unique_ptr<Gatekeeper> gatekeeper_;
  std::unique_ptr<OpenIdProvider> provider_;
  const std::string own_token_;
  Throttle throttle_;
  Traffic traffic_;

  Mutex mutex_;
  absl::flat_hash_map<OpenStream*, Entry> streams_ ABSL_GUARDED_BY(mutex_);
  std::list<std::function<bool(const StoreProgress&)>> polls_ ABSL_GUARDED_BY(mutex_);
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;

  // These come last so that they are destroyed first: their threads use the other members.
  Api api_;
  WorkerPool watchers_;
};

}  // namespace tapledger
