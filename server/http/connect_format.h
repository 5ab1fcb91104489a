// The Connect protocol's headers, messages and errors: https://connectrpc.com/docs/protocol.

#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "common/status.h"
#include "proto/wire.h"
#include "server/api/access.h"
#include "server/http/exchange.h"

namespace tapledger {

// How one call's messages are written, as its headers ask.
class ConnectFormat {
 public:
  // Nothing if the content type is not one of the two for such a method.
  static std::optional<ConnectFormat> Of(const HttpRequest& request, bool streams);
  // The response for that case.
  static HttpResponse UnsupportedType(bool streams);

  // What is wrong with the other headers, if anything.
  const absl::Status& fault() const { return fault_; }
  const std::optional<std::chrono::milliseconds>& timeout() const { return timeout_; }
  bool streams() const { return streams_; }

  // The most bytes of a body that holds a request within the caller's limit.
  size_t MaxBodyBytes(const Permit& permit) const;
  // Takes the one message out of a body, and unpacks it.
  absl::StatusOr<std::string> Unwrap(std::string body, const Permit& permit) const;
  // A field that the message does not have is an error in JSON, where it is likely a typing
  // mistake.
  absl::Status Parse(const std::string& bytes, Proto& request) const;

  absl::StatusOr<HttpResponse> UnaryResponse(const Proto& response) const;
  HttpResponse StreamHead() const;
  absl::StatusOr<std::string> StreamMessage(const Proto& response) const;
  // The whole response to a call that has sent nothing yet, unary or not.
  HttpResponse Refusal(const absl::Status& status) const;

 private:
  absl::Status ReadHeaders(const HttpRequest& request);
  absl::StatusOr<std::string> Serialize(const Proto& message) const;
  bool Packs(const std::string& bytes) const;

  bool streams_ = false;
  bool json_ = false;
  bool request_gzipped_ = false;
  bool accepts_gzip_ = false;
  std::optional<std::chrono::milliseconds> timeout_;
  absl::Status fault_;
};

// A unary call's error, with the HTTP status of its code unless another is given.
HttpResponse ConnectError(const absl::Status& status, int http_status = 0);

// The last message of a stream, which says how it ended.
std::string EndOfStream(const absl::Status& status);

}  // namespace tapledger
