#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "server/engine/core/engine.h"
#include "tests/simulator/seed.h"

namespace tapledger {

class FlakyPostgres;

// The back office as the simulated clients see it, with the faults that it suffers. Once the seed
// is no longer sound, only the destructor may be called.
class Servers {
 public:
  virtual ~Servers() = default;

  virtual void Start() = 0;
  // Where the next request goes.
  virtual Engine& leader() = 0;

  // May plan a fault for the next requests.
  virtual void BeforeBatch() = 0;
  // Hears every request's answer. After a failure, it returns once the request can be sent again.
  virtual void OnAnswer(const absl::Status& status) = 0;
  // May checkpoint, compact or restart.
  virtual void AfterBatch() = 0;

  // Every server's engine, once each has all commits.
  virtual std::vector<Engine*> Settle() = 0;
};

struct ServersOptions {
  // Whether they start on the store that release 1.0.0 wrote, or on none.
  bool from_format_1 = false;
  // Called with the leader after every recovery and takeover.
  std::function<void(Engine&)> check;
};

// One server with a local journal, on a disk that fails.
std::unique_ptr<Servers> MakeLoneServer(Seed& seed, ServersOptions options);
// A leader and a standby with a journal in PostgreSQL, on a network that fails.
std::unique_ptr<Servers> MakeServerPair(Seed& seed, ServersOptions options,
                                        FlakyPostgres& postgres);

}  // namespace tapledger
