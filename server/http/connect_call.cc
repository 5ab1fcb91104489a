#include "server/http/connect_call.h"

#include <optional>
#include <string>
#include <utility>

#include "server/calls/messages.h"
#include "server/calls/unary_call.h"
#include "server/calls/watch_call.h"
#include "server/http/connect_format.h"

namespace tapledger {
namespace {

// A call whose headers have been read.
struct ConnectCall {
  Hub& hub;
  const Method& method;
  std::shared_ptr<Exchange> exchange;
  ConnectFormat format;
  Credentials credentials;

  void Refuse(const absl::Status& status) const {
    hub.Conclude(status);
    exchange->Respond(format.Refusal(status));
  }
};

class ConnectUnary : public UnaryCall {
 public:
  ConnectUnary(const ConnectCall& call, std::string message)
      : UnaryCall(call.hub, call.method), call_(call), message_(std::move(message)) {}

  static void Start(const ConnectCall& call, std::string message) {
    if (call.format.timeout()) {
      call.exchange->SetAlarm(*call.format.timeout(), [exchange = call.exchange] {
        exchange->Respond(ConnectError(absl::DeadlineExceededError(
            "Connect-Timeout-Ms has passed, and a change may still be made: send it again with the "
            "same request id")));
      });
    }
    std::optional<std::string> position = call.exchange->request().Header(kPositionKey);
    if (position->empty()) position.reset();
    const size_t size = message.size();
    const auto unary = std::make_shared<ConnectUnary>(call, std::move(message));
    unary->self_ = unary;
    unary->Begin(call.credentials, size, position);
  }

 private:
  absl::Status Parse(Proto& request) override {
    return call_.format.Parse(std::exchange(message_, {}), request);
  }

  // This may be the journal's thread, which must not be kept for writing JSON.
  void Answer(const absl::Status& status) override {
    const std::shared_ptr<Exchange> exchange = call_.exchange;
    exchange->Offload([self = std::move(self_), status] { self->Respond(status); });
  }

  void Respond(const absl::Status& status) {
    if (!status.ok()) return call_.exchange->Respond(ConnectError(status));
    absl::StatusOr<HttpResponse> http = call_.format.UnaryResponse(response());
    if (!http.ok()) return call_.exchange->Respond(ConnectError(http.status()));
    http->headers.emplace_back(kPositionKey, StrCat(position()));
    call_.exchange->Respond(*std::move(http));
  }

  const ConnectCall call_;
  std::string message_;
  // Keeps the call alive until it is answered.
  std::shared_ptr<ConnectUnary> self_;
};

class ConnectWatch : public WatchCall {
 public:
  ConnectWatch(const ConnectCall& call, std::string message)
      : WatchCall(call.hub, call.method), call_(call), message_(std::move(message)) {}

  static void Start(const ConnectCall& call, std::string message) {
    const size_t size = message.size();
    const auto watch = std::make_shared<ConnectWatch>(call, std::move(message));
    call.exchange->BeginStream(call.format.StreamHead(), [watch] { watch->OnClientGone(); });
    if (call.format.timeout()) {
      call.exchange->SetAlarm(*call.format.timeout(), [watch] {
        watch->End(absl::DeadlineExceededError("Connect-Timeout-Ms has passed"),
                   /*abruptly=*/false);
      });
    }
    watch->Begin(call.credentials, size);
  }

 private:
  absl::Status Parse(Proto& request) override {
    return call_.format.Parse(std::exchange(message_, {}), request);
  }

  absl::Status Send(const Proto& response) override {
    TL_ASSIGN_OR_RETURN(std::string bytes, call_.format.StreamMessage(response));
    call_.exchange->Write(std::move(bytes),
                          [self = shared_from_this()](bool ok) { self->OnSent(ok); });
    return absl::OkStatus();
  }

  void CancelSend() override { call_.exchange->Abort(); }

  void Conclude(const absl::Status& status) override {
    hub().Close(this);
    call_.exchange->EndStream(EndOfStream(status));
  }

  const ConnectCall call_;
  std::string message_;
};

// The caller is checked before its body is read, as that sets the limit on the body; and again when
// the call begins.
void ReadConnectRequest(const ConnectCall& call) {
  const absl::StatusOr<Permit> permit = call.hub.Authorize(call.credentials, call.method);
  if (!permit.ok()) return call.Refuse(permit.status());
  call.exchange->ReadBody(
      call.format.MaxBodyBytes(*permit), [call, permit = *permit](std::optional<std::string> body) {
        if (!body) return call.Refuse(RequestTooLarge(permit));
        absl::StatusOr<std::string> message = call.format.Unwrap(*std::move(body), permit);
        if (!message.ok()) return call.Refuse(message.status());
        if (call.format.streams()) return ConnectWatch::Start(call, *std::move(message));
        ConnectUnary::Start(call, *std::move(message));
      });
}

}  // namespace

void ServeConnectCall(Hub& hub, const Method& method, const std::shared_ptr<Exchange>& exchange) {
  const HttpRequest& request = exchange->request();
  const std::optional<ConnectFormat> format = ConnectFormat::Of(request, method.server_streaming());
  if (method.client_streaming()) {
    const absl::Status status = absl::UnimplementedError(
        StrCat(method.name(), " streams both ways, which takes gRPC: over HTTP, use SubmitTaps"));
    return exchange->Respond(format ? format->Refusal(status) : ConnectError(status));
  }
  if (!format) return exchange->Respond(ConnectFormat::UnsupportedType(method.server_streaming()));
  const ConnectCall call{
      hub, method, exchange, *format, {request.chain, request.Header("authorization")}};
  if (!format->fault().ok()) return call.Refuse(format->fault());
  hub.AwaitKeys(call.credentials, [call] { ReadConnectRequest(call); });
}

}  // namespace tapledger
