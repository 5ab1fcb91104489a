#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/status.h"
#include "proto/wire.h"

namespace tapledger {

struct ClientOptions {
  // HOST:PORT of each server that shares the journal.
  std::vector<std::string> addresses;
  // PEM files. With `ca` the connection uses TLS, and with the other two mutual TLS.
  std::string ca;
  std::string certificate;
  std::string key;
  // How long a call keeps trying while no server takes it.
  std::chrono::milliseconds patience = std::chrono::seconds(15);
};

class Endpoints;

// A client of the whole API, for any thread. It finds the leader, sends a request again if its
// answer was lost, and reads at least what it has written. Sending again is safe: every change
// carries a request id, and every tap an identity.
//
// An error's reason is ReasonOf(status), from common/errors.h.
class Client {
 public:
  static absl::StatusOr<Client> Connect(ClientOptions options);

  // Calls the method whose request has that type.
  absl::Status Call(const Proto& request, Proto& response) const;

  template <typename Response>
  absl::StatusOr<Response> Call(const Proto& request) const {
    Response response;
    TL_RETURN_IF_ERROR(Call(request, response));
    return response;
  }

  // Calls a list method for one page after another, from the request's `page_token` on.
  absl::Status ForEachPage(const Proto& request, Proto& response,
                           absl::FunctionRef<absl::Status()> visit) const;

  template <typename Response>
  absl::StatusOr<Response> CallForAllPages(const Proto& request) const {
    Response all;
    Response page;
    TL_RETURN_IF_ERROR(ForEachPage(request, page, [&] {
      all.MergeFrom(page);
      return absl::OkStatus();
    }));
    all.clear_next_page_token();
    return all;
  }

  // Calls a watch method, and `visit` after each message has been read into `response`, until that
  // returns false or the stream ends. After a break it resumes where it was.
  absl::Status Watch(const Proto& request, Proto& response, absl::FunctionRef<bool()> visit) const;

 private:
  friend class TapSender;
  explicit Client(std::shared_ptr<Endpoints> endpoints) : endpoints_(std::move(endpoints)) {}

  std::shared_ptr<Endpoints> endpoints_;
};

// A request id that no other request has.
std::string NewRequestId();

}  // namespace tapledger
