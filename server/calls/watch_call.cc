#include "server/calls/watch_call.h"

#include "server/calls/messages.h"

namespace tapledger {

void WatchCall::Begin(const Credentials& credentials, size_t request_bytes) {
  const absl::Status status = Open(credentials, request_bytes);
  const MutexLock lock(mutex_);
  if (!status.ok()) ending_ = status;
  GoOn();
}

absl::Status WatchCall::Open(const Credentials& credentials, size_t request_bytes) {
  TL_ASSIGN_OR_RETURN(const Permit permit, hub_.Admit(credentials, method_));
  TL_RETURN_IF_ERROR(CheckRequestSize(permit, request_bytes));
  const std::unique_ptr<Proto> request = NewMessage(method_.input_type());
  TL_RETURN_IF_ERROR(Parse(*request));
  TL_ASSIGN_OR_RETURN(watch_, hub_.api().OpenWatch(permit, *request));
  return hub_.Open(credentials, permit.caller(), shared_from_this());
}

void WatchCall::End(const absl::Status& status, bool abruptly) {
  const MutexLock lock(mutex_);
  if (!ending_) ending_ = status;
  if (state_ == State::kIdle) GoOn();
  if (state_ == State::kWriting && abruptly) CancelSend();
}

void WatchCall::OnSent(bool ok) {
  const MutexLock lock(mutex_);
  if (!ok && !ending_) ending_ = absl::CancelledError("the client has gone");
  GoOn();
}

void WatchCall::GoOn() {
  state_ = State::kMaking;
  if (!ending_ && !hub_.watchers().Offer([self = shared_from_this()] { self->Make(); })) {
    ending_ = Overloaded();
  }
  if (!ending_) return;
  state_ = State::kFinished;
  watch_.reset();
  hub_.Conclude(*ending_);
  Conclude(*ending_);
}

void WatchCall::Make() {
  const std::unique_ptr<Proto> response = NewMessage(method_.output_type());
  const absl::StatusOr<Watch::Step> step = watch_->Next(*response);
  const MutexLock lock(mutex_);
  if (!ending_ && (!step.ok() || *step == Watch::Step::kEnd)) ending_ = step.status();
  if (ending_) return GoOn();
  if (*step == Watch::Step::kSend) {
    state_ = State::kWriting;
    const absl::Status status = Send(*response);
    if (status.ok()) return;
    ending_ = status;
    return GoOn();
  }
  state_ = State::kIdle;
  hub_.Poll(
      [self = shared_from_this()](const StoreProgress& progress) { return self->Wake(progress); });
}

bool WatchCall::Wake(const StoreProgress& progress) {
  const MutexLock lock(mutex_);
  if (state_ != State::kIdle) return true;
  if (!watch_->HasNews(progress)) return false;
  GoOn();
  return true;
}

}  // namespace tapledger
