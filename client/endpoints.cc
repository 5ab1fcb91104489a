#include "client/endpoints.h"

#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <thread>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "common/errors.h"
#include "io/byte_source.h"

namespace tapledger {
namespace {

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> ChannelCredentialsFor(
    const ClientOptions& options) {
  if (options.certificate.empty() != options.key.empty() ||
      (options.ca.empty() && !options.key.empty())) {
    return Invalid("a client certificate needs its key, and the server's authority");
  }
  if (options.ca.empty()) return grpc::InsecureChannelCredentials();
  grpc::SslCredentialsOptions files;
  for (const auto& [path, into] : {std::pair(&options.ca, &files.pem_root_certs),
                                   std::pair(&options.certificate, &files.pem_cert_chain),
                                   std::pair(&options.key, &files.pem_private_key)}) {
    if (path->empty()) continue;
    TL_ASSIGN_OR_RETURN(*into, ReadFile(*path, size_t{16} << 20));
  }
  return grpc::SslCredentials(files);
}

std::string Trailer(const grpc::ClientContext& context, const char* key) {
  const auto& trailers = context.GetServerTrailingMetadata();
  const auto found = trailers.find(key);
  return found == trailers.end() ? "" : std::string(found->second.data(), found->second.size());
}

}  // namespace

absl::StatusOr<std::shared_ptr<Endpoints>> Endpoints::Make(ClientOptions options) {
  if (options.addresses.empty()) return Invalid("no server address is given");
  // It travels in metadata, where gRPC aborts on anything but ASCII.
  if (!std::all_of(options.token.begin(), options.token.end(), absl::ascii_isgraph)) {
    return Invalid("the token has a space or a character that no token has");
  }
  TL_ASSIGN_OR_RETURN(const auto credentials, ChannelCredentialsFor(options));
  for (const auto& [name, time] : {std::pair("connect_timeout", options.connect_timeout),
                                   std::pair("keepalive_timeout", options.keepalive_timeout),
                                   std::pair("check_interval", options.check_interval)}) {
    if (time < std::chrono::milliseconds(100) || time > std::chrono::hours(24)) {
      return Invalid(name, " must be from 100 milliseconds to 24 hours");
    }
  }
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(kMaxMessageBytes);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // We send again ourselves, so gRPC need not keep a copy.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 500);
  // A dead link closes no connection, so keepalive pings must find it. Despite its name, the
  // minimum reconnect backoff is how long a connection may take to open.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, options.keepalive_timeout.count());
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, options.connect_timeout.count());
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  std::shared_ptr<Endpoints> endpoints(new Endpoints(std::move(options)));
  Endpoints* self = endpoints.get();
  const auto connect = [self, credentials = credentials, arguments](size_t index) {
    return grpc::CreateCustomChannel(self->options_.addresses[index], credentials, arguments);
  };
  for (size_t index = 0; index < self->options_.addresses.size(); ++index) {
    self->stubs_.emplace_back(self->channels_.emplace_back(connect(index)));
  }
  const auto move_on = [self](size_t silent, size_t leader) {
    self->current_.compare_exchange_strong(silent, leader);
  };
  self->lookout_ = std::make_unique<Lookout>(Lookout::Servers{self->channels_, connect, move_on},
                                             self->options_.check_interval);
  return endpoints;
}

void Endpoints::Prepare(grpc::ClientContext& context) const {
  if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
}

absl::Status Endpoints::Conclude(size_t index, const grpc::Status& status,
                                 const grpc::ClientContext& context) {
  const std::string reason = Trailer(context, kReasonKey);
  if (status.ok() || !reason.empty()) reached_ = true;
  if (uint64_t position = 0; absl::SimpleAtoi(Trailer(context, kPositionKey), &position))
    Saw(position);
  if (status.ok()) return absl::OkStatus();

  const std::vector<std::string>& addresses = options_.addresses;
  const std::string leader = Trailer(context, kLeaderKey);
  if (status.error_code() == grpc::UNAVAILABLE || reason == "cursor_ahead") {
    // Follow a redirect only to an address that we were given, because the certificates were
    // checked for those.
    const size_t named = std::find(addresses.begin(), addresses.end(), leader) - addresses.begin();
    size_t expected = index;
    current_.compare_exchange_strong(
        expected, named < addresses.size() ? named : (index + 1) % addresses.size());
  }
  const auto code = static_cast<absl::StatusCode>(status.error_code());
  if (!reason.empty()) {
    const char* advice = IsStranger(leader) ? ", which is not among the addresses given" : "";
    return WithLeader(Failure(code, reason, StrCat(status.error_message(), advice)), leader);
  }
  if (code != absl::StatusCode::kUnavailable) return {code, status.error_message()};
  return Failure(code, "unreachable",
                 StrCat("no server answers at ", addresses[index], ". Is it running, and ",
                        options_.ca.empty() ? "without TLS" : "does it take these certificates",
                        "? (", status.error_message(), ")"));
}

bool Endpoints::ShouldRetry(const absl::Status& status, Clock::time_point since) const {
  const std::string reason = ReasonOf(status);
  const bool several = options_.addresses.size() > 1;
  // A server that is shutting down cancels what it has not finished.
  const bool passing = absl::IsUnavailable(status) || absl::IsCancelled(status) ||
                       reason == "overloaded" || reason == "rate_limited" ||
                       reason == "too_many_streams" || (several && reason == "cursor_ahead");
  // An address at which nothing has ever answered is more likely wrong than restarting. A leader
  // that we cannot go to is waited for only as long as a takeover would take.
  auto patience = options_.patience;
  if (!reached_) patience = std::min(patience, std::chrono::milliseconds(several ? 15'000 : 3000));
  if (IsStranger(LeaderIn(status))) patience = std::min(patience, std::chrono::milliseconds(5000));
  return passing && Clock::now() - since < patience;
}

bool Endpoints::IsStranger(const std::string& leader) const {
  const std::vector<std::string>& known = options_.addresses;
  return !leader.empty() && std::find(known.begin(), known.end(), leader) == known.end();
}

void Endpoints::Pause() const {
  const auto until = std::chrono::system_clock::now() + kPause;
  // A channel only gets on with connecting while some thread waits on it.
  channels_[current_]->WaitForConnected(until);
  std::this_thread::sleep_until(until);
}

void Endpoints::Saw(uint64_t position) {
  reached_ = true;
  for (uint64_t known = position_;
       known < position && !position_.compare_exchange_weak(known, position);) {
  }
}

}  // namespace tapledger
