#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "common/calendar.h"
#include "common/status.h"

namespace tapledger {

struct Flag {
  enum Trait {
    kPositional = 1,
    kRequired = 2,
    kRepeats = 4,
    // It can also come from TAPLEDGER_NAME in the environment, and after that from --config.
    kSetting = 8,
    // A positional text that needs no quotes: its words are joined with spaces.
    kWords = 16,
  };

  std::string name;
  // What its value is called in the help, such as "DIR". A switch has none.
  std::string value;
  std::string help;
  int traits = 0;
  std::string fallback;
};

// What a command was given, by flag name.
class Arguments {
 public:
  void Set(const std::string& name, std::vector<std::string> values) {
    values_[name] = std::move(values);
  }

  bool Has(const std::string& name) const { return !List(name).empty(); }
  const std::vector<std::string>& List(const std::string& name) const;
  // Empty if it was not given.
  std::string Text(const std::string& name) const { return Has(name) ? List(name).back() : ""; }
  // Zero if it was not given.
  absl::StatusOr<int64_t> Number(const std::string& name, int64_t least, int64_t most) const;
  absl::StatusOr<Date> Day(const std::string& name) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Command {
  // One word, or a group and a word.
  std::string name;
  std::string summary;
  // The arguments of an example.
  std::string example;
  std::vector<Flag> flags;
  std::function<absl::Status(const Arguments&)> run;
  // What its own help adds to the summary.
  std::string details;
};

using Commands = std::vector<Command>;

// Each file's own.
void AddServeCommands(Commands& commands);
void AddDemoCommand(Commands& commands);
void AddReplayCommands(Commands& commands);
void AddLoadCommand(Commands& commands);
void AddStoreCommands(Commands& commands);
void AddAuditCommand(Commands& commands);
void AddTariffInitCommands(Commands& commands);
void AddTariffCommands(Commands& commands);
void AddTariffVersionCommands(Commands& commands);
void AddWhatIfCommands(Commands& commands);
void AddTimetableCommands(Commands& commands);
void AddFollowCommand(Commands& commands);
void AddExportCommands(Commands& commands);
void AddBankCommands(Commands& commands);
void AddCertificateCommand(Commands& commands);
void AddApiCommands(Commands& commands);

// Parses the command line, runs the command, and gives the exit code.
int RunCommandLine(const Commands& commands, int argc, char** argv);

// The error of a command whose request the rules refused.
absl::Status RefusedBecause(string_view reason);

// Whether the error is that no server took a request, or that its answer was lost.
bool MayHaveBeenDone(const absl::Status& status);

// To standard output, at once.
absl::Status Print(string_view text);

inline Flag TariffFlag() {
  return {"tariff", "DIR", "A tariff folder; by default the example tariff."};
}
inline Flag JsonFlag() { return {"json", "", "Print JSON."}; }

}  // namespace tapledger
