#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "common/mutex.h"
#include "storage/journal/postgres_session.h"

namespace tapledger::storage {

// The hosts of a connection string, and which of them is the primary. Any thread may use it.
//
// libpq tries hosts one after another, and waits at least two seconds for each that is silent. Here
// each host has a thread, so a silent one holds up no other. All connections of a server share one
// of these, so that when one finds a new primary, the rest leave the old one.
//
// This only decides where statements go. No guarantee depends on its being right.
class PostgresHosts {
 public:
  // An answer that takes longer than this is a reason to look for another primary.
  static constexpr std::chrono::milliseconds kSuspectAfter{500};

  struct Connection {
    std::unique_ptr<PostgresSession> session;
    uint64_t generation = 0;
  };

  static absl::StatusOr<std::shared_ptr<PostgresHosts>> Make(const std::string& url);
  ~PostgresHosts();

  // A new connection to the primary. It fails once every host has been tried in vain.
  absl::StatusOr<Connection> Connect();

  // Has every host asked, in the background, whether it takes writes.
  void Suspect();

  // Goes up whenever another server, or another way to it, is taken as the primary.
  uint64_t generation() const;

 private:
  using Clock = std::chrono::steady_clock;

  struct Attempt {
    absl::Status status;
    Clock::time_point ended;
  };

  explicit PostgresHosts(const std::vector<PostgresSession::Settings>& hosts);
  void ProbeLoop(size_t host, const PostgresSession::Settings& settings);
  void Suspect(Clock::time_point now) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool WantsProbe(size_t host) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Consider(size_t host, std::unique_ptr<PostgresSession> session)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status FailureSince(Clock::time_point start) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  mutable Mutex mutex_;
  CondVar changed_;
  // The last attempt at each host.
  std::vector<Attempt> attempts_ ABSL_GUARDED_BY(mutex_);
  std::optional<size_t> primary_ ABSL_GUARDED_BY(mutex_);
  std::string identity_ ABSL_GUARDED_BY(mutex_);
  uint64_t generation_ ABSL_GUARDED_BY(mutex_) = 0;
  Clock::time_point suspected_until_ ABSL_GUARDED_BY(mutex_);
  // How many calls of Connect are waiting, and a connection for one of them.
  int waiting_ ABSL_GUARDED_BY(mutex_) = 0;
  std::unique_ptr<PostgresSession> spare_ ABSL_GUARDED_BY(mutex_);
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  std::vector<std::thread> probers_;
};

}  // namespace tapledger::storage
