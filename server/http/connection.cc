#include "server/http/connection.h"

#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/write.hpp>
#include <limits>
#include <sstream>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/time/clock.h"
#include "absl/time/time.h"
#include "server/http/tls_context.h"

namespace tapledger {
namespace {

namespace http = boost::beast::http;
using boost::system::error_code;

// A client has this long for a whole head with a short body, and for each piece of a long body or
// of a response.
constexpr std::chrono::seconds kPatience(60);
constexpr std::chrono::seconds kLinger(10);
// A token with many groups in it takes some kilobytes.
constexpr size_t kMaxHeadBytes = size_t{32} << 10;
constexpr size_t kMaxShortBodyBytes = size_t{16} << 10;
constexpr size_t kReadBytes = size_t{16} << 10;

string_view ViewOf(boost::beast::string_view text) { return {text.data(), text.size()}; }

std::string AsChunk(const std::string& bytes) {
  return StrCat(absl::Hex(bytes.size()), "\r\n", bytes, "\r\n");
}

}  // namespace

HttpConnection::HttpConnection(Owner& owner, Socket socket, Owned<SSL> tls)
    : owner_(owner), socket_(std::move(socket)), alarm_(socket_.get_executor()) {
  if (tls) tls_.emplace(socket_, tls.release());
}

void HttpConnection::Start() {
  error_code ignored;
  socket_.set_option(boost::asio::ip::tcp::no_delay(true), ignored);
  // A stream may be silent for hours, and a client that loses power closes nothing.
  socket_.set_option(boost::asio::socket_base::keep_alive(true), ignored);
  if (!tls_) return ReadRequest();
  deadline_ = Clock::now() + kPatience;
  tls_->async_handshake(boost::asio::ssl::stream_base::server,
                        [this, self = shared_from_this()](const error_code& error) {
                          if (error || state_ == State::kClosed) return Close();
                          chain_ = PeerChainOf(*tls_->native_handle());
                          ReadRequest();
                        });
}

void HttpConnection::Close() {
  if (std::exchange(state_, State::kClosed) == State::kClosed) return;
  const std::shared_ptr<HttpConnection> self = shared_from_this();
  error_code ignored;
  socket_.close(ignored);
  alarm_.cancel();
  on_body_ = nullptr;
  if (const std::function<void()> gone = std::exchange(on_gone_, nullptr)) gone();
  owner_.OnClosed(self);
}

void HttpConnection::CloseWhenIdle() {
  reusable_ = false;
  if (state_ == State::kHead) Close();
}

void HttpConnection::ReadRequest() {
  state_ = State::kHead;
  deadline_ = Clock::now() + kPatience;
  parser_.emplace();
  parser_->header_limit(kMaxHeadBytes);
  // The limit depends on the caller, who is not known yet. OnParsed and ReadBody apply it.
  parser_->body_limit(std::numeric_limits<uint64_t>::max());
  Parse();
}

void HttpConnection::ReadMore(void (HttpConnection::*then)()) {
  auto done = [this, self = shared_from_this(), then](const error_code& error, size_t size) {
    if (error || state_ == State::kClosed) return Close();
    incoming_.commit(size);
    (this->*then)();
  };
  const boost::asio::mutable_buffer room = incoming_.prepare(kReadBytes);
  if (tls_) return tls_->async_read_some(room, std::move(done));
  socket_.async_read_some(room, std::move(done));
}

void HttpConnection::Parse() {
  while (OnParsed()) {
    error_code error = http::error::need_more;
    if (incoming_.size() > 0) {
      error = {};
      incoming_.consume(parser_->put(incoming_.data(), error));
    }
    if (!error) continue;
    if (error != http::error::need_more) return RefuseMalformed(error);
    // The parser has no limit of its own on a chunk's header or on trailers.
    if (incoming_.size() > kMaxHeadBytes) return RefuseMalformed(http::error::header_limit);
    if (state_ == State::kLongBody) deadline_ = Clock::now() + kPatience;
    return ReadMore(&HttpConnection::Parse);
  }
}

bool HttpConnection::OnParsed() {
  if (!parser_->is_header_done()) return true;
  std::string& body = parser_->get().body();
  if (state_ == State::kHead && !parser_->is_done()) {
    if (parser_->chunked() || parser_->content_length().value_or(0) > kMaxShortBodyBytes) {
      HandOver(std::nullopt);
      return false;
    }
    state_ = State::kShortBody;
    InviteBody();
  }
  const bool too_long = state_ == State::kLongBody && body.size() > max_body_bytes_;
  if (!too_long && !parser_->is_done()) return true;
  if (state_ != State::kLongBody) {
    HandOver(std::move(body));
    return false;
  }
  state_ = State::kServing;
  deadline_ = Clock::time_point::max();
  std::exchange(on_body_, nullptr)(too_long ? std::nullopt : std::optional(std::move(body)));
  return false;
}

void HttpConnection::HandOver(std::optional<std::string> body) {
  state_ = State::kServing;
  deadline_ = Clock::time_point::max();
  const auto& message = parser_->get();
  const string_view target = ViewOf(message.target());
  HttpRequest request{.method = std::string(ViewOf(message.method_string())),
                      .path = std::string(target.substr(0, target.find('?'))),
                      .chain = chain_};
  for (const auto& field : message) {
    std::string& value = request.headers[absl::AsciiStrToLower(ViewOf(field.name_string()))];
    StrAppend(&value, value.empty() ? "" : ", ", ViewOf(field.value()));
  }
  owner_.OnRequest(shared_from_this(), std::move(request), std::move(body));
}

void HttpConnection::InviteBody() {
  if (absl::EqualsIgnoreCase(ViewOf(parser_->get()[http::field::expect]), "100-continue")) {
    Send("HTTP/1.1 100 Continue\r\n\r\n");
  }
}

void HttpConnection::ReadBody(size_t max_bytes, BodyCallback then) {
  if (state_ != State::kServing) return;
  if (parser_->content_length().value_or(0) > max_bytes) return then(std::nullopt);
  state_ = State::kLongBody;
  max_body_bytes_ = max_bytes;
  on_body_ = std::move(then);
  InviteBody();
  Parse();
}

void HttpConnection::RefuseMalformed(const error_code& error) {
  reusable_ = false;
  on_body_ = nullptr;
  Respond({error == http::error::header_limit ? 431 : 400,
           {{"Content-Type", "text/plain; charset=utf-8"}},
           StrCat("This port speaks HTTP/1.1, and cannot read the request: ", error.message(),
                  ". gRPC is served at --listen.\n")});
}

void HttpConnection::SetAlarm(std::chrono::milliseconds after, std::function<void()> ring) {
  if (state_ == State::kClosed) return;
  alarm_.expires_after(after);
  alarm_.async_wait([ring = std::move(ring)](const error_code& error) {
    if (!error) ring();
  });
}

std::string HttpConnection::HeadOf(const HttpResponse& response, bool streams) const {
  http::response<http::empty_body> head;
  head.version(11);
  head.result(response.status);
  if (response.status == 499) head.reason("Client Closed Request");
  for (const auto& [name, value] : response.headers) head.insert(name, value);
  head.set(http::field::date,
           absl::FormatTime("%a, %d %b %Y %H:%M:%S GMT", absl::Now(), absl::UTCTimeZone()));
  if (!reusable_) head.set(http::field::connection, "close");
  if (streams) {
    head.chunked(parser_->get().version() >= 11);
  } else if (response.status != 204 && response.status != 304) {
    head.content_length(response.body.size());
  }
  std::ostringstream text;
  text << head.base();
  return text.str();
}

void HttpConnection::MarkAnswered() {
  state_ = State::kAnswering;
  ++answers_;
  alarm_.cancel();
  on_gone_ = nullptr;
}

void HttpConnection::Respond(const HttpResponse& response) {
  if (state_ == State::kClosed) return;
  MarkAnswered();
  // What is left of an unread body would be taken for the next request.
  reusable_ =
      reusable_ && parser_->is_done() && parser_->keep_alive() && parser_->get().version() >= 11;
  std::string bytes = HeadOf(response, /*streams=*/false);
  if (parser_->get().method() != http::verb::head) bytes += response.body;
  Send(std::move(bytes), [this](bool ok) {
    if (!ok) return;
    if (reusable_) return ReadRequest();
    Linger();
  });
}

void HttpConnection::BeginStream(const HttpResponse& head, std::function<void()> gone) {
  if (state_ == State::kClosed) return gone();
  state_ = State::kStreaming;
  reusable_ = false;
  on_gone_ = std::move(gone);
  Send(HeadOf(head, /*streams=*/true));
  // Only a read shows that the client has left a silent stream.
  discarding_ = true;
  Discard();
}

void HttpConnection::Write(const std::string& bytes, std::function<void(bool)> written) {
  if (state_ != State::kStreaming) return written(false);
  Send(parser_->get().version() >= 11 ? AsChunk(bytes) : bytes, std::move(written));
}

void HttpConnection::EndStream(const std::string& last_bytes) {
  if (state_ != State::kStreaming) return;
  MarkAnswered();
  Send(parser_->get().version() >= 11 ? AsChunk(last_bytes) + AsChunk("") : last_bytes,
       [this](bool ok) {
         if (ok) Linger();
       });
}

void HttpConnection::Send(std::string bytes, std::function<void(bool)> written) {
  outgoing_.push_back({std::move(bytes), std::move(written)});
  if (outgoing_.size() == 1) SendMore();
}

void HttpConnection::SendMore() {
  deadline_ = Clock::now() + kPatience;
  auto done = [this, self = shared_from_this()](const error_code& error, size_t size) {
    OnSent(error, size);
  };
  const boost::asio::const_buffer rest =
      boost::asio::buffer(outgoing_.front().bytes) + outgoing_.front().sent;
  if (tls_) return tls_->async_write_some(rest, std::move(done));
  socket_.async_write_some(rest, std::move(done));
}

void HttpConnection::OnSent(const error_code& error, size_t size) {
  if (error || state_ == State::kClosed) {
    Close();
    for (const Outgoing& lost : std::exchange(outgoing_, {})) {
      if (lost.written) lost.written(false);
    }
    return;
  }
  outgoing_.front().sent += size;
  if (outgoing_.front().sent < outgoing_.front().bytes.size()) return SendMore();
  const std::function<void(bool)> written = std::move(outgoing_.front().written);
  outgoing_.pop_front();
  if (!outgoing_.empty()) {
    SendMore();
  } else if (state_ == State::kStreaming) {
    deadline_ = Clock::time_point::max();
  }
  if (written) written(true);
}

// Closing a socket that has unread bytes resets it, and the client would lose the response.
void HttpConnection::Linger() {
  deadline_ = Clock::now() + kLinger;
  error_code ignored;
  socket_.shutdown(Socket::shutdown_send, ignored);
  if (!std::exchange(discarding_, true)) Discard();
}

void HttpConnection::Discard() {
  incoming_.clear();
  ReadMore(&HttpConnection::Discard);
}

}  // namespace tapledger
