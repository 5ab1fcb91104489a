#include "cli/demo/agenda.h"

#include <algorithm>

#include "cli/framework/fields.h"
#include "common/check.h"
#include "tapledger/v1/admin_service.pb.h"

namespace tapledger::demo {
namespace {

constexpr size_t kMaxUnanswered = 500;
// Validators send this often.
constexpr Duration kUploadEvery(500);

}  // namespace

void Agenda::Add(PlannedTap planned) {
  Instant sent = planned.time - planned.time.time_since_epoch() % kUploadEvery + kUploadEvery;
  if (planned.time < detailed_from_) {
    sent = floor<Minutes>(planned.time) + std::chrono::seconds(30);
    planned.time = sent - dice_.UpTo(kUploadEvery);
  }
  entries_.emplace(sent, std::move(planned));
}

void Agenda::Call(Instant time, const std::string& method, const Fields& fields) {
  At(time, [this, method, fields]() -> absl::Status {
    TL_ASSIGN_OR_RETURN(const v1::Result result, CallNow(method, fields));
    const v1::Outcome outcome = result.outcome();
    if (outcome == v1::OUTCOME_OK || outcome == v1::OUTCOME_HELD ||
        outcome == v1::OUTCOME_WAITING) {
      return absl::OkStatus();
    }
    return absl::InternalError(StrCat("the demo's ", method, " was refused: ", result.reason()));
  });
}

void Agenda::Try(Instant time, const std::string& method, const Fields& fields) {
  At(time, [this, method, fields] { return CallNow(method, fields).status(); });
}

absl::StatusOr<v1::Result> Agenda::CallNow(const std::string& method, const Fields& fields) const {
  const auto methods = ApiMethods();
  const auto found = std::ranges::find_if(methods, [&](auto* it) { return it->name() == method; });
  TL_CHECK(found != methods.end());
  const std::unique_ptr<Proto> request = NewMessage((*found)->input_type());
  const std::unique_ptr<Proto> response = NewMessage((*found)->output_type());
  const auto set = [&](const std::string& name, const std::string& text) {
    const Field* field = request->GetDescriptor()->FindFieldByName(name);
    TL_CHECK(field != nullptr);
    return SetField(*request, *field, text, session_.locale);
  };
  TL_RETURN_IF_ERROR(set("request_id", NewRequestId()));
  for (const auto& [name, text] : fields) TL_RETURN_IF_ERROR(set(name, text));
  TL_RETURN_IF_ERROR(Within(method, client().Call(*request, *response)));
  v1::Result result;
  result.CopyFrom(response->GetReflection()->GetMessage(
      *response, response->GetDescriptor()->FindFieldByName("result")));
  return result;
}

void Agenda::Take(PlannedTap planned) {
  v1::Tap& tap = planned.tap;
  if (!tap.has_time()) SetTime(planned.time, tap.mutable_time());
  if (tap.sequence() == 0) tap.set_sequence(++last_sequences_[tap.device_id()]);
  if (planned.upload <= now_) {
    *batch_.add_taps() = std::move(tap);
  } else if (const Instant upload = planned.upload; upload != kForever) {
    entries_.emplace(upload, std::move(planned));
  }
}

void Agenda::SendTaps() {
  if (batch_.taps().empty()) return;
  SetTime(now_, batch_.mutable_clock_time());
  sender_.AwaitAtMost(kMaxUnanswered);
  sender_.Send(batch_, [this](const TapSender::Answer& answer) {
    const MutexLock lock(mutex_);
    failure_.Update(answer.status);
  });
  batch_.Clear();
}

absl::Status Agenda::CatchUp(Instant time) {
  SendTaps();
  sender_.AwaitAtMost(0);
  v1::AdvanceClockRequest request;
  SetTime(time, request.mutable_clock_time());
  const absl::Status advanced = client().Call<v1::AdvanceClockResponse>(request).status();
  const MutexLock lock(mutex_);
  failure_.Update(advanced);
  return failure_;
}

absl::Status Agenda::RunUntil(Instant time) {
  while (!entries_.empty() && entries_.begin()->first <= time) {
    auto entry = entries_.extract(entries_.begin());
    if (entry.key() > now_ || batch_.taps_size() == kMaxTapsInBatch) SendTaps();
    now_ = std::max(now_, entry.key());
    if (auto* planned = std::get_if<PlannedTap>(&entry.mapped())) {
      Take(std::move(*planned));
    } else {
      TL_RETURN_IF_ERROR(CatchUp(now_));
      TL_RETURN_IF_ERROR(std::get<Action>(entry.mapped())());
    }
  }
  return CatchUp(time);
}

}  // namespace tapledger::demo
