// One HTTP request and its response, apart from the library that carries them.

#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "common/text.h"

namespace tapledger {

struct HttpRequest {
  std::string method;
  // As it was sent, without its query.
  std::string path;
  // By their names in lower case. The values of a header that repeats are joined with commas.
  std::map<std::string, std::string> headers;
  // The client's certificates in PEM, its own first. Nobody has checked who issued them.
  std::string chain;

  // Empty if there is none.
  std::string Header(const std::string& name) const {
    const auto found = headers.find(name);
    return found != headers.end() ? found->second : "";
  }
};

using HttpHeaders = std::vector<std::pair<std::string, std::string>>;

struct HttpResponse {
  int status = 200;
  HttpHeaders headers;
  std::string body;
};

// Any thread may call it, and no call blocks. It must be answered, by Respond or by BeginStream and
// EndStream. What comes after the answer, or after the client has gone, is ignored.
class Exchange {
 public:
  virtual ~Exchange() = default;

  virtual const HttpRequest& request() const = 0;
  // Headers for whichever response follows. Set them before another thread gets the exchange.
  virtual void SetCommonHeaders(HttpHeaders headers) = 0;

  // Calls `then` on a worker with the body, or with nothing if that is over `max_bytes`. If the
  // body never comes whole, `then` is dropped.
  virtual void ReadBody(size_t max_bytes, std::function<void(std::optional<std::string>)> then) = 0;
  // Runs `work` on a worker, where it may take a while.
  virtual void Offload(std::function<void()> work) = 0;
  // Calls `ring` after that time, unless the exchange has been answered by then. It must be quick.
  virtual void SetAlarm(std::chrono::milliseconds after, std::function<void()> ring) = 0;

  virtual void Respond(HttpResponse response) = 0;

  // Sends the status and the headers. `gone` is called if the connection closes before EndStream.
  // It and `written` must be quick.
  virtual void BeginStream(HttpResponse head, std::function<void()> gone) = 0;
  virtual void Write(std::string bytes, std::function<void(bool ok)> written) = 0;
  virtual void EndStream(std::string last_bytes) = 0;
  // Closes the connection, which fails the writes that are in flight.
  virtual void Abort() = 0;
};

}  // namespace tapledger
