#include <deque>
#include <optional>

#include "common/mutex.h"
#include "server/calls/messages.h"
#include "server/rpc/reactors.h"

namespace tapledger {
namespace {

// Backpressure: a stream is not read while this many of its taps or messages are unanswered, or
// answered but not yet written to the client.
constexpr size_t kMaxOwedTaps = 32'768;
constexpr size_t kMaxOwedMessages = 256;

// Has one read and one write in flight at most, and never blocks. Not starting the next read is
// its backpressure: HTTP/2 then stops that one client.
class TapStream : public Reactor,
                  public OpenStream,
                  public std::enable_shared_from_this<TapStream> {
 public:
  TapStream(Hub& hub, grpc::CallbackServerContext& context) : hub_(hub), context_(context) {}

  void Begin(const Credentials& credentials, const Method& method) {
    self_ = shared_from_this();
    permit_ = hub_.Admit(credentials, method);
    absl::Status status =
        permit_.ok() ? hub_.Open(credentials, permit_->caller(), self_) : permit_.status();
    // A validator learns at once that it has reached a standby.
    status.Update(hub_.engine().write_status());
    const MutexLock lock(mutex_);
    if (!status.ok()) ending_ = status;
    Pump();
  }

  void End(const absl::Status& status, bool abruptly) override {
    const MutexLock lock(mutex_);
    if (!ending_) ending_ = status;
    // A client that does not read would hold the stream open for ever.
    if (abruptly && writing_ && !finished_) context_.TryCancel();
    Pump();
  }

  void OnReadDone(bool ok) override {
    auto batch = std::make_unique<Batch>(shared_from_this());
    // `reading_` stays set meanwhile, which keeps the messages in order without the lock.
    const absl::Status status = ok ? Accept(*batch) : absl::OkStatus();
    const MutexLock lock(mutex_);
    reading_ = false;
    if (!ending_ && (!ok || !status.ok())) ending_ = status;
    if (!ending_) {
      owed_taps_ += batch->weight();
      ++deciding_;
      hub_.engine().Submit(std::move(batch));
    }
    Pump();
  }

  void OnWriteDone(bool ok) override {
    const MutexLock lock(mutex_);
    writing_ = false;
    owed_taps_ -= outgoing_.front().weight;
    outgoing_.pop_front();
    if (!ok) {
      outgoing_.clear();
      Break(absl::CancelledError("the client has gone"));
    }
    Pump();
  }

  void OnDone() override {
    hub_.Close(this);
    const std::shared_ptr<TapStream> last = std::move(self_);
  }

 private:
  class Batch : public TapBatch {
   public:
    explicit Batch(std::shared_ptr<TapStream> stream)
        : TapBatch(*stream->permit_), stream_(std::move(stream)) {}

    const void* source() const override { return stream_.get(); }

    void Done(const absl::Status& status) override {
      grpc::ByteBuffer answer;
      if (status.ok()) {
        // Reusing this thread's message saves allocating its parts.
        thread_local v1::StreamTapsResponse response;
        response.Clear();
        stream_->hub_.Acknowledge(*this, response);
        answer = ToBuffer(response);
      }
      stream_->Decided(status, {answer, weight()});
    }

   private:
    const std::shared_ptr<TapStream> stream_;
  };

  struct Outgoing {
    grpc::ByteBuffer message;
    size_t weight;
  };

  absl::Status Accept(TapBatch& batch) {
    TL_RETURN_IF_ERROR(CheckRequestSize(*permit_, incoming_.Length()));
    const auto read = [&]() -> absl::Status {
      grpc::Slice message;
      const bool whole =
          incoming_.TrySingleSlice(&message).ok() || incoming_.DumpToSingleSlice(&message).ok();
      incoming_.Clear();
      if (!whole) return Invalid("the message cannot be decompressed");
      return batch.Read(string_view(reinterpret_cast<const char*>(message.begin()), message.size()),
                        hub_.engine().manual_clock());
    };
    return hub_.AcceptTaps(permit_->caller(), read, batch);
  }

  void Decided(const absl::Status& status, Outgoing answer) {
    const MutexLock lock(mutex_);
    --deciding_;
    if (!status.ok()) Break(status);
    if (!broken_) outgoing_.push_back(std::move(answer));
    Pump();
  }

  // The client matches answers to requests by their order, so once one is missed no later one may
  // be sent.
  void Break(const absl::Status& status) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (!std::exchange(broken_, true)) ending_ = status;
  }

  void Pump() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (finished_) return;
    const size_t owed = deciding_ + outgoing_.size();
    if (!writing_ && !outgoing_.empty()) {
      writing_ = true;
      StartWrite(&outgoing_.front().message);
    }
    if (ending_) {
      if (owed > 0 || std::exchange(finished_, true)) return;
      hub_.Conclude(*ending_);
      return Finish(ToGrpcStatus(context_, *ending_));
    }
    const bool room = owed_taps_ < kMaxOwedTaps && owed < kMaxOwedMessages && !hub_.engine().full();
    if (!reading_ && (owed == 0 || room)) {
      reading_ = true;
      StartRead(&incoming_);
    }
  }

  Hub& hub_;
  grpc::CallbackServerContext& context_;
  // Begin sets this once. Without a permit the stream is never read.
  absl::StatusOr<Permit> permit_;
  // Keeps the stream alive until gRPC calls OnDone.
  std::shared_ptr<TapStream> self_;
  // It belongs to the one read in flight, and then to OnReadDone.
  grpc::ByteBuffer incoming_;

  // It is recursive because the engine may reject a batch inside Submit, which calls Decided while
  // OnReadDone holds the lock.
  RecursiveMutex mutex_;
  std::deque<Outgoing> outgoing_ ABSL_GUARDED_BY(mutex_);
  size_t deciding_ ABSL_GUARDED_BY(mutex_) = 0;
  size_t owed_taps_ ABSL_GUARDED_BY(mutex_) = 0;
  bool reading_ ABSL_GUARDED_BY(mutex_) = false;
  bool writing_ ABSL_GUARDED_BY(mutex_) = false;
  bool broken_ ABSL_GUARDED_BY(mutex_) = false;
  bool finished_ ABSL_GUARDED_BY(mutex_) = false;
  std::optional<absl::Status> ending_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

Reactor* StartTapStream(Hub& hub, const Method& method, grpc::CallbackServerContext& context) {
  const auto stream = std::make_shared<TapStream>(hub, context);
  const Credentials credentials = CredentialsOf(hub, context);
  hub.AwaitKeys(credentials,
                [stream, credentials, &method] { stream->Begin(credentials, method); });
  return stream.get();
}

}  // namespace tapledger
