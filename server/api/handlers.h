// How a method of the API is written. A handler translates and delegates: it holds no rule. Its
// request has passed Validate and the caller's role.

#pragma once

#include <any>
#include <functional>
#include <memory>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "proto/wire.h"
#include "server/engine/schema/accounts/open_account.h"

namespace tapledger {

class Backend;
struct Caller;

// How far the store has come, in each thing that can be watched.
struct StoreProgress {
  storage::Position position = 0;
  uint64_t deny_changes = 0;
};

// The source of a stream's messages. It is used by one thread at a time.
class Watch {
 public:
  enum class Step { kSend, kIdle, kEnd };

  virtual ~Watch() = default;
  // Fills `response` if the step is kSend.
  virtual absl::StatusOr<Step> Next(Proto& response) = 0;
  // After kIdle: whether Next is worth calling again.
  virtual bool HasNews(const StoreProgress& progress) const = 0;
};

// The code for one method. Exactly one of `query`, `caller_query`, `change`, `task` and `watch` is
// set.
struct Handler {
  // Reads a snapshot, quickly.
  std::function<absl::Status(Transaction&, const Proto&, Proto&)> query;
  // A query whose answer depends on who asks.
  std::function<absl::Status(Transaction&, const Caller&, const Proto&, Proto&)> caller_query;
  // Runs on the engine's thread, once for each request id. Its verdict becomes the `result`.
  // Without a verdict it gets another turn, with the same `progress`.
  std::function<std::optional<Verdict>(Transaction&, const Proto&, Proto&, std::any& progress)>
      change;
  // Runs on a worker thread, where it may take long and may block.
  std::function<absl::Status(Backend&, const Proto&, Proto&)> task;
  std::function<absl::StatusOr<std::unique_ptr<Watch>>(Backend&, const Proto&)> watch;
  // Whether the task runs on the threads that are kept for delay claims.
  bool is_claim_task = false;
  // Optional checks that the request is well formed, beyond those of Validate.
  std::function<absl::Status(const Proto&)> check;
};

// Handlers by their request's type. A function's signature says which kind it is.
class Handlers {
 public:
  // Returns the handlers of every service.
  static const Handlers& OfApi();

  template <typename Request, typename Response>
  void Add(absl::Status (*query)(Transaction&, const Request&, Response&)) {
    For<Request>().query = Untyped(query);
  }
  template <typename Request, typename Response>
  void Add(absl::Status (*query)(Transaction&, const Caller&, const Request&, Response&)) {
    For<Request>().caller_query = [query](Transaction& snapshot, const Caller& caller,
                                          const Proto& request, Proto& response) {
      return query(snapshot, caller, static_cast<const Request&>(request),
                   static_cast<Response&>(response));
    };
  }
  template <typename Request, typename Response>
  void Add(Verdict (*change)(Transaction&, const Request&, Response&)) {
    For<Request>().change = [change = Untyped(change)](Transaction& transaction,
                                                       const Proto& request, Proto& response,
                                                       std::any& /*progress*/) {
      return change(transaction, request, response);
    };
  }
  // A change that may take several turns.
  template <typename Request, typename Response, typename Progress>
  void Add(std::optional<Verdict> (*change)(Transaction&, const Request&, Response&, Progress&)) {
    For<Request>().change = [change](Transaction& transaction, const Proto& request,
                                     Proto& response, std::any& progress) {
      if (!progress.has_value()) progress = Progress();
      return change(transaction, static_cast<const Request&>(request),
                    static_cast<Response&>(response), std::any_cast<Progress&>(progress));
    };
  }
  template <typename Request, typename Response>
  void Add(absl::Status (*task)(Backend&, const Request&, Response&)) {
    For<Request>().task = Untyped(task);
  }
  // A task that looks up delays for a waiting traveller, and must not queue behind a backup.
  template <typename Request, typename Response>
  void AddClaimTask(absl::Status (*task)(Backend&, const Request&, Response&)) {
    Add(task);
    For<Request>().is_claim_task = true;
  }
  template <typename Request>
  void Add(absl::StatusOr<std::unique_ptr<Watch>> (*watch)(Backend&, const Request&)) {
    For<Request>().watch = [watch](Backend& backend, const Proto& request) {
      return watch(backend, static_cast<const Request&>(request));
    };
  }
  template <typename Request>
  void Add(absl::Status (*check)(const Request&)) {
    For<Request>().check = [check](const Proto& request) {
      return check(static_cast<const Request&>(request));
    };
  }

  // A query or a change on the account of the request's `card_id`, which must exist.
  template <typename Request, typename Response>
  void Add(absl::Status (*query)(OpenAccount&, const Request&, Response&)) {
    For<Request>().query = [query = Untyped(query)](Transaction& snapshot, const Proto& request,
                                                    Proto& response) {
      return ReadAccount(snapshot, static_cast<const Request&>(request).card_id(),
                         [&](OpenAccount& account) { return query(account, request, response); });
    };
  }
  template <typename Request, typename Response>
  void Add(Verdict (*change)(OpenAccount&, const Request&, Response&)) {
    For<Request>().change = [change = Untyped(change)](Transaction& transaction,
                                                       const Proto& request, Proto& response,
                                                       std::any& /*progress*/) {
      return ChangeAccount(
          transaction, static_cast<const Request&>(request).card_id(),
          [&](OpenAccount& account) { return change(account, request, response); });
    };
  }

  template <typename... Functions>
  void AddAll(Functions... functions) {
    (Add(functions), ...);
  }

  // Null for the tap methods, which have a path of their own.
  const Handler* Find(const google::protobuf::Descriptor* request) const;

  static absl::Status ReadAccount(Transaction& snapshot, const std::string& card,
                                  absl::FunctionRef<absl::Status(OpenAccount&)> read);
  static Verdict ChangeAccount(Transaction& transaction, const std::string& card,
                               absl::FunctionRef<Verdict(OpenAccount&)> change);
  static std::optional<Verdict> ChangeAccountInTurns(
      Transaction& transaction, const std::string& card,
      absl::FunctionRef<std::optional<Verdict>(OpenAccount&)> turn);

 private:
  template <typename Request>
  Handler& For() {
    return by_request_[Request::descriptor()];
  }

  template <typename Result, typename Context, typename Request, typename Response>
  static auto Untyped(Result (*function)(Context&, const Request&, Response&)) {
    return [function](Context& context, const Proto& request, Proto& response) {
      return function(context, static_cast<const Request&>(request),
                      static_cast<Response&>(response));
    };
  }

  absl::flat_hash_map<const google::protobuf::Descriptor*, Handler> by_request_;
};

// Each of these registers the handlers of one part of the API.
void AddSessionHandlers(Handlers& handlers);
void AddTapHandlers(Handlers& handlers);
void AddCardHandlers(Handlers& handlers);
void AddHistoryHandlers(Handlers& handlers);
void AddNetworkHandlers(Handlers& handlers);
void AddMonitorHandlers(Handlers& handlers);
void AddRevenueHandlers(Handlers& handlers);
void AddPrivacyHandlers(Handlers& handlers);
void AddProductHandlers(Handlers& handlers);
void AddPaymentHandlers(Handlers& handlers);
void AddBankHandlers(Handlers& handlers);
void AddRefundHandlers(Handlers& handlers);
void AddAdjustmentHandlers(Handlers& handlers);
void AddStaffActionHandlers(Handlers& handlers);
void AddTimetableHandlers(Handlers& handlers);
void AddRealtimeHandlers(Handlers& handlers);
void AddBooksHandlers(Handlers& handlers);
void AddAdminHandlers(Handlers& handlers);
void AddTariffHandlers(Handlers& handlers);
void AddWhatIfHandlers(Handlers& handlers);
void AddDenyListWatch(Handlers& handlers);
void AddChangeFeed(Handlers& handlers);

}  // namespace tapledger
