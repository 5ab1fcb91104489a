#include "server/http/http_server.h"

#include <filesystem>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "common/errors.h"
#include "server/calls/addresses.h"
#include "server/http/connect_call.h"
#include "server/http/connect_format.h"
#include "server/http/console_pages.h"
#include "server/http/listener.h"
#include "server/http/site_guard.h"
#include "server/http/tls_context.h"

namespace tapledger {

struct HttpServer::Parts {
  Parts(Hub& hub, SiteGuard guard, const HttpSettings& settings)
      : hub(hub), guard(std::move(guard)), console(settings.console_folder, hub.provider()) {
    for (const Method* method : ApiMethods()) methods[PathOf(*method)] = method;
  }

  void Route(const std::shared_ptr<Exchange>& exchange) const;

  Hub& hub;
  const SiteGuard guard;
  const ConsolePages console;
  absl::flat_hash_map<std::string, const Method*> methods;
  std::unique_ptr<TlsContext> tls;
  std::string address;
  // It comes last so that it is destroyed first: its threads use the other members.
  std::unique_ptr<HttpListener> listener;
};

void HttpServer::Parts::Route(const std::shared_ptr<Exchange>& exchange) const {
  const HttpRequest& request = exchange->request();
  const absl::StatusOr<HttpHeaders> cors = guard.Check(request);
  HttpHeaders common = cors.value_or(HttpHeaders());
  common.emplace_back("X-Content-Type-Options", "nosniff");
  exchange->SetCommonHeaders(std::move(common));
  if (!cors.ok()) return exchange->Respond(ConnectError(cors.status()));
  if (request.method == "OPTIONS") return exchange->Respond(SiteGuard::Preflight());

  const auto found = methods.find(request.path);
  const bool is_method = found != methods.end();
  if (request.method == "POST") {
    if (is_method) return ServeConnectCall(hub, *found->second, exchange);
    return exchange->Respond(
        ConnectError(Failure(absl::StatusCode::kUnimplemented, "unknown_method",
                             StrCat(Quoted(request.path),
                                    " is not a method, such as /tapledger.v1.CardService/GetCard")),
                     404));
  }
  if (!is_method && (request.method == "GET" || request.method == "HEAD")) {
    return exchange->Respond(console.Get(request));
  }
  const std::string allowed = is_method ? "POST" : "GET, HEAD";
  HttpResponse response =
      ConnectError(absl::UnimplementedError(
                       StrCat("this path takes ", allowed, ", not ", Quoted(request.method))),
                   405);
  response.headers.emplace_back("Allow", allowed);
  exchange->Respond(std::move(response));
}

absl::Status HttpServer::Check(const ServerSettings& settings) {
  const HttpSettings& http = settings.http;
  if (http.listen.empty()) {
    if (http.origins.empty() && http.console_folder.empty()) return absl::OkStatus();
    return Invalid("--http-origin and --console-dir need --http");
  }
  TL_ASSIGN_OR_RETURN(const std::string host, HostOf("--http", http.listen));
  const bool tls = !settings.tls.certificate.empty();
  const bool checks = !settings.tls.client_ca.empty() || !settings.openid.issuer.empty();
  if (!IsLoopback(host) && !tls) {
    return Invalid("without TLS, --http listens on loopback only. For ", http.listen,
                   " give --tls-cert and --tls-key");
  }
  if (!IsLoopback(host) && !checks && !settings.trust_everyone) {
    return Invalid("on ", http.listen,
                   " anybody on the network could move money. Give --oidc-issuer or "
                   "--tls-client-ca, or else --insecure-trust-everyone");
  }
  std::error_code ignored;
  if (!http.console_folder.empty() &&
      !std::filesystem::is_directory(http.console_folder, ignored)) {
    return Invalid("--console-dir: ", http.console_folder, " is not a folder");
  }
  return SiteGuard::Make(http.origins, tls).status();
}

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(Hub& hub,
                                                              const ServerSettings& settings) {
  TL_RETURN_IF_ERROR(Check(settings));
  TL_ASSIGN_OR_RETURN(const std::string host, HostOf("--http", settings.http.listen));
  const bool tls = !settings.tls.certificate.empty();
  TL_ASSIGN_OR_RETURN(SiteGuard guard, SiteGuard::Make(settings.http.origins, tls));
  auto parts = std::make_unique<Parts>(hub, std::move(guard), settings.http);
  if (tls) {
    parts->tls = std::make_unique<TlsContext>(settings.tls);
    TL_RETURN_IF_ERROR(parts->tls->Load());
  }
  const auto route = [it = parts.get()](const std::shared_ptr<Exchange>& exchange) {
    it->Route(exchange);
  };
  TL_ASSIGN_OR_RETURN(parts->listener,
                      HttpListener::Start(settings.http.listen, parts->tls.get(), route));
  parts->address = StrCat(host, ":", parts->listener->port());
  return std::unique_ptr<HttpServer>(new HttpServer(std::move(parts)));
}

HttpServer::HttpServer(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

HttpServer::~HttpServer() = default;

void HttpServer::Stop(std::chrono::milliseconds grace) { parts_->listener->Stop(grace); }

void HttpServer::Refresh() {
  // The Gatekeeper reads the same files, and reports a bad one.
  if (parts_->tls) parts_->tls->Load().IgnoreError();
}

const std::string& HttpServer::address() const { return parts_->address; }

size_t HttpServer::connections() const { return parts_->listener->connections(); }

}  // namespace tapledger
