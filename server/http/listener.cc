#include "server/http/listener.h"

#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <limits>
#include <set>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/strip.h"
#include "common/check.h"
#include "common/worker_pool.h"
#include "server/http/connection.h"

namespace tapledger {
namespace {

using boost::asio::ip::tcp;
using boost::system::error_code;

constexpr size_t kMaxConnections = 10'000;
constexpr int kHttpWorkers = 4;

// Half of the files that the process may have open, so that the store and gRPC never run out.
size_t ConnectionLimit() {
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return kMaxConnections;
  const rlimit raised{files.rlim_max, files.rlim_max};
  if (setrlimit(RLIMIT_NOFILE, &raised) == 0) files = raised;
  return std::min<size_t>(kMaxConnections, files.rlim_cur / 2);
}

// The threads of a listener.
struct HttpThreads {
  void Post(std::function<void()> work) { boost::asio::post(io, std::move(work)); }
  void Offload(std::function<void()> work) { TL_CHECK(workers.Offer(std::move(work))); }

  boost::asio::io_context io;
  // Each exchange holds a copy, so its count says how many there are.
  const std::shared_ptr<int> exchanges = std::make_shared<int>();
  // A connection has one request at a time, so their limit bounds the queue.
  WorkerPool workers{"http-work", kHttpWorkers, std::numeric_limits<size_t>::max()};
};

// Passes each call on to the listener's thread.
class PostedExchange : public Exchange, public std::enable_shared_from_this<PostedExchange> {
 public:
  PostedExchange(HttpThreads& threads, std::shared_ptr<HttpConnection> connection,
                 HttpRequest request, std::optional<std::string> body)
      : counted_(threads.exchanges),
        threads_(threads),
        connection_(std::move(connection)),
        number_(connection_->answers()),
        request_(std::move(request)),
        body_(std::move(body)) {}

  const HttpRequest& request() const override { return request_; }
  void SetCommonHeaders(HttpHeaders headers) override { common_ = std::move(headers); }

  void ReadBody(size_t max_bytes, HttpConnection::BodyCallback then) override {
    if (body_) return then(body_->size() <= max_bytes ? std::move(body_) : std::nullopt);
    auto on_worker = [self = shared_from_this(), then](std::optional<std::string> body) {
      self->Offload([then, body = std::move(body)]() mutable { then(std::move(body)); });
    };
    Post([max_bytes, on_worker](HttpConnection& it) { it.ReadBody(max_bytes, on_worker); });
  }

  void Offload(std::function<void()> work) override { threads_.Offload(std::move(work)); }

  void SetAlarm(std::chrono::milliseconds after, std::function<void()> ring) override {
    Post([after, ring](HttpConnection& it) { it.SetAlarm(after, ring); });
  }

  void Respond(HttpResponse response) override {
    Post([response = WithCommonHeaders(std::move(response))](HttpConnection& it) {
      it.Respond(response);
    });
  }

  void BeginStream(HttpResponse head, std::function<void()> gone) override {
    Post([head = WithCommonHeaders(std::move(head)), gone](HttpConnection& it) {
      it.BeginStream(head, gone);
    });
  }

  void Write(std::string bytes, std::function<void(bool)> written) override {
    Post([bytes = std::move(bytes), written](HttpConnection& it) { it.Write(bytes, written); });
  }

  void EndStream(std::string last_bytes) override {
    Post([bytes = std::move(last_bytes)](HttpConnection& it) { it.EndStream(bytes); });
  }

  void Abort() override {
    Post([](HttpConnection& it) { it.Close(); });
  }

 private:
  HttpResponse WithCommonHeaders(HttpResponse response) const {
    response.headers.insert(response.headers.end(), common_.begin(), common_.end());
    return response;
  }

  void Post(std::function<void(HttpConnection&)> work) {
    threads_.Post([self = shared_from_this(), work = std::move(work)] {
      if (self->connection_->answers() == self->number_) work(*self->connection_);
    });
  }

  // It comes first so that it is destroyed last.
  const std::shared_ptr<int> counted_;
  HttpThreads& threads_;
  const std::shared_ptr<HttpConnection> connection_;
  const uint64_t number_;
  const HttpRequest request_;
  std::optional<std::string> body_;
  HttpHeaders common_;
};

class AsioListener final : public HttpListener, private HttpConnection::Owner {
 public:
  AsioListener(const TlsContext* tls, Handler handler) : tls_(tls), handler_(std::move(handler)) {}
  ~AsioListener() override { Stop({}); }

  error_code Listen(const std::string& address) {
    const size_t colon = address.rfind(':');
    std::string host(absl::StripSuffix(absl::StripPrefix(address.substr(0, colon), "["), "]"));
    if (host == "localhost") host = "127.0.0.1";
    error_code error;
    const tcp::resolver::results_type found =
        tcp::resolver(threads_.io)
            .resolve(host, address.substr(colon + 1), tcp::resolver::numeric_service, error);
    if (error) return error;
    const tcp::endpoint endpoint = found.begin()->endpoint();
    acceptor_.open(endpoint.protocol(), error);
    if (!error) acceptor_.set_option(tcp::acceptor::reuse_address(true), error);
    if (!error) acceptor_.bind(endpoint, error);
    if (!error) acceptor_.listen(tcp::acceptor::max_listen_connections, error);
    if (error) return error;
    port_ = acceptor_.local_endpoint(error).port();
    Sweep();
    thread_ = NamedThread("http", [this] { threads_.io.run(); });
    return error;
  }

  void Stop(std::chrono::milliseconds grace) override {
    if (!thread_.joinable()) return;
    const auto pause = [] { std::this_thread::sleep_for(std::chrono::milliseconds(5)); };
    threads_.Post([this] {
      error_code ignored;
      acceptor_.close(ignored);
      for (const auto& connection : Connections()) connection->CloseWhenIdle();
    });
    const auto deadline = HttpConnection::Clock::now() + grace;
    while (count_ > 0 && HttpConnection::Clock::now() < deadline) pause();
    std::atomic<bool> closed = false;
    threads_.Post([this, &closed] {
      sweeper_.cancel();
      for (const auto& connection : Connections()) connection->Close();
      closed = true;
    });
    while (!closed || threads_.exchanges.use_count() > 1) pause();
    running_.reset();
    thread_.join();
  }

  uint16_t port() const override { return port_; }
  size_t connections() const override { return count_; }

 private:
  // A copy, as closing one changes the set.
  std::vector<std::shared_ptr<HttpConnection>> Connections() const {
    return {connections_.begin(), connections_.end()};
  }

  void Accept() {
    accepting_ = true;
    acceptor_.async_accept([this](const error_code& error, tcp::socket socket) {
      // After an error, such as no file being left, the next sweep tries again.
      accepting_ = false;
      if (error || !acceptor_.is_open()) return;
      Admit(std::move(socket));
      Accept();
    });
  }

  void Admit(tcp::socket socket) {
    if (connections_.size() >= limit_) {
      const std::shared_ptr<HttpConnection> slowest = *std::min_element(
          connections_.begin(), connections_.end(),
          [](const auto& one, const auto& other) { return one->deadline() < other->deadline(); });
      if (slowest->deadline() == HttpConnection::Clock::time_point::max()) return;
      slowest->Close();
    }
    Owned<SSL> tls = tls_ != nullptr ? tls_->NewConnection() : Owned<SSL>(nullptr, SSL_free);
    if (tls_ != nullptr && !tls) return;
    HttpConnection::Owner& owner = *this;
    const auto connection =
        std::make_shared<HttpConnection>(owner, std::move(socket), std::move(tls));
    connections_.insert(connection);
    ++count_;
    connection->Start();
  }

  void Sweep() {
    if (!acceptor_.is_open()) return;
    if (!accepting_) Accept();
    const auto now = HttpConnection::Clock::now();
    for (const auto& connection : Connections()) {
      if (connection->deadline() <= now) connection->Close();
    }
    sweeper_.expires_after(std::chrono::seconds(1));
    sweeper_.async_wait([this](const error_code& /*error*/) { Sweep(); });
  }

  void OnRequest(const std::shared_ptr<HttpConnection>& connection, HttpRequest request,
                 std::optional<std::string> body) override {
    threads_.Offload([this, exchange = std::make_shared<PostedExchange>(
                                threads_, connection, std::move(request), std::move(body))] {
      handler_(exchange);
    });
  }

  void OnClosed(const std::shared_ptr<HttpConnection>& connection) override {
    connections_.erase(connection);
    --count_;
  }

  const TlsContext* const tls_;
  const Handler handler_;
  const size_t limit_ = ConnectionLimit();
  uint16_t port_ = 0;
  std::atomic<size_t> count_ = 0;
  HttpThreads threads_;
  boost::asio::executor_work_guard<boost::asio::io_context::executor_type> running_{
      threads_.io.get_executor()};

  // Once `thread_` runs, only it uses these.
  tcp::acceptor acceptor_{threads_.io};
  boost::asio::steady_timer sweeper_{threads_.io};
  bool accepting_ = false;
  std::set<std::shared_ptr<HttpConnection>> connections_;

  std::thread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpListener>> HttpListener::Start(const std::string& address,
                                                                  const TlsContext* tls,
                                                                  Handler handler) {
  auto listener = std::make_unique<AsioListener>(tls, std::move(handler));
  if (const error_code error = listener->Listen(address)) {
    return absl::UnavailableError(
        StrCat("cannot listen on ", address, " for --http: ", error.message()));
  }
  return listener;
}

}  // namespace tapledger
