#include <csignal>

#include "absl/synchronization/mutex.h"
#include "cli/framework/command.h"

// For jemalloc. Cards are met at random, and in huge pages that costs far fewer TLB misses.
extern "C" const char* const malloc_conf =
    "thp:always,narenas:4,dirty_decay_ms:60000,oversize_threshold:0";

int main(int argc, char** argv) {
  // Debian's Abseil has this on even in a release build, where it is slow, and aborts inside gRPC.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  // A file size limit then shows as a failed write, like a full disk.
  (void)std::signal(SIGXFSZ, SIG_IGN);

  using namespace tapledger;  // NOLINT(google-build-using-namespace)
  Commands commands;
  for (const auto add :
       {AddServeCommands, AddDemoCommand, AddReplayCommands, AddLoadCommand, AddExportCommands,
        AddAuditCommand, AddTariffInitCommands, AddTariffCommands, AddWhatIfCommands,
        AddTariffVersionCommands, AddApiCommands, AddBankCommands, AddTimetableCommands,
        AddFollowCommand, AddStoreCommands, AddCertificateCommand}) {
    add(commands);
  }
  return RunCommandLine(commands, argc, argv);
}
