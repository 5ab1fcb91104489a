#include "server/rpc/hub.h"

#include <google/protobuf/unknown_field_set.h>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "common/errors.h"
#include "common/log.h"

namespace tapledger {
namespace {

// This is enough for the largest batch of taps, each with the longest fields.
constexpr size_t kMaxTapMessageBytes = size_t{5} << 20;

std::string ChainOf(const grpc::CallbackServerContext& context) {
  std::string chain;
  const std::shared_ptr<const grpc::AuthContext> peer = context.auth_context();
  for (const char* property : {"x509_pem_cert", "x509_pem_cert_chain"}) {
    for (const grpc::string_ref& pem : peer->FindPropertyValues(property))
      chain.append(pem.data(), pem.size());
  }
  return chain;
}

// A google.rpc.Status with one google.rpc.ErrorInfo, which is where gRPC's libraries look.
std::string ErrorDetails(int code, const std::string& message, const std::string& reason) {
  const auto pair = [](const std::string& first, const std::string& second) {
    google::protobuf::UnknownFieldSet fields;
    fields.AddLengthDelimited(1, first);
    fields.AddLengthDelimited(2, second);
    std::string bytes;
    fields.SerializeToString(&bytes);
    return bytes;
  };
  google::protobuf::UnknownFieldSet status;
  status.AddVarint(1, code);
  status.AddLengthDelimited(2, message);
  status.AddLengthDelimited(3, pair("type.googleapis.com/google.rpc.ErrorInfo",
                                    pair(absl::AsciiStrToUpper(reason), "tapledger")));
  std::string bytes;
  status.SerializeToString(&bytes);
  return bytes;
}

// A status travels in metadata, of which a client accepts 8 KiB. The message is in there twice, and
// escaping makes it longer.
std::string Shortened(string_view message) {
  constexpr size_t kMaxBytes = 1500;
  if (message.size() <= kMaxBytes) return std::string(message);
  message = message.substr(0, kMaxBytes);
  while (!IsUtf8(message)) message.remove_suffix(1);
  return StrCat(message, "...");
}

}  // namespace

Hub::Hub(Backend& backend, std::unique_ptr<Gatekeeper> gatekeeper, const Limits& limits)
    : gatekeeper_(std::move(gatekeeper)),
      throttle_(limits),
      traffic_(backend),
      api_(backend),
      watchers_("watch", 2, limits.streams) {}

absl::StatusOr<Permit> Hub::Admit(const grpc::CallbackServerContext& context,
                                  const Method& method) {
  // Server::Start allows this only on loopback, or with --insecure-trust-everyone.
  if (!gatekeeper_->checks()) return Permit::Authorize(Caller::AnonymousAdmin(), method);
  TL_ASSIGN_OR_RETURN(Caller caller, gatekeeper_->Identify(ChainOf(context)));
  TL_ASSIGN_OR_RETURN(Permit permit, Permit::Authorize(std::move(caller), method));
  TL_RETURN_IF_ERROR(throttle_.Spend(permit.caller(), 1));
  return permit;
}

absl::Status Hub::Open(const grpc::CallbackServerContext& context, const Caller& caller,
                       std::shared_ptr<OpenStream> stream) {
  std::string chain = gatekeeper_->checks() ? ChainOf(context) : "";
  const MutexLock lock(mutex_);
  if (stopping_) return Stopping();
  TL_RETURN_IF_ERROR(throttle_.OpenStream(caller));
  OpenStream* key = stream.get();
  streams_.emplace(key, Entry{std::move(stream), caller, std::move(chain)});
  return absl::OkStatus();
}

void Hub::Close(OpenStream* stream) {
  const MutexLock lock(mutex_);
  if (const auto entry = streams_.extract(stream)) throttle_.CloseStream(entry.mapped().caller);
}

std::vector<Hub::Entry> Hub::Entries() {
  const MutexLock lock(mutex_);
  std::vector<Entry> entries;
  entries.reserve(streams_.size());
  for (const auto& [key, entry] : streams_) entries.push_back(entry);
  return entries;
}

void Hub::EndAllStreams() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  for (const Entry& entry : Entries()) entry.stream->End(Stopping(), /*abruptly=*/false);
}

void Hub::Review() {
  if (!gatekeeper_->Refresh()) return;
  for (const Entry& entry : Entries()) {
    const absl::Status status = gatekeeper_->Identify(entry.chain).status();
    if (status.ok()) continue;
    Log(Level::kInfo, "ending a stream",
        {{"client", entry.caller.name}, {"cause", Message(status)}});
    entry.stream->End(status, /*abruptly=*/true);
  }
}

absl::Status Hub::AcceptTaps(const Caller& caller, grpc::ByteBuffer& message, TapBatch& batch) {
  if (message.Length() > kMaxTapMessageBytes) {
    return Invalid("a message of taps is over the limit of ", kMaxTapMessageBytes, " bytes");
  }
  // Streams stop reading when the queue is full, so only a flood of new ones gets this far.
  if (engine().queued() >= 2 * Engine::kMaxQueued) return Overloaded();
  // Reusing this thread's message saves allocating its parts. A malformed one may be huge, so it is
  // not kept.
  thread_local v1::StreamTapsRequest request;
  absl::Status status = FromBuffer(message, request);
  if (status.ok()) status = batch.Read(request, engine().manual_clock());
  if (!status.ok() || batch.taps().size() < batch.size()) request = {};
  TL_RETURN_IF_ERROR(status);
  traffic_.NoteDevices(batch);
  return throttle_.Spend(caller, batch.size());
}

const Proto& Hub::Acknowledge(const TapBatch& batch) {
  traffic_.CountTaps(batch);
  thread_local v1::StreamTapsResponse response;
  response.Clear();
  batch.Write(response);
  response.set_position(engine().store().Read().position());
  return response;
}

absl::StatusOr<storage::Position> Hub::WantedPosition(const grpc::CallbackServerContext& context) {
  const auto found = context.client_metadata().find(kPositionKey);
  storage::Position position = 0;
  if (found == context.client_metadata().end() ||
      absl::SimpleAtoi({found->second.data(), found->second.size()}, &position)) {
    return position;
  }
  return Invalid(kPositionKey, " is not a number");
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

grpc::Status Hub::Conclude(grpc::CallbackServerContext& context, const absl::Status& status) {
  traffic_.CountCall(status);
  if (status.ok()) return grpc::Status::OK;
  if (absl::IsDataLoss(status)) Log(Level::kError, "damaged data", {{"error", Message(status)}});
  const std::string reason = ReasonOf(status);
  context.AddTrailingMetadata(kReasonKey, reason);
  if (const std::string leader = LeaderIn(status); !leader.empty())
    context.AddTrailingMetadata(kLeaderKey, leader);
  const std::string message = Shortened(status.message());
  return {static_cast<grpc::StatusCode>(status.code()), message,
          ErrorDetails(status.raw_code(), message, reason)};
}

}  // namespace tapledger
