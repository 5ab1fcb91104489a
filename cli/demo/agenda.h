#pragma once

#include <functional>
#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "cli/demo/dice.h"
#include "cli/framework/session.h"
#include "common/mutex.h"
#include "tapledger/tap_sender.h"
#include "tapledger/v1/result.pb.h"

namespace tapledger::demo {

// A tap that is to be made. Its device gives it the next sequence number when its time comes.
struct PlannedTap {
  v1::Tap tap;
  Instant time;
  // If given, the device is offline, and sends the tap only then: with kForever, never.
  Instant upload;
};

// The fields of a request by name, each written as on the command line.
using Fields = std::vector<std::pair<std::string, std::string>>;

// What is to happen, and when. It sends that to a server through the API, and moves the server's
// manual clock along. For one thread.
class Agenda {
 public:
  using Action = std::function<absl::Status()>;

  // Before `detailed_from`, the taps of each minute are moved together and sent in one message, so
  // that a week takes seconds. `session` must outlive this.
  Agenda(const Session& session, Instant detailed_from)
      : session_(session), detailed_from_(detailed_from), sender_(session.client) {}

  void Add(PlannedTap planned);
  // An action may add to the agenda. The server has all earlier taps by then.
  void At(Instant time, Action action) { entries_.emplace(time, std::move(action)); }
  // A call that a story depends on: if the rules refuse it, RunUntil fails.
  void Call(Instant time, const std::string& method, const Fields& fields);
  // A call that the rules may refuse.
  void Try(Instant time, const std::string& method, const Fields& fields);

  // Does all that is due by `time`, and waits until the server has it.
  absl::Status RunUntil(Instant time);

  const Client& client() const { return session_.client; }

 private:
  absl::StatusOr<v1::Result> CallNow(const std::string& method, const Fields& fields) const;
  void Take(PlannedTap planned);
  void SendTaps();
  absl::Status CatchUp(Instant time);

  const Session& session_;
  const Instant detailed_from_;
  Dice dice_{1};
  std::multimap<Instant, std::variant<PlannedTap, Action>> entries_;
  std::map<std::string, uint64_t> last_sequences_;
  // The taps that reach the server at `now_`, and have not been sent.
  v1::StreamTapsRequest batch_;
  Instant now_;

  Mutex mutex_;
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
  // It comes last, as its thread uses those two.
  TapSender sender_;
};

}  // namespace tapledger::demo
