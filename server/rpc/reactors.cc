#include "server/rpc/reactors.h"

#include <google/protobuf/unknown_field_set.h>

#include <memory>

#include "common/errors.h"
#include "server/calls/messages.h"
#include "server/calls/unary_call.h"
#include "server/calls/watch_call.h"

namespace tapledger {
namespace {

// A google.rpc.Status with one google.rpc.ErrorInfo.
std::string ErrorDetails(const absl::Status& status) {
  google::protobuf::UnknownFieldSet any;
  any.AddLengthDelimited(1, StrCat("type.googleapis.com/", kErrorInfoType));
  any.AddLengthDelimited(2, ErrorInfoOf(status));
  google::protobuf::UnknownFieldSet details;
  details.AddVarint(1, status.raw_code());
  details.AddLengthDelimited(2, ShortMessage(status));
  any.SerializeToString(details.AddLengthDelimited(3));
  std::string bytes;
  details.SerializeToString(&bytes);
  return bytes;
}

class UnaryReactor : public Reactor, private UnaryCall {
 public:
  UnaryReactor(Hub& hub, const Method& method, grpc::CallbackServerContext& context)
      : UnaryCall(hub, method), hub_(hub), context_(context) {
    StartRead(&incoming_);
  }

  // After a failed read the buffer is invalid, and parsing it fails.
  void OnReadDone(bool /*ok*/) override {
    const Credentials credentials = CredentialsOf(hub_, context_);
    hub_.AwaitKeys(credentials, [this, credentials] {
      Begin(credentials, incoming_.Length(), MetadataOf(context_, kPositionKey));
    });
  }

  void OnDone() override { delete this; }

 private:
  absl::Status Parse(Proto& request) override { return FromBuffer(incoming_, request); }

  void Answer(const absl::Status& status) override {
    if (!status.ok()) return Finish(ToGrpcStatus(context_, status));
    outgoing_ = ToBuffer(response());
    context_.AddTrailingMetadata(kPositionKey, StrCat(position()));
    StartWriteAndFinish(&outgoing_, {}, grpc::Status::OK);
  }

  Hub& hub_;
  grpc::CallbackServerContext& context_;
  grpc::ByteBuffer incoming_;
  grpc::ByteBuffer outgoing_;
};

class WatchReactor : public Reactor, public WatchCall {
 public:
  WatchReactor(Hub& hub, const Method& method, grpc::CallbackServerContext& context)
      : WatchCall(hub, method), context_(context) {}

  void Start() {
    self_ = shared_from_this();
    StartRead(&incoming_);
  }

  // After a failed read the buffer is invalid, and parsing it fails.
  void OnReadDone(bool /*ok*/) override {
    const Credentials credentials = CredentialsOf(hub(), context_);
    hub().AwaitKeys(credentials, [self = self_, credentials, bytes = incoming_.Length()] {
      self->Begin(credentials, bytes);
    });
  }

  void OnWriteDone(bool ok) override { OnSent(ok); }
  void OnCancel() override { OnClientGone(); }

  void OnDone() override {
    hub().Close(this);
    const std::shared_ptr<WatchCall> last = std::move(self_);
  }

 private:
  absl::Status Parse(Proto& request) override { return FromBuffer(incoming_, request); }

  absl::Status Send(const Proto& response) override {
    outgoing_ = ToBuffer(response);
    StartWrite(&outgoing_);
    return absl::OkStatus();
  }

  void CancelSend() override { context_.TryCancel(); }
  void Conclude(const absl::Status& status) override { Finish(ToGrpcStatus(context_, status)); }

  grpc::CallbackServerContext& context_;
  // Keeps the stream alive until gRPC calls OnDone.
  std::shared_ptr<WatchCall> self_;
  // Each belongs to the one read or write in flight.
  grpc::ByteBuffer incoming_;
  grpc::ByteBuffer outgoing_;
};

}  // namespace

Reactor* StartUnary(Hub& hub, const Method& method, grpc::CallbackServerContext& context) {
  return new UnaryReactor(hub, method, context);
}

Reactor* StartWatch(Hub& hub, const Method& method, grpc::CallbackServerContext& context) {
  const auto stream = std::make_shared<WatchReactor>(hub, method, context);
  stream->Start();
  return stream.get();
}

std::optional<std::string> MetadataOf(const grpc::CallbackServerContext& context, const char* key) {
  const auto found = context.client_metadata().find(key);
  if (found == context.client_metadata().end()) return std::nullopt;
  return std::string(found->second.data(), found->second.size());
}

Credentials CredentialsOf(const Hub& hub, const grpc::CallbackServerContext& context) {
  Credentials credentials;
  if (hub.provider() != nullptr) {
    credentials.authorization = MetadataOf(context, "authorization").value_or("");
  }
  if (!hub.gatekeeper().checks()) return credentials;
  const std::shared_ptr<const grpc::AuthContext> peer = context.auth_context();
  for (const char* property : {"x509_pem_cert", "x509_pem_cert_chain"}) {
    for (const grpc::string_ref& pem : peer->FindPropertyValues(property)) {
      credentials.chain.append(pem.data(), pem.size());
    }
  }
  return credentials;
}

grpc::Status ToGrpcStatus(grpc::CallbackServerContext& context, const absl::Status& status) {
  if (status.ok()) return grpc::Status::OK;
  context.AddTrailingMetadata(kReasonKey, ReasonOf(status));
  if (const std::string leader = LeaderIn(status); !leader.empty()) {
    context.AddTrailingMetadata(kLeaderKey, leader);
  }
  return {static_cast<grpc::StatusCode>(status.code()), ShortMessage(status), ErrorDetails(status)};
}

}  // namespace tapledger
