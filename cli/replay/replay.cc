#include "cli/replay/replay.h"

#include <filesystem>

#include "cli/commands/imports.h"
#include "cli/framework/date_flag.h"
#include "cli/replay/equal_rows.h"
#include "cli/replay/replay_reports.h"
#include "cli/replay/replayer.h"
#include "cli/replay/spreadsheet_ids.h"
#include "common/log.h"
#include "io/output.h"
#include "io/table_reader.h"
#include "server/rpc/server.h"
#include "server/tariff_files/load.h"

namespace tapledger {

namespace {

// A server of this process, on a store that goes when it does.
struct TrialServer {
  TemporaryFolder folder;
  std::unique_ptr<Server> server;

  static absl::StatusOr<TrialServer> Start(const std::string& tariff) {
    ConfigureLog(Level::kWarning, /*json=*/false);
    ServerSettings settings;
    EngineOptions& engine = settings.backend.engine;
    TL_ASSIGN_OR_RETURN(engine.first_tariff, LoadTariff(tariff));
    TL_ASSIGN_OR_RETURN(TemporaryFolder folder, TemporaryFolder::Make());
    engine.manual_clock = true;
    engine.store.folder = folder.path();
    engine.store.cached_keys = 1'000'000;
    engine.store.buffer_bytes = size_t{64} << 20;
    TL_ASSIGN_OR_RETURN(std::unique_ptr<Server> server, Server::Start(settings));
    return TrialServer{std::move(folder), std::move(server)};
  }
};

}  // namespace

absl::Status Replay(const Arguments& arguments) {
  TL_ASSIGN_OR_RETURN(const DateOrder dates, DateOrderOf(arguments));
  const bool own = !arguments.Has("server");
  if (!own && arguments.Has("tariff")) {
    Log(Level::kWarning,
        "--tariff is not used: with --server, that server's tariff prices the events");
  }
  TL_ASSIGN_OR_RETURN(const TrialServer trial,
                      own ? TrialServer::Start(arguments.Text("tariff")) : TrialServer());
  TL_ASSIGN_OR_RETURN(
      const Session session,
      own ? Session::Open(ClientOptions{{trial.server->address()}}) : Session::Open(arguments));
  TL_ASSIGN_OR_RETURN(std::vector<Event> events,
                      ReadEvents(arguments.Text("file"), session.locale, dates));
  WarnOfEqualRows(events);
  WarnOfAlikeCards(events);
  UnpadPlaces(session, events);
  absl::StatusOr<Instant> until = events.empty() ? Instant() : events.back().received + Days(2);
  if (arguments.Has("until")) {
    const absl::StatusOr<Date> day = ParseDate(arguments.Text("until"));
    until = day.ok() ? session.locale.calendar.At(*day)
                     : session.locale.calendar.Parse(arguments.Text("until"));
  }
  TL_RETURN_IF_ERROR(Within("--until", until.status()));
  std::error_code error;
  if (arguments.Has("out")) std::filesystem::create_directories(arguments.Text("out"), error);
  if (error) return Invalid("--out: cannot make ", arguments.Text("out"), ": ", error.message());
  if (arguments.Has("services")) {
    TL_ASSIGN_OR_RETURN(const ImportReport report,
                        ImportServicesFile(session, arguments.Text("services"), true, dates));
    if (!report.unknown.empty()) LogFileWarning(arguments.Text("services"), report.unknown);
  }

  TL_ASSIGN_OR_RETURN(const std::vector<EventResult> results, SendEvents(session, events, *until));
  std::sort(events.begin(), events.end(),
            [](const Event& a, const Event& b) { return a.row < b.row; });
  if (!arguments.Has("out")) return PrintStatements(session, events, results);
  return WriteReports(session, arguments.Text("out"), events, results);
}

void AddReplayCommands(Commands& commands) {
  const std::vector<Flag> flags = WithTrialServerFlags(
      {{"file", "CSV", "The events.", Flag::kPositional | Flag::kRequired},
       TariffFlag(),
       {"services", "CSV", "Realised train times, for delay claims: all those of their days."},
       DatesFlag(),
       {"until", "TIME", "Where a manual clock ends; by default two days after the last row."},
       {"out", "DIR",
        "Write events.csv, trips.csv and cards.csv, instead of printing statements."}},
      {"server", "HOST:PORT", "Send to this server, instead of a temporary one."});
  commands.push_back(
      {"replay",
       "Runs a file of events through the API: to try a tariff out, or to import a batch.",
       "events.csv --out reports", flags, Replay});
}

}  // namespace tapledger
