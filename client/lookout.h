#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <thread>
#include <vector>

#include "common/mutex.h"

namespace tapledger {

// Gets calls away from a server that hangs, or whose machine is gone.
//
// Such a server closes no connection, and a time-out cannot tell it from a slow link, on which an
// answer waits behind all that is being sent. So the lookout compares instead. If a server with
// calls does not answer a health check, it is asked again on a new connection, and a little later
// so are the others. Its calls are cancelled only if another says that it leads before it answers.
class Lookout {
 public:
  using Channel = std::shared_ptr<grpc::Channel>;

  struct Servers {
    // The channels that the calls use, one for each server.
    std::vector<Channel> channels;
    // Makes another channel to a server, which shares no connection with the first.
    std::function<Channel(size_t server)> connect;
    // Is told the leader before the calls are cancelled, so that they are sent again to that.
    std::function<void(size_t silent, size_t leader)> on_leaving;
  };

  // While it lives, the lookout may cancel the call. It must not outlive the lookout or the
  // context.
  class Guard {
   public:
    Guard(Lookout& lookout, size_t server, grpc::ClientContext& context);
    Guard(const Guard&) = delete;
    Guard& operator=(const Guard&) = delete;
    ~Guard();

   private:
    Lookout& lookout_;
    const size_t server_;
    grpc::ClientContext& context_;
  };

  // With a single server it does nothing, and has no thread.
  Lookout(Servers servers, std::chrono::milliseconds interval);
  ~Lookout();

 private:
  void Run();
  // Returns false if the lookout is closing.
  bool SleepOneInterval();
  bool HasCalls(size_t server);
  // The server that leads while this one is silent. Nothing once it answers, or has no calls left.
  std::optional<size_t> FindSuccessor(size_t server);

  const Servers servers_;
  const std::chrono::milliseconds interval_;

  Mutex mutex_;
  CondVar closed_;
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  // The open calls of each server.
  std::vector<std::set<grpc::ClientContext*>> calls_ ABSL_GUARDED_BY(mutex_);
  std::thread thread_;
};

}  // namespace tapledger
