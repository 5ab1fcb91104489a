#pragma once

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <chrono>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "common/openssl.h"
#include "server/http/exchange.h"

namespace tapledger {

// One client's HTTP/1.1 connection, which carries one request at a time. It never blocks, and only
// the listener's thread may use it.
class HttpConnection : public std::enable_shared_from_this<HttpConnection> {
 public:
  using Clock = std::chrono::steady_clock;
  using Socket = boost::asio::ip::tcp::socket;
  using BodyCallback = std::function<void(std::optional<std::string>)>;

  class Owner {
   public:
    virtual ~Owner() = default;
    // A short body has been read already. For any other, ReadBody waits to be asked, so that a
    // stranger cannot fill the memory.
    virtual void OnRequest(const std::shared_ptr<HttpConnection>& connection, HttpRequest request,
                           std::optional<std::string> body) = 0;
    virtual void OnClosed(const std::shared_ptr<HttpConnection>& connection) = 0;
  };

  // `tls` is null for plain HTTP.
  HttpConnection(Owner& owner, Socket socket, Owned<SSL> tls);

  void Start();
  void Close();
  // Closes it now if it is between requests, and otherwise after its answer.
  void CloseWhenIdle();

  // When the client must have done its part; the end of time while it is the server's turn.
  Clock::time_point deadline() const { return deadline_; }
  // It goes up with each answer, so a late call about an earlier request can be told apart.
  uint64_t answers() const { return answers_; }

  // As in Exchange, for the present request.
  void ReadBody(size_t max_bytes, BodyCallback then);
  void SetAlarm(std::chrono::milliseconds after, std::function<void()> ring);
  void Respond(const HttpResponse& response);
  void BeginStream(const HttpResponse& head, std::function<void()> gone);
  void Write(const std::string& bytes, std::function<void(bool)> written);
  void EndStream(const std::string& last_bytes);

 private:
  enum class State { kHead, kShortBody, kServing, kLongBody, kAnswering, kStreaming, kClosed };

  struct Outgoing {
    std::string bytes;
    std::function<void(bool)> written;
    size_t sent = 0;
  };

  void ReadRequest();
  void ReadMore(void (HttpConnection::*then)());
  void Parse();
  // Acts on what the parser has so far, and says whether it should go on.
  bool OnParsed();
  void HandOver(std::optional<std::string> body);
  void InviteBody();
  void RefuseMalformed(const boost::system::error_code& error);

  std::string HeadOf(const HttpResponse& response, bool streams) const;
  void Send(std::string bytes, std::function<void(bool)> written = nullptr);
  void SendMore();
  void OnSent(const boost::system::error_code& error, size_t size);
  void MarkAnswered();
  void Linger();
  void Discard();

  Owner& owner_;
  Socket socket_;
  std::optional<boost::asio::ssl::stream<Socket&>> tls_;
  boost::asio::steady_timer alarm_;
  std::string chain_;

  State state_ = State::kHead;
  Clock::time_point deadline_;
  uint64_t answers_ = 0;
  bool reusable_ = true;
  bool discarding_ = false;

  boost::beast::flat_buffer incoming_;
  std::optional<boost::beast::http::request_parser<boost::beast::http::string_body>> parser_;
  size_t max_body_bytes_ = 0;
  BodyCallback on_body_;
  std::function<void()> on_gone_;
  // The first is being written.
  std::deque<Outgoing> outgoing_;
};

}  // namespace tapledger
