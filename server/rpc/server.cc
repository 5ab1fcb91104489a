#include "server/rpc/server.h"

#include <grpc/support/log.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/security/tls_credentials_options.h>

#include <mutex>

#include "common/errors.h"
#include "common/log.h"
#include "server/calls/addresses.h"
#include "server/calls/hub.h"
#include "server/engine/jobs/claim_metrics.h"
#include "server/http/http_server.h"
#include "server/rpc/handshake_files.h"
#include "server/rpc/monitor.h"
#include "server/rpc/reactors.h"
#include "server/rpc/reflection.h"

namespace tapledger {
namespace {

// Routes every call but the health checks, by its path. The methods come from the descriptors, so a
// new one needs no code here.
class Dispatcher : public grpc::CallbackGenericService {
 public:
  explicit Dispatcher(Hub& hub) : hub_(hub) {
    for (const Method* method : ApiMethods()) methods_[PathOf(*method)] = method;
  }

  Reactor* CreateReactor(grpc::GenericCallbackServerContext* context) override {
    const auto found = methods_.find(context->method());
    if (found == methods_.end()) {
      if (context->method() == kReflectionPath) return StartReflection();
      // The base class answers UNIMPLEMENTED.
      return CallbackGenericService::CreateReactor(context);
    }
    const Method& method = *found->second;
    if (method.client_streaming()) return StartTapStream(hub_, method, *context);
    if (method.server_streaming()) return StartWatch(hub_, method, *context);
    return StartUnary(hub_, method, *context);
  }

 private:
  Hub& hub_;
  absl::flat_hash_map<std::string, const Method*> methods_;
};

// Logs gRPC's errors at most once a second, because any stranger can make a handshake fail.
void LogForGrpc(gpr_log_func_args* line) {
  static std::atomic<int64_t> last = 0;
  const int64_t second = UnixMillis(WallClock()) / 1000;
  if (line->severity == GPR_LOG_SEVERITY_ERROR && last.exchange(second) == second) return;
  Log(Level::kWarning, "gRPC reports", {{"message", line->message}});
}

std::shared_ptr<grpc::ServerCredentials> CredentialsFor(const HandshakeFiles* files) {
  if (files == nullptr) return grpc::InsecureServerCredentials();
  const HandshakeFiles::Paths tls = files->copies();
  grpc::experimental::TlsServerCredentialsOptions options(
      std::make_shared<grpc::experimental::FileWatcherCertificateProvider>(
          tls.key, tls.certificate, tls.authorities, /*refresh_interval_sec=*/1));
  options.watch_identity_key_cert_pairs();
  if (!tls.authorities.empty()) {
    options.watch_root_certs();
    options.set_cert_request_type(GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  }
  return grpc::experimental::TlsServerCredentials(options);
}

}  // namespace

struct Server::Parts {
  absl::Status Listen(const ServerSettings& settings, const std::string& host);
  absl::Status StartMonitor(const std::string& at);
  absl::Status Readiness() const;
  absl::StatusOr<std::string> Metrics() const;
  void ReportHealth() const;
  void TickLoop();

  // Null without TLS.
  std::unique_ptr<HandshakeFiles> tls;
  std::unique_ptr<Backend> backend;
  std::unique_ptr<Hub> hub;
  std::unique_ptr<grpc::CallbackGenericService> dispatcher;
  std::unique_ptr<grpc::Server> grpc;
  std::unique_ptr<HttpServer> http;
  std::unique_ptr<Monitor> monitor;
  std::string address;
  std::string monitor_host;
  std::atomic<bool> stopping = false;
  std::atomic<bool> stopped = false;
  std::thread ticker;
};

absl::Status Server::Parts::Listen(const ServerSettings& settings, const std::string& host) {
  static std::once_flag once;
  std::call_once(once, [] {
    gpr_set_log_function(LogForGrpc);
    grpc::EnableDefaultHealthCheckService(true);
  });
  if (const TlsSettings& files = settings.tls; !files.certificate.empty()) {
    TL_ASSIGN_OR_RETURN(tls, HandshakeFiles::Load({files.certificate, files.key, files.client_ca}));
  }
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(settings.listen, CredentialsFor(tls.get()), &port);
  // Otherwise a second server binds the same port, and gets half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.SetMaxReceiveMessageSize(kMaxMessageBytes);
  // A validator that loses power closes nothing; and a client may ping, to notice a stuck server.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  // On a slow link, our ping waits behind a large answer.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 120'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 400);
  // With a fixed window, what a stream can have sent and we have not read is bounded.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 256 << 10);
  builder.SetResourceQuota(grpc::ResourceQuota().Resize(size_t{1} << 30).SetMaxThreads(64));
  dispatcher = std::make_unique<Dispatcher>(*hub);
  builder.RegisterCallbackGenericService(dispatcher.get());
  grpc = builder.BuildAndStart();
  if (!grpc || port == 0) {
    return absl::UnavailableError(
        StrCat("cannot listen on ", settings.listen, ": is the port in use?"));
  }
  address = StrCat(host, ":", port);
  return absl::OkStatus();
}

// OK if the server answers reads. An outage of PostgreSQL hits all servers at once, so a balancer
// that dropped those that cannot write would be left with none.
absl::Status Server::Parts::Readiness() const {
  if (stopping) return Stopping();
  return backend->engine().broken() ? backend->engine().write_status() : absl::OkStatus();
}

absl::StatusOr<std::string> Server::Parts::Metrics() const {
  Engine& engine = backend->engine();
  MetricsText metrics;
  hub->traffic().Describe(metrics);
  engine.store().Describe(metrics);
  backend->Describe(metrics);
  if (tls) tls->Describe(metrics);
  const absl::Status writes = engine.write_status();
  metrics.Gauge("ready", "1 if it leads, or follows the journal as a standby.",
                !stopping && (writes.ok() || ReasonOf(writes) == "not_leader") ? 1 : 0);
  metrics.Gauge("leader", "1 if it takes writes.", engine.write_status().ok() ? 1 : 0);
  metrics.Gauge("clock_jumped", "1 while the wall clock is not followed.",
                engine.clock_jumped() ? 1 : 0);
  metrics.Gauge("tls_file_bad", "1 while a TLS file cannot be used.",
                hub->gatekeeper().file_is_bad() || (tls && tls->is_bad()) ? 1 : 0);
  metrics.Gauge("openid_unreachable", "1 while the OpenID provider's keys cannot be fetched.",
                hub->provider() != nullptr && hub->provider()->unreachable() ? 1 : 0);
  metrics.Gauge("http_connections", "Connections to --http that are open.",
                http ? static_cast<double>(http->connections()) : 0);
  metrics.Gauge("queued_taps", "Taps and changes that wait to be decided.",
                static_cast<double>(engine.queued()));
  metrics.Gauge("open_streams", "Streams that are open.",
                static_cast<double>(hub->throttle().streams()));
  // A failed read is ignored, because the other metrics matter most when the store cannot be read.
  engine
      .Read([&](Transaction& snapshot) {
        DescribeClaims(snapshot, metrics);
        DescribeFeeds(snapshot, engine.manual_clock() ? snapshot.now() : WallClock(), metrics);
        return absl::OkStatus();
      })
      .IgnoreError();
  return metrics.text();
}

absl::Status Server::Parts::StartMonitor(const std::string& at) {
  TL_ASSIGN_OR_RETURN(monitor_host, HostOf("--monitor", at));
  const auto page = [](const absl::Status& status) -> absl::StatusOr<std::string> {
    TL_RETURN_IF_ERROR(status);
    return "ok\n";
  };
  Monitor::Pages pages = {
      {"/metrics", [this] { return Metrics(); }},
      {"/livez",
       [this, page] { return page(backend->engine().broken() ? Readiness() : absl::OkStatus()); }},
      {"/readyz", [this, page] { return page(Readiness()); }},
      {"/leader",
       [this, page] { return page(stopping ? Readiness() : backend->engine().write_status()); }}};
  TL_ASSIGN_OR_RETURN(monitor, Monitor::Start(at, std::move(pages)));
  return absl::OkStatus();
}

void Server::Parts::ReportHealth() const {
  grpc::HealthCheckServiceInterface& health = *grpc->GetHealthCheckService();
  const bool leads = !stopping && backend->engine().write_status().ok();
  health.SetServingStatus("", Readiness().ok());
  health.SetServingStatus("liveness", !backend->engine().broken());
  health.SetServingStatus("leader", leads);
  for (const auto* service : ApiServices()) health.SetServingStatus(service->full_name(), leads);
}

void Server::Parts::TickLoop() {
  absl::Status reported = absl::UnknownError("");
  for (int tick = 1; !stopped; ++tick) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    if (tls && tick % 100 == 0) tls->Refresh();
    hub->Tick();
    const absl::Status status = backend->engine().write_status();
    if (!stopping && std::exchange(reported, status) != status) ReportHealth();
    if (tick % 100 != 0) continue;
    hub->Review();
    if (http) http->Refresh();
  }
}

Server::Server(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(ServerSettings settings) {
  TL_ASSIGN_OR_RETURN(const std::string host, HostOf("--listen", settings.listen));
  TL_ASSIGN_OR_RETURN(std::unique_ptr<Gatekeeper> gatekeeper, Gatekeeper::Make(settings.tls));
  if (!IsLoopback(host) && !gatekeeper->checks() && !settings.trust_everyone) {
    return Invalid("on ", settings.listen,
                   " anybody on the network could move money. Give --tls-cert, "
                   "--tls-key and --tls-client-ca, or else --insecure-trust-everyone");
  }
  if (settings.trust_everyone && !settings.openid.issuer.empty()) {
    return Invalid("--insecure-trust-everyone does not go with --oidc-issuer");
  }
  TL_RETURN_IF_ERROR(HttpServer::Check(settings));
  TL_ASSIGN_OR_RETURN(std::unique_ptr<OpenIdProvider> provider,
                      OpenIdProvider::Start(settings.openid));
  storage::SharedJournalOptions& shared = settings.backend.engine.store.shared;
  if (!shared.url.empty() && shared.address.empty()) {
    if (settings.listen.ends_with(":0") || host == "0.0.0.0" || host == "[::]") {
      return Invalid("with --journal, clients must be told where this server is: give --advertise");
    }
    shared.address = settings.listen;
  }
  if (!shared.address.empty()) TL_RETURN_IF_ERROR(HostOf("--advertise", shared.address).status());

  std::unique_ptr<Server> server(new Server(std::make_unique<Parts>()));
  Parts& parts = *server->parts_;
  TL_ASSIGN_OR_RETURN(parts.backend, Backend::Open(settings.backend));
  parts.hub =
      std::make_unique<Hub>(*parts.backend, std::move(gatekeeper), std::move(provider), settings);
  TL_RETURN_IF_ERROR(parts.Listen(settings, host));
  parts.ReportHealth();
  absl::StatusOr<std::unique_ptr<HttpServer>> http = nullptr;
  if (!settings.http.listen.empty()) http = HttpServer::Start(*parts.hub, settings);
  const absl::Status http_status = http.status();
  parts.http = std::move(http).value_or(nullptr);
  // Calls that have come in by now need the ticks in order to end.
  parts.ticker = NamedThread("tick", [&parts] { parts.TickLoop(); });
  TL_RETURN_IF_ERROR(http_status);
  if (!settings.monitor.empty()) TL_RETURN_IF_ERROR(parts.StartMonitor(settings.monitor));
  return server;
}

void Server::StopServing() {
  // A client that does not take its last answers has this long.
  constexpr std::chrono::seconds kGrace(3);
  Parts& parts = *parts_;
  if (parts.stopping.exchange(true)) return;
  if (parts.grpc) {
    parts.grpc->GetHealthCheckService()->Shutdown();
    parts.hub->EndAllStreams();
    const auto deadline = std::chrono::system_clock::now() + kGrace;
    std::thread http = NamedThread("http-stop", [&] {
      if (parts.http) parts.http->Stop(kGrace);
    });
    parts.grpc->Shutdown(deadline);
    http.join();
  }
  parts.stopped = true;
  if (parts.ticker.joinable()) parts.ticker.join();
  parts.monitor.reset();
}

Server::~Server() { StopServing(); }

absl::Status Server::Stop() {
  StopServing();
  return parts_->backend->Stop();
}

const std::string& Server::address() const { return parts_->address; }

std::string Server::monitor_address() const {
  return parts_->monitor ? StrCat(parts_->monitor_host, ":", parts_->monitor->port()) : "";
}

std::string Server::http_address() const { return parts_->http ? parts_->http->address() : ""; }

Backend& Server::backend() { return *parts_->backend; }

}  // namespace tapledger
