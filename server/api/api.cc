#include "server/api/api.h"

#include "common/check.h"
#include "common/errors.h"
#include "server/api/audit_trail.h"
#include "server/api/idempotency.h"
#include "server/api/names/names.h"
#include "server/api/rider.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"

namespace tapledger {
namespace {

constexpr int kQueryThreads = 4;
constexpr size_t kMaxWaitingQueries = 10'000;
constexpr int kTaskThreads = 8;
constexpr size_t kMaxWaitingTasks = 1000;

class ChangeJob : public Job {
 public:
  ChangeJob(const Handler& handler, Caller caller, const Proto& request, Proto& response,
            Api::Done done)
      : handler_(handler),
        caller_(std::move(caller)),
        request_(request),
        response_(response),
        done_(std::move(done)),
        key_(request) {}

  // Its request id costs a read of its own.
  size_t weight() const override { return 4; }

  void ListCards(std::vector<string_view>& cards) const override {
    if (!key_.card().empty()) cards.emplace_back(key_.card());
  }

  void Decide(Transaction& transaction) override {
    const uint32_t backlogs = transaction.globals().backlogs;
    // It waits until its account's trips are up to date.
    if (backlogs > 0 && !key_.card().empty() &&
        OpenAccount(transaction, key_.card()).account().backlog.pending()) {
      return;
    }
    transaction.set_caller_name(caller_.name);
    decided_ = key_.Decide(transaction, response_, [&] {
      return handler_.change(transaction, request_, response_, progress_);
    });
    transaction.set_caller_name("");
    if (decided_.value_or(false) && IsStaffAction(caller_, request_)) {
      RecordChange(transaction, caller_, request_, response_);
    }
    left_backlog_ = transaction.globals().backlogs > backlogs;
  }

  bool finished() const override { return decided_.value_or(true); }
  // So that a read after the answer shows all that the change has repriced.
  bool awaits_timers() const override { return left_backlog_; }

  void Done(const absl::Status& status) override {
    done_(status.ok() ? decided_.status() : status);
  }

 private:
  const Handler& handler_;
  const Caller caller_;
  const Proto& request_;
  Proto& response_;
  Api::Done done_;
  IdempotencyKey key_;
  std::any progress_;
  absl::StatusOr<bool> decided_ = false;
  bool left_backlog_ = false;
};

}  // namespace

absl::Status Overloaded() {
  return Failure(absl::StatusCode::kResourceExhausted, "overloaded",
                 "the server has too much to do, and has not taken this: try again shortly");
}

Api::Api(Backend& backend)
    : backend_(backend),
      queries_("query", kQueryThreads, kMaxWaitingQueries),
      tasks_("task", kTaskThreads, kMaxWaitingTasks),
      claim_tasks_("claim", kTaskThreads, kMaxWaitingTasks),
      lookups_("lookup", kQueryThreads, kMaxWaitingQueries) {}

void Api::Call(const Permit& permit, Proto& request, Proto& response, const Done& done) {
  TL_CHECK(permit.Covers(request.GetDescriptor()));
  const Handler* handler = Handlers::OfApi().Find(request.GetDescriptor());
  TL_CHECK(handler != nullptr);
  const Caller& caller = permit.caller();
  absl::Status status = caller.IsRider() ? CheckRiderRequest(permit, request) : absl::OkStatus();
  if (status.ok()) status = Validate(request, backend_.engine().currency());
  if (status.ok()) status = CheckTripIsNamed(request);
  if (status.ok() && handler->check) status = handler->check(request);
  if (status.ok()) status = AuthorizeContent(caller, request);
  if (!status.ok()) return done(status);
  if (!caller.IsRider() && !MayHoldNames(request)) {
    return Dispatch(*handler, caller, request, response, done);
  }
  Done answer = done;
  if (caller.IsRider()) {
    SetApartRequestId(caller, request);
    answer = [&response, done](const absl::Status& ended) {
      RedactForRider(response);
      done(ended);
    };
  }
  const auto look_up = [this, handler, caller, &request, &response, answer] {
    LookUpNames(*handler, caller, request, response, answer);
  };
  if (!lookups_.Offer(look_up)) done(Overloaded());
}

void Api::LookUpNames(const Handler& handler, const Caller& caller, Proto& request, Proto& response,
                      const Done& done) {
  bool repeat = false;
  Advice advice;
  const absl::Status status = backend_.engine().Read([&](Transaction& snapshot) -> absl::Status {
    if (caller.IsRider()) TL_RETURN_IF_ERROR(CheckRiderAccount(snapshot, caller, request));
    const bool changes = request.GetDescriptor()->FindFieldByName("request_id") != nullptr;
    // An answer is stored with the request as it was resolved. This finds one whose names meant
    // nothing then, and do now.
    if (changes)
      repeat = IdempotencyKey(request).Recall(snapshot.store(), response).value_or(false);
    if (repeat) return absl::OkStatus();
    TL_ASSIGN_OR_RETURN(advice, ResolveNames(snapshot, request));
    return absl::OkStatus();
  });
  if (!status.ok() || repeat) return done(status);
  if (advice.reason.empty()) return Dispatch(handler, caller, request, response, done);
  PresetReason(advice.outcome, advice.reason, response);
  Dispatch(handler, caller, request, response, [done, advice](const absl::Status& ended) {
    const bool advised =
        advice.outcome == Outcome::kNoSuchTrip && ReasonOf(ended) == "no_such_trip";
    done(advised ? NotFound("no_such_trip", advice.reason) : ended);
  });
}

void Api::Dispatch(const Handler& handler, const Caller& caller, const Proto& request,
                   Proto& response, const Done& done) {
  Engine& engine = backend_.engine();
  if (handler.change) {
    if (engine.full()) return done(Overloaded());
    return engine.Submit(std::make_unique<ChangeJob>(handler, caller, request, response, done));
  }
  const auto run = [this, &handler, caller, &engine, &request, &response, done] {
    if (handler.task) {
      const auto task = [&] { return handler.task(backend_, request, response); };
      if (!IsStaffAction(caller, request)) return done(task());
      return done(RunRecordedTask(engine, caller, request, response, task));
    }
    done(engine.Read([&](Transaction& snapshot) {
      return handler.query ? handler.query(snapshot, request, response)
                           : handler.caller_query(snapshot, caller, request, response);
    }));
  };
  WorkerPool& pool = !handler.task ? queries_ : handler.is_claim_task ? claim_tasks_ : tasks_;
  if (!pool.Offer(run)) done(Overloaded());
}

absl::StatusOr<std::unique_ptr<Watch>> Api::OpenWatch(const Permit& permit, const Proto& request) {
  TL_CHECK(permit.Covers(request.GetDescriptor()));
  TL_RETURN_IF_ERROR(Validate(request, backend_.engine().currency()));
  return Handlers::OfApi().Find(request.GetDescriptor())->watch(backend_, request);
}

}  // namespace tapledger
