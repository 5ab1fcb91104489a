#include "tapledger/tap_sender.h"

#include <grpcpp/alarm.h>

#include <deque>
#include <optional>

#include "client/endpoints.h"
#include "common/errors.h"
#include "common/mutex.h"
#include "common/worker_pool.h"

namespace tapledger {

class TapSender::Lines {
 public:
  Lines(std::shared_ptr<Endpoints> endpoints, size_t count)
      : endpoints_(std::move(endpoints)),
        lines_(count),
        thread_(NamedThread("tap sender", [this] { Run(); })) {}

  ~Lines() {
    MutexLock lock(mutex_);
    closing_ = true;
    for (Line& line : lines_) {
      if (line.context) line.context->TryCancel();
    }
    while (in_flight_ > 0 || unanswered_ > 0) changed_.Wait(mutex_);
    lock.Unlock();
    queue_.Shutdown();
    thread_.join();
  }

  void Send(size_t stream, const grpc::ByteBuffer& message, Done done) {
    const MutexLock lock(mutex_);
    Line& line = lines_.at(stream);
    if (line.batches.empty()) line.failing_since.reset();
    line.batches.push_back({message, std::move(done)});
    ++unanswered_;
    Pump(line);
  }

  void AwaitAtMost(size_t unanswered) {
    const MutexLock lock(mutex_);
    while (unanswered_ > unanswered) changed_.Wait(mutex_);
  }

 private:
  enum class State { kClosed, kOpening, kOpen, kBroken, kFinishing, kPausing };
  enum class Step { kStart, kRead, kWrite, kFinish, kPause };

  struct Batch {
    grpc::ByteBuffer message;
    Done done;
    int times_sent = 0;
  };

  struct Line;
  struct Tag {
    Line* line;
    Step step;
  };

  // One stream. `mutex_` guards all of it but `incoming`, which belongs to the read in flight and
  // then to the sender's thread.
  struct Line {
    std::array<Tag, 5> tags = {{{this, Step::kStart},
                                {this, Step::kRead},
                                {this, Step::kWrite},
                                {this, Step::kFinish},
                                {this, Step::kPause}}};
    State state = State::kClosed;
    // The unanswered batches, oldest first. The first `written` of them have been sent on the
    // current call.
    std::deque<Batch> batches;
    size_t written = 0;
    bool writing = false;
    // The first failure since the last answer. The time that a slow upload took before it must not
    // count against the patience.
    std::optional<Endpoints::Clock::time_point> failing_since;

    size_t endpoint = 0;
    std::unique_ptr<grpc::ClientContext> context;
    std::optional<Lookout::Guard> guard;
    std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call;
    grpc::ByteBuffer incoming;
    grpc::Status ending;
    std::unique_ptr<grpc::Alarm> alarm;
  };

  Tag* Begin(Line& line, Step step) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    ++in_flight_;
    return &line.tags[static_cast<size_t>(step)];
  }

  // Takes the step that the line's state allows, if any.
  void Pump(Line& line) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (line.state == State::kClosed && !line.batches.empty()) {
      line.state = State::kOpening;
      line.written = 0;
      line.endpoint = endpoints_->current();
      line.context = std::make_unique<grpc::ClientContext>();
      endpoints_->Prepare(*line.context);
      if (closing_) line.context->TryCancel();
      line.guard.emplace(endpoints_->lookout(), line.endpoint, *line.context);
      line.call = endpoints_->stub(line.endpoint).PrepareCall(line.context.get(), path_, &queue_);
      line.call->StartCall(Begin(line, Step::kStart));
    } else if (line.state == State::kOpen && !line.writing && line.written < line.batches.size()) {
      line.writing = true;
      Batch& batch = line.batches[line.written++];
      ++batch.times_sent;
      line.call->Write(batch.message, Begin(line, Step::kWrite));
    } else if (line.state == State::kBroken && !line.writing) {
      line.state = State::kFinishing;
      line.call->Finish(&line.ending, Begin(line, Step::kFinish));
    }
  }

  void Run() {
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
      const auto [line, step] = *static_cast<Tag*>(tag);
      Answer answer;
      if (step == Step::kRead && ok) answer.status = FromBuffer(line->incoming, answer.response);
      MutexLock lock(mutex_);
      const std::deque<Batch> answered = Advance(*line, step, ok, answer.status);
      Pump(*line);
      lock.Unlock();
      if (answer.response.position() != 0) endpoints_->Saw(answer.response.position());
      for (const Batch& batch : answered) {
        answer.resent = batch.times_sent > 1;
        batch.done(answer);
      }
      lock.Lock();
      --in_flight_;
      unanswered_ -= answered.size();
      if (!answered.empty() || closing_) changed_.NotifyAll();
    }
  }

  // Returns the batches that this step has answered, or given up on with `failure`.
  std::deque<Batch> Advance(Line& line, Step step, bool ok, absl::Status& failure)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    std::deque<Batch> answered;
    if (step == Step::kWrite) {
      // A failed write needs no handling here, because the pending read then fails too.
      line.writing = false;
    } else if (step == Step::kPause) {
      line.state = State::kClosed;
    } else if (step == Step::kFinish) {
      failure = endpoints_->Conclude(line.endpoint, line.ending, *line.context);
      if (failure.ok())
        failure =
            Failure(absl::StatusCode::kUnavailable, "stopping", "the server ended the stream");
      line.call.reset();
      line.guard.reset();
      line.context.reset();
      line.state = State::kClosed;
      if (absl::IsInvalidArgument(failure) && !line.batches.empty() && !closing_) {
        // The oldest batch is the malformed one: all before it were answered, and those behind it
        // are sent again.
        answered.push_back(std::move(line.batches.front()));
        line.batches.pop_front();
        return answered;
      }
      if (!line.failing_since) line.failing_since = Endpoints::Clock::now();
      if (closing_ || !endpoints_->ShouldRetry(failure, *line.failing_since))
        return std::exchange(line.batches, {});
      line.state = State::kPausing;
      line.alarm = std::make_unique<grpc::Alarm>();
      line.alarm->Set(&queue_, std::chrono::system_clock::now() + Endpoints::kPause,
                      Begin(line, Step::kPause));
    } else if (!ok) {
      line.state = State::kBroken;
    } else {
      if (step == Step::kRead && line.written > 0) {
        answered.push_back(std::move(line.batches.front()));
        line.batches.pop_front();
        --line.written;
        line.failing_since.reset();
      }
      line.state = State::kOpen;
      line.call->Read(&line.incoming, Begin(line, Step::kRead));
    }
    return answered;
  }

  const std::shared_ptr<Endpoints> endpoints_;
  const std::string path_ = PathOf(*MethodOf(v1::StreamTapsRequest::descriptor()));
  grpc::CompletionQueue queue_;

  Mutex mutex_;
  CondVar changed_;
  std::vector<Line> lines_ ABSL_GUARDED_BY(mutex_);
  size_t unanswered_ ABSL_GUARDED_BY(mutex_) = 0;
  // How many operations have been started and have not yet come out of the completion queue.
  size_t in_flight_ ABSL_GUARDED_BY(mutex_) = 0;
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

TapSender::TapSender(const Client& client, size_t streams)
    : lines_(std::make_unique<Lines>(client.endpoints_, streams)) {}

TapSender::~TapSender() = default;

void TapSender::Send(const v1::StreamTapsRequest& batch, Done done, size_t stream) {
  lines_->Send(stream, ToBuffer(batch), std::move(done));
}

void TapSender::AwaitAtMost(size_t unanswered) { lines_->AwaitAtMost(unanswered); }

}  // namespace tapledger
