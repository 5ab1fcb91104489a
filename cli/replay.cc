#include <filesystem>
#include <set>

#include "cli/replayer.h"
#include "cli/statement.h"
#include "cli/timetable_import.h"
#include "common/log.h"
#include "common/output.h"
#include "common/progress.h"
#include "server/rpc/server.h"
#include "server/tariff_files/load.h"

namespace tapledger {

// demo/, built into the program.
FileSet DemoFiles();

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

// The cards of the file that the server knows, in the order of their first rows.
absl::StatusOr<std::vector<v1::Card>> CardsOf(const Client& client,
                                              const std::vector<Event>& by_row) {
  std::set<std::string> seen = {""};
  std::vector<v1::Card> cards;
  v1::BatchGetCardsRequest request;
  for (const Event& event : by_row) {
    for (const std::string* id : {&event.card, &event.other_card}) {
      if (seen.insert(*id).second) request.add_card_ids(*id);
    }
    if (request.card_ids().empty() ||
        (request.card_ids_size() < kMostItems - 1 && &event != &by_row.back()))
      continue;
    TL_ASSIGN_OR_RETURN(const auto response, client.Call<v1::BatchGetCardsResponse>(request));
    cards.insert(cards.end(), response.cards().begin(), response.cards().end());
    request.Clear();
  }
  return cards;
}

absl::Status WriteReports(const Session& session, const std::string& folder,
                          const std::vector<Event>& by_row, const std::vector<EventResult>& results,
                          const std::vector<v1::Card>& cards) {
  OutputFile events(folder + "/events.csv");
  events.Write(CsvLine({"row", "card", "event", "outcome", "amount_cents", "reason"}));
  for (const Event& event : by_row) {
    const EventResult& result = results[event.row - 1];
    events.Write(CsvLine({StrCat(event.row), event.card, event.name, result.outcome,
                          StrCat(result.amount_cents), result.reason}));
  }
  OutputFile balances(folder + "/cards.csv");
  OutputFile trips(folder + "/trips.csv");
  balances.Write(CsvLine({"card", "balance_cents"}));
  trips.Write(CsvLine({"card", "check_in_time", "from", "check_out_time", "to", "status",
                       "fare_cents", "operator", "line"}));
  Progress progress("writing reports", cards.size());
  for (const v1::Card& card : cards) {
    progress.Show(&card - cards.data());
    balances.Write(CsvLine({card.card_id(), StrCat(card.balance_cents())}));
    v1::ListTripsRequest request;
    request.set_card_id(card.card_id());
    request.set_page_size(kMostItems);
    TL_ASSIGN_OR_RETURN(const auto listed,
                        session.client.CallForAllPages<v1::ListTripsResponse>(request));
    for (const v1::Trip& trip : listed.trips()) {
      if (trip.card_id() != card.card_id()) continue;
      trips.Write(CsvLine(
          {card.card_id(), session.calendar.Rfc3339(TimeOf(trip.check_in_time())), trip.from_stop(),
           session.calendar.Rfc3339(TimeOf(trip.check_out_time())), trip.to_stop(),
           NameOf(trip.status()), StrCat(trip.fare_cents()), trip.operator_id(), trip.line()}));
    }
  }
  for (OutputFile* file : {&events, &balances, &trips}) TL_RETURN_IF_ERROR(file->Finish());
  return absl::OkStatus();
}

absl::Status PrintStatements(const Session& session, const std::vector<Event>& by_row,
                             const std::vector<EventResult>& results,
                             const std::vector<v1::Card>& cards) {
  for (const v1::Card& card : cards) {
    TL_ASSIGN_OR_RETURN(const Statement statement,
                        Statement::Fetch(session.client, card.card_id()));
    TL_RETURN_IF_ERROR(Print(statement.Text(session.calendar) + "\n"));
  }
  size_t ok = 0;
  for (const Event& event : by_row) {
    const EventResult& result = results[event.row - 1];
    ok += result.outcome == "ok" ? 1 : 0;
    if (result.outcome == "ok") continue;
    TL_RETURN_IF_ERROR(Print(
        StrCat("Row ", event.row, ", ", event.name, " of ", Printable(event.card), ": ",
               result.outcome, result.reason.empty() ? "" : ": ", Printable(result.reason), "\n")));
  }
  return Print(StrCat(by_row.size(), " events, ", ok, " of them ok.\n"));
}

absl::Status Replay(const Arguments& arguments) {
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
                      ReadEvents(arguments.Text("file"), session.calendar));
  absl::StatusOr<Instant> until = events.empty() ? Instant() : events.back().received + Days(2);
  if (arguments.Has("until")) {
    const absl::StatusOr<Date> day = ParseDate(arguments.Text("until"));
    until = day.ok() ? session.calendar.At(*day) : session.calendar.Parse(arguments.Text("until"));
  }
  TL_RETURN_IF_ERROR(Within("--until", until.status()));
  std::error_code error;
  if (arguments.Has("out")) std::filesystem::create_directories(arguments.Text("out"), error);
  if (error) return Invalid("--out: cannot make ", arguments.Text("out"), ": ", error.message());
  if (arguments.Has("services"))
    TL_RETURN_IF_ERROR(ImportServicesFile(session, arguments.Text("services"), true).status());

  TL_ASSIGN_OR_RETURN(const std::vector<EventResult> results, SendEvents(session, events, *until));
  std::sort(events.begin(), events.end(),
            [](const Event& a, const Event& b) { return a.row < b.row; });
  TL_ASSIGN_OR_RETURN(const std::vector<v1::Card> cards, CardsOf(session.client, events));
  if (!arguments.Has("out")) return PrintStatements(session, events, results, cards);
  return WriteReports(session, arguments.Text("out"), events, results, cards);
}

absl::Status Demo(const Arguments& /*arguments*/) {
  const FileSet files = DemoFiles();
  TL_ASSIGN_OR_RETURN(const TemporaryFolder folder, TemporaryFolder::Make());
  Arguments replay;
  for (const auto& [flag, name] :
       {std::pair("file", "events.csv"), std::pair("services", "services.csv")}) {
    replay.Set(flag, {StrCat(folder.path(), "/", name)});
    TL_RETURN_IF_ERROR(WriteFile(replay.Text(flag), files.Read(name).value()));
  }
  TL_RETURN_IF_ERROR(Print(files.Read("before.txt").value()));
  TL_RETURN_IF_ERROR(Replay(replay));
  return Print(files.Read("after.txt").value());
}

}  // namespace

void AddReplayCommands(Commands& commands) {
  commands.push_back(
      {"demo",
       "Sends an invented day to a server of its own, and prints the explained statements.",
       "",
       {},
       Demo});
  std::vector<Flag> flags = WithServerFlags(
      {{"file", "CSV", "The events.", Flag::kPositional | Flag::kRequired},
       TariffFlag(),
       {"services", "CSV", "Realised train times, for delay claims."},
       {"until", "TIME", "Where a manual clock ends; by default two days after the last row."},
       {"out", "DIR",
        "Write events.csv, trips.csv and cards.csv, instead of printing statements."}});
  // A trial must not land on a real server because of a variable.
  for (Flag& flag : flags) {
    if (flag.name == "server")
      flag = {flag.name, flag.value, "Send to this server, instead of a temporary one."};
  }
  commands.push_back(
      {"replay",
       "Runs a file of events through the API: to try a tariff out, or to import a batch.",
       "events.csv --out reports", flags, Replay});
}

}  // namespace tapledger
