// gRPC's side of a call.

#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/server_callback.h>

#include <optional>
#include <string>

#include "proto/grpc_wire.h"
#include "server/calls/hub.h"

namespace tapledger {

// gRPC's generic service presents every call as a bidirectional stream of bytes.
using Reactor = grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>;

// Each starts one kind of call, and returns a reactor that frees itself when the call is done.
// A unary call and a watch read one message: none is INVALID_ARGUMENT, and any more are ignored.
Reactor* StartUnary(Hub& hub, const Method& method, grpc::CallbackServerContext& context);
Reactor* StartWatch(Hub& hub, const Method& method, grpc::CallbackServerContext& context);
Reactor* StartTapStream(Hub& hub, const Method& method, grpc::CallbackServerContext& context);

std::optional<std::string> MetadataOf(const grpc::CallbackServerContext& context, const char* key);
Credentials CredentialsOf(const Hub& hub, const grpc::CallbackServerContext& context);

// Converts the status, and adds an error's trailing metadata to `context`.
grpc::Status ToGrpcStatus(grpc::CallbackServerContext& context, const absl::Status& status);

}  // namespace tapledger
