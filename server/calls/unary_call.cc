#include "server/calls/unary_call.h"

#include <google/protobuf/descriptor.pb.h>

#include <chrono>

#include "absl/strings/numbers.h"
#include "common/errors.h"
#include "server/calls/messages.h"

namespace tapledger {

class UnaryCall::Batch : public TapBatch {
 public:
  explicit Batch(UnaryCall& call) : TapBatch(*call.permit_), call_(call) {}

  void Done(const absl::Status& status) override {
    auto response = std::make_unique<v1::StreamTapsResponse>();
    if (status.ok()) call_.hub_.Acknowledge(*this, *response);
    call_.response_ = std::move(response);
    call_.Conclude(status);
  }

 private:
  UnaryCall& call_;
};

void UnaryCall::Begin(const Credentials& credentials, size_t request_bytes,
                      const std::optional<std::string>& position) {
  const absl::Status status = TryToBegin(credentials, request_bytes, position);
  if (!status.ok()) Conclude(status);
}

absl::Status UnaryCall::TryToBegin(const Credentials& credentials, size_t request_bytes,
                                   const std::optional<std::string>& position) {
  TL_ASSIGN_OR_RETURN(permit_, hub_.Admit(credentials, method_));
  TL_RETURN_IF_ERROR(CheckRequestSize(*permit_, request_bytes));
  if (method_.input_type() == v1::SubmitTapsRequest::descriptor()) return SubmitTaps();
  request_ = NewMessage(method_.input_type());
  TL_RETURN_IF_ERROR(Parse(*request_));
  storage::Position wanted = 0;
  if (position && !absl::SimpleAtoi(*position, &wanted)) {
    return Invalid(kPositionKey, " is not a number");
  }
  RunAt(wanted);
  return absl::OkStatus();
}

absl::Status UnaryCall::SubmitTaps() {
  if (hub_.engine().full()) return Overloaded();
  auto batch = std::make_unique<Batch>(*this);
  const auto read = [&]() -> absl::Status {
    v1::StreamTapsRequest request;
    TL_RETURN_IF_ERROR(Parse(request));
    return batch->Read(request, hub_.engine().manual_clock());
  };
  TL_RETURN_IF_ERROR(hub_.AcceptTaps(permit_->caller(), read, *batch));
  hub_.engine().Submit(std::move(batch));
  return absl::OkStatus();
}

void UnaryCall::RunAt(storage::Position wanted) {
  // How long a call waits for this server to reach the position that it asks for.
  constexpr std::chrono::seconds kCatchUpWithin(5);
  // The leader has every commit and need not wait. A position beyond its own dates from before a
  // restore.
  if (wanted <= StorePosition() ||
      (hub_.engine().write_status().ok() && hub_.engine().store().writable())) {
    return Run();
  }
  hub_.Poll(
      [this, wanted, give_up = Traffic::Clock::now() + kCatchUpWithin](const StoreProgress& now) {
        if (now.position >= wanted) {
          Run();
        } else if (Traffic::Clock::now() > give_up) {
          Conclude(Failure(
              absl::StatusCode::kUnavailable, "behind",
              StrCat("this server is at position ", now.position, ", not yet at ", wanted)));
        } else {
          return false;
        }
        return true;
      });
}

void UnaryCall::Run() {
  // A read reports the position at which it began. A change reports the position once it is
  // durable.
  if (method_.options().idempotency_level() == google::protobuf::MethodOptions::NO_SIDE_EFFECTS) {
    position_ = StorePosition();
  }
  response_ = NewMessage(method_.output_type());
  hub_.api().Call(*permit_, *request_, *response_,
                  [this](const absl::Status& status) { Conclude(status); });
}

void UnaryCall::Conclude(const absl::Status& status) {
  if (status.ok() && position_ == 0) position_ = StorePosition();
  hub_.Conclude(status);
  Answer(status);
}

}  // namespace tapledger
