#include "server/calls/hub.h"

#include <openssl/crypto.h>

#include <chrono>
#include <utility>

#include "common/errors.h"
#include "common/log.h"

namespace tapledger {
namespace {

// It takes as long wherever the two differ, so a secret cannot be guessed by the byte.
bool Bears(const Credentials& credentials, const std::string& secret) {
  if (secret.empty()) return false;
  const std::string wanted = StrCat("Bearer ", secret);
  const std::string& given = credentials.authorization;
  return given.size() == wanted.size() &&
         CRYPTO_memcmp(given.data(), wanted.data(), given.size()) == 0;
}

}  // namespace

Hub::Hub(Backend& backend, std::unique_ptr<Gatekeeper> gatekeeper,
         std::unique_ptr<OpenIdProvider> provider, const ServerSettings& settings)
    : gatekeeper_(std::move(gatekeeper)),
      provider_(std::move(provider)),
      own_token_(settings.own_token),
      throttle_(settings.limits),
      traffic_(backend),
      api_(backend),
      watchers_("watch", 2, settings.limits.streams) {}

void Hub::AwaitKeys(const Credentials& credentials, std::function<void()> then) {
  constexpr std::chrono::seconds kFetchWithin(5);
  if (!provider_ || !provider_->LacksKeyFor(credentials.authorization)) return then();
  Poll([this, then = std::move(then), fetch = provider_->AskForKeys(),
        give_up = Traffic::Clock::now() + kFetchWithin](const StoreProgress& /*progress*/) {
    return (provider_->HasFetched(fetch) || Traffic::Clock::now() > give_up) &&
           watchers_.Offer(then);
  });
}

absl::StatusOr<Caller> Hub::Identify(const Credentials& credentials) {
  // Server::Start allows this only on loopback, or with --insecure-trust-everyone.
  if (!checks() || Bears(credentials, own_token_)) return Caller::AnonymousAdmin();
  const bool certified = gatekeeper_->checks() && !credentials.chain.empty();
  if (provider_ && (!certified || !credentials.authorization.empty())) {
    return provider_->Identify(credentials.authorization);
  }
  return gatekeeper_->Identify(credentials.chain);
}

absl::StatusOr<Permit> Hub::Authorize(const Credentials& credentials, const Method& method) {
  TL_ASSIGN_OR_RETURN(Caller caller, Identify(credentials));
  return Permit::Authorize(std::move(caller), method);
}

absl::StatusOr<Permit> Hub::Admit(const Credentials& credentials, const Method& method) {
  TL_ASSIGN_OR_RETURN(Permit permit, Authorize(credentials, method));
  TL_RETURN_IF_ERROR(throttle_.Spend(permit.caller(), 1));
  return permit;
}

absl::Status Hub::Open(const Credentials& credentials, const Caller& caller,
                       std::shared_ptr<OpenStream> stream) {
  const MutexLock lock(mutex_);
  if (stopping_) return Stopping();
  TL_RETURN_IF_ERROR(throttle_.OpenStream(caller));
  OpenStream* key = stream.get();
  streams_.emplace(key, Entry{std::move(stream), caller, credentials});
  return absl::OkStatus();
}

void Hub::Close(OpenStream* stream) {
  const MutexLock lock(mutex_);
  if (const auto entry = streams_.extract(stream)) throttle_.CloseStream(entry.mapped().caller);
}

std::vector<Hub::Entry> Hub::EntriesDueBy(Instant time) {
  const MutexLock lock(mutex_);
  std::vector<Entry> entries;
  for (const auto& [key, entry] : streams_) {
    if (entry.caller.expires <= time) entries.push_back(entry);
  }
  return entries;
}

void Hub::EndAllStreams() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  for (const Entry& entry : EntriesDueBy(kForever))
    entry.stream->End(Stopping(), /*abruptly=*/false);
}

void Hub::Review() {
  throttle_.ForgetIdleClients();
  bool changed = gatekeeper_->Refresh();
  if (provider_ && provider_->TakeKeysChanged()) changed = true;
  if (!changed && !provider_) return;
  for (const Entry& entry : EntriesDueBy(changed ? kForever : WallClock())) {
    const absl::Status status = Identify(entry.credentials).status();
    if (status.ok()) continue;
    Log(Level::kInfo, "ending a stream",
        {{"client", entry.caller.name}, {"cause", Message(status)}});
    entry.stream->End(status, /*abruptly=*/true);
  }
}

absl::Status Hub::AcceptTaps(const Caller& caller, absl::FunctionRef<absl::Status()> read,
                             TapBatch& batch) {
  // Streams stop reading when the queue is full, so only a flood of new ones gets this far.
  if (engine().queued() >= 2 * Engine::kMaxQueued) return Overloaded();
  TL_RETURN_IF_ERROR(read());
  traffic_.NoteDevices(batch);
  return throttle_.Spend(caller, batch.size());
}

void Hub::Acknowledge(const TapBatch& batch, v1::StreamTapsResponse& response) {
  traffic_.CountTaps(batch);
  batch.Write(response);
  response.set_position(engine().store().Read().position());
}

void Hub::Poll(std::function<bool(const StoreProgress&)> check) {
  const MutexLock lock(mutex_);
  polls_.push_back(std::move(check));
}

void Hub::Tick() {
  MutexLock lock(mutex_);
  auto polls = std::exchange(polls_, {});
  lock.Unlock();
  if (polls.empty()) return;
  // If the store cannot be read, there is no news.
  StoreProgress progress;
  engine()
      .Read([&](Transaction& snapshot) {
        progress = {snapshot.position(), snapshot.globals().deny_changes};
        return absl::OkStatus();
      })
      .IgnoreError();
  polls.remove_if([&](const auto& check) { return check(progress); });
  lock.Lock();
  polls_.splice(polls_.end(), polls);
}

void Hub::Conclude(const absl::Status& status) {
  traffic_.CountCall(status);
  if (absl::IsDataLoss(status)) Log(Level::kError, "damaged data", {{"error", Message(status)}});
}

}  // namespace tapledger
