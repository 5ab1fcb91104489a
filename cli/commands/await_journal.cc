#include "cli/commands/await_journal.h"

#include <ctime>

#include "common/log.h"
#include "storage/journal/postgres_journal.h"
#include "storage/journal/postgres_session.h"

namespace tapledger {

absl::StatusOr<std::unique_ptr<Server>> StartAwaitingJournal(const ServerSettings& settings,
                                                             const sigset_t& signals) {
  constexpr timespec kPause = {.tv_sec = 0, .tv_nsec = 500'000'000};
  absl::Status logged;
  while (true) {
    absl::StatusOr<std::unique_ptr<Server>> server = Server::Start(settings);
    if (!storage::IsOutage(server.status())) return server;
    // Opening only the journal is cheap, and opening the store is not.
    for (absl::Status status = server.status(); storage::IsOutage(status);
         status = storage::OpenPostgresJournal(settings.backend.engine.store.shared).status()) {
      if (status != logged)
        Log(Level::kWarning, "waiting for PostgreSQL", {{"cause", Message(status)}});
      logged = status;
      if (sigtimedwait(&signals, nullptr, &kPause) > 0) return nullptr;
    }
  }
}

}  // namespace tapledger
