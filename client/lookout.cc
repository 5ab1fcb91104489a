#include "client/lookout.h"

#include <grpcpp/generic/generic_stub.h>

#include <string>
#include <utility>

#include "common/worker_pool.h"

namespace tapledger {
namespace {

// One call of gRPC's health service, which asks whether the server leads. It needs no role, and
// counts against no rate limit.
class LeaderCheck {
 public:
  explicit LeaderCheck(const Lookout::Channel& channel) : stub_(channel) {
    // A HealthCheckRequest for the service "leader".
    const grpc::Slice request(std::string("\x0a\x06leader"));
    call_ = stub_.PrepareUnaryCall(&context_, "/grpc.health.v1.Health/Check",
                                   grpc::ByteBuffer(&request, 1), &queue_);
    call_->StartCall();
    call_->Finish(&answer_, &status_, this);
  }

  ~LeaderCheck() {
    context_.TryCancel();
    queue_.Shutdown();
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
    }
  }

  // Waits up to `patience` for the call to end, with an answer or with a failure.
  bool Ended(std::chrono::milliseconds patience = {}) {
    void* tag = nullptr;
    bool ok = false;
    ended_ = ended_ || queue_.AsyncNext(&tag, &ok, std::chrono::system_clock::now() + patience) ==
                           grpc::CompletionQueue::GOT_EVENT;
    return ended_;
  }

  bool Answered() { return Ended() && status_.ok(); }

  bool Leads() {
    // A HealthCheckResponse with the status SERVING.
    grpc::Slice bytes;
    return Answered() && answer_.DumpToSingleSlice(&bytes).ok() &&
           std::string(bytes.begin(), bytes.end()) == "\x08\x01";
  }

 private:
  grpc::GenericStub stub_;
  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncResponseReader> call_;
  grpc::ByteBuffer answer_;
  grpc::Status status_;
  bool ended_ = false;
};

}  // namespace

Lookout::Guard::Guard(Lookout& lookout, size_t server, grpc::ClientContext& context)
    : lookout_(lookout), server_(server), context_(context) {
  const MutexLock lock(lookout_.mutex_);
  lookout_.calls_[server_].insert(&context_);
}

Lookout::Guard::~Guard() {
  const MutexLock lock(lookout_.mutex_);
  lookout_.calls_[server_].erase(&context_);
}

Lookout::Lookout(Servers servers, std::chrono::milliseconds interval)
    : servers_(std::move(servers)), interval_(interval), calls_(servers_.channels.size()) {
  if (servers_.channels.size() > 1) thread_ = NamedThread("lookout", [this] { Run(); });
}

Lookout::~Lookout() {
  {
    const MutexLock lock(mutex_);
    closing_ = true;
  }
  closed_.NotifyAll();
  if (thread_.joinable()) thread_.join();
}

void Lookout::Run() {
  while (SleepOneInterval()) {
    for (size_t server = 0; server < servers_.channels.size(); ++server) {
      const std::optional<size_t> leader = HasCalls(server) ? FindSuccessor(server) : std::nullopt;
      if (!leader) continue;
      servers_.on_leaving(server, *leader);
      const MutexLock lock(mutex_);
      for (grpc::ClientContext* call : calls_[server]) call->TryCancel();
    }
  }
}

bool Lookout::SleepOneInterval() {
  const MutexLock lock(mutex_);
  const auto deadline = CondVar::Clock::now() + interval_;
  while (!closing_ && closed_.WaitUntil(mutex_, deadline)) {
  }
  return !closing_;
}

bool Lookout::HasCalls(size_t server) {
  const MutexLock lock(mutex_);
  return !closing_ && !calls_[server].empty();
}

std::optional<size_t> Lookout::FindSuccessor(size_t server) {
  constexpr std::chrono::milliseconds kStep(100);
  // Each is made when it is first needed, and kept for as long as the silence lasts.
  std::vector<Channel> spares(servers_.channels.size());
  const auto check_anew = [&](size_t it) {
    if (!spares[it]) spares[it] = servers_.connect(it);
    return std::make_unique<LeaderCheck>(spares[it]);
  };
  LeaderCheck in_line(servers_.channels[server]);
  std::vector<std::unique_ptr<LeaderCheck>> checks(spares.size());
  std::unique_ptr<LeaderCheck>& own = checks[server];
  auto heard = CondVar::Clock::now();
  while (!in_line.Ended(kStep) && HasCalls(server)) {
    const auto now = CondVar::Clock::now();
    if (own && own->Answered()) {
      // It is only the connection that is slow, so far.
      for (std::unique_ptr<LeaderCheck>& check : checks) check.reset();
      heard = now;
    }
    if (!own && now - heard >= interval_) own = check_anew(server);
    if (now - heard < 2 * interval_) continue;
    for (size_t other = 0; other < checks.size(); ++other) {
      if (other == server) continue;
      if (checks[other] && checks[other]->Leads()) return other;
      if (!checks[other] || checks[other]->Ended()) checks[other] = check_anew(other);
    }
  }
  return std::nullopt;
}

}  // namespace tapledger
