#include "server/rpc/monitor.h"

#include <civetweb.h>

#include <array>

namespace tapledger {
namespace {

int AnswerRequest(mg_connection* connection) {
  const mg_request_info& request = *mg_get_request_info(connection);
  const auto& pages = *static_cast<const Monitor::Pages*>(request.user_data);
  const auto page = pages.find(request.local_uri != nullptr ? request.local_uri : "");
  int code = 404;
  std::string body = "no such page\n";
  if (page != pages.end()) {
    const absl::StatusOr<std::string> text = page->second();
    code = text.ok() ? 200 : 503;
    body = text.ok() ? *text : Message(text.status()) + "\n";
  }
  const std::string response = StrCat(
      "HTTP/1.1 ", code, " ", mg_get_response_code_text(connection, code),
      "\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\nContent-Length: ", body.size(),
      "\r\nConnection: close\r\n\r\n", body);
  mg_write(connection, response.data(), response.size());
  return code;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Monitor>> Monitor::Start(const std::string& address, Pages pages) {
  static const unsigned kFeatures = mg_init_library(0);
  (void)kFeatures;
  std::unique_ptr<Monitor> monitor(new Monitor());
  monitor->pages_ = std::move(pages);
  mg_callbacks callbacks{};
  callbacks.begin_request = AnswerRequest;
  std::array<const char*, 7> options = {"listening_ports",    address.c_str(), "num_threads", "4",
                                        "request_timeout_ms", "5000",          nullptr};
  monitor->context_ = mg_start(&callbacks, &monitor->pages_, options.data());
  if (monitor->context_ != nullptr) return monitor;
  return absl::UnavailableError(
      StrCat("cannot listen on ", address, " for --monitor: is the port in use?"));
}

Monitor::~Monitor() {
  if (context_ != nullptr) mg_stop(context_);
}

int Monitor::port() const {
  mg_server_port port{};
  mg_get_server_ports(context_, 1, &port);
  return port.port;
}

}  // namespace tapledger
