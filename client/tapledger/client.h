#pragma once

#include <google/protobuf/message.h>

#include <chrono>
#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace tapledger {

struct ClientOptions {
  // HOST:PORT of each server that shares the journal.
  std::vector<std::string> addresses;
  // PEM files. With `ca` the connection uses TLS, and with the other two mutual TLS.
  std::string ca;
  std::string certificate;
  std::string key;
  // How long a call keeps trying after its first failure. The default outlasts a failover of
  // PostgreSQL under Patroni.
  std::chrono::milliseconds patience = std::chrono::seconds(45);
  // How long Call waits for one answer; zero for as long as the server is alive.
  std::chrono::milliseconds deadline{};
  // An access token of the server's OpenID Connect provider, to send with every call.
  std::string token;
  // How long a connection may take to open, with its TLS handshake.
  std::chrono::milliseconds connect_timeout = std::chrono::seconds(10);
  // How long a ping may go unanswered before its connection counts as dead. A ping waits behind all
  // that was sent before it, so this must cover the largest message on the slowest link.
  std::chrono::milliseconds keepalive_timeout = std::chrono::minutes(2);
  // With several addresses, how often a server that has calls is checked. One that stays silent for
  // twice as long is left as soon as another says that it leads. A slow link is no reason to leave.
  std::chrono::milliseconds check_interval = std::chrono::seconds(1);
};

class Endpoints;

// A client of the whole API, which any thread may use. It finds the leader, retries a request whose
// answer was lost, and reads its own writes. Retrying is safe: what moves money carries a request
// id as its idempotency key, and every tap has an identity.
class Client {
 public:
  using Proto = google::protobuf::Message;

  static absl::StatusOr<Client> Connect(ClientOptions options);

  // Calls the method whose request has that type.
  absl::Status Call(const Proto& request, Proto& response) const;

  template <typename Response>
  absl::StatusOr<Response> Call(const Proto& request) const {
    Response response;
    if (absl::Status status = Call(request, response); !status.ok()) return status;
    return response;
  }

  // Calls a list method for one page after another, from the request's `page_token` on.
  absl::Status ForEachPage(const Proto& request, Proto& response,
                           absl::FunctionRef<absl::Status()> visit) const;

  // The same, with the items of all the pages in `all`.
  absl::Status CallForAllPages(const Proto& request, Proto& all) const;

  template <typename Response>
  absl::StatusOr<Response> CallForAllPages(const Proto& request) const {
    Response all;
    if (absl::Status status = CallForAllPages(request, all); !status.ok()) return status;
    return all;
  }

  // Calls a watch method, and `visit` after each message has been read into `response`, until that
  // returns false or the stream ends. After a break it resumes where it was.
  absl::Status Watch(const Proto& request, Proto& response, absl::FunctionRef<bool()> visit) const;

  // The same, but any thread can end it through `stop`, also while it waits for a message or for a
  // server. It then returns CANCELLED.
  absl::Status Watch(const Proto& request, Proto& response, absl::FunctionRef<bool()> visit,
                     const std::stop_token& stop) const;

 private:
  friend class TapSender;
  explicit Client(std::shared_ptr<Endpoints> endpoints) : endpoints_(std::move(endpoints)) {}

  std::shared_ptr<Endpoints> endpoints_;
};

// An error's reason, for programs, such as "unknown_card"; or else its code in lower case.
std::string ReasonOf(const absl::Status& status);

// A request id that no other request has.
std::string NewRequestId();

}  // namespace tapledger
