#include "server/engine/jobs/simulation.h"

#include <utility>

#include "common/mutex.h"
#include "common/worker_pool.h"
#include "server/engine/schema/accounts/account_sweep.h"

namespace tapledger {

absl::StatusOr<Simulated> SimulateTariff(Engine& engine, std::shared_ptr<const Tariff> draft,
                                         TravelDate first, TravelDate last,
                                         SimulationProgress& progress,
                                         const std::function<bool()>& go_on) {
  const Tariffs tariffs(std::move(draft));
  const WhatIf what_if(tariffs, first, last);
  const storage::View view = engine.store().Read();
  Simulated result{.position = view.position()};
  TL_RETURN_IF_ERROR(engine.Read(view, [&](Transaction& snapshot) {
    result.repricing = snapshot.globals().repricing.version != 0 || snapshot.globals().backlogs > 0;
    AccountSweep sweep(view, snapshot, what_if.from);
    Mutex mutex;
    absl::Status status;
    std::atomic<bool> failed = false;
    RunWhenIdle("simulation", ProcessorCount(), [&](size_t /*thread*/) {
      // Threads that wrote to the shared counters for each account would slow each other down.
      constexpr uint64_t kTapsPerReport = 1000;
      FareComparison own;
      uint64_t reported = 0;
      const auto compare = [&](const OpenAccount& account) {
        own.AddAccount(account.context(), what_if);
        if (own.taps - reported < kTapsPerReport) return;
        progress.taps += own.taps - reported;
        reported = own.taps;
        progress.percent = sweep.percent();
      };
      const absl::Status swept = sweep.Run(compare, [&] { return !failed && go_on(); });
      if (!swept.ok()) failed = true;
      const MutexLock lock(mutex);
      status.Update(swept);
      result.fares.Add(own);
    });
    return status;
  }));
  if (!go_on()) return absl::CancelledError("the simulation was stopped");
  return result;
}

}  // namespace tapledger
