#include <openssl/rand.h>

#include <csignal>
#include <ctime>

#include "absl/strings/escaping.h"
#include "cli/commands/web_flags.h"
#include "cli/demo/week.h"
#include "cli/replay/replay.h"
#include "common/check.h"
#include "common/log.h"
#include "io/output.h"
#include "server/api/tariff_messages.h"
#include "server/calls/addresses.h"
#include "server/rpc/server.h"
#include "server/tariff_files/load.h"

namespace tapledger {

// demo/, built into the program.
FileSet DemoFiles();

namespace {

constexpr int kUsualRiders = 2000;
constexpr Duration kDemoTick(250);

constexpr const char* kCardsWorthOpening = R"(Cards worth opening:
  anna      forgot to check out on Tuesday, and was charged 20.00
  bram      missed a connection, and can claim for the delay
  carla     has a subscription, and an invoice each month
  daan      had a transfer repriced by late taps, and reached the day's cap
  tok-eva   is a bank card, debited each day
  femke     was lost, and replaced by femke-2
)";

absl::Status PrintDemoDay() {
  const FileSet files = DemoFiles();
  TL_ASSIGN_OR_RETURN(const TemporaryFolder folder, TemporaryFolder::Make());
  TL_RETURN_IF_ERROR(WriteFolder(folder.path(), files));
  const auto replay = [&](std::initializer_list<std::pair<const char*, const char*>> flags) {
    Arguments arguments;
    for (const auto& [flag, name] : flags) arguments.Set(flag, {StrCat(folder.path(), "/", name)});
    return Replay(arguments);
  };
  TL_RETURN_IF_ERROR(Print(files.Read("before.txt").value()));
  TL_RETURN_IF_ERROR(replay({{"file", "events.csv"}, {"services", "services.csv"}}));
  TL_RETURN_IF_ERROR(Print(files.Read("between.txt").value()));
  TL_RETURN_IF_ERROR(replay({{"file", "harbour.csv"}, {"tariff", "harbour"}}));
  return Print(files.Read("after.txt").value());
}

// Takes over the signals that end the demo, so that it can remove its store. Make it before any
// thread starts.
class EndOfDemo {
 public:
  EndOfDemo() {
    sigemptyset(&signals_);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&signals_, signal);
    pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
    (void)std::signal(SIGPIPE, SIG_IGN);
  }

  // `patience` must be under a second.
  bool ComesWithin(std::chrono::nanoseconds patience) const {
    const timespec wait{.tv_nsec = patience.count()};
    return sigtimedwait(&signals_, nullptr, &wait) > 0;
  }

 private:
  sigset_t signals_{};
};

std::string NewSecret() {
  std::string bytes(32, '\0');
  TL_CHECK(RAND_bytes(reinterpret_cast<unsigned char*>(bytes.data()), bytes.size()) == 1);
  return absl::BytesToHexString(bytes);
}

// The clock is manual, so that the week can be sent in its own order. The demo then keeps it in
// step with the wall clock.
absl::StatusOr<ServerSettings> DemoServerSettings(const Arguments& arguments,
                                                  const std::string& folder) {
  ServerSettings settings{.listen = arguments.Text("listen"),
                          .http = ReadHttpSettings(arguments),
                          .openid = ReadOpenIdSettings(arguments)};
  if (!settings.openid.issuer.empty()) settings.own_token = NewSecret();
  for (const char* flag : {"http", "listen"}) {
    TL_ASSIGN_OR_RETURN(const std::string host, HostOf(StrCat("--", flag), arguments.Text(flag)));
    if (!IsLoopback(host))
      return Invalid("the demo has no TLS, so --", flag, " must be on loopback");
  }
  EngineOptions& engine = settings.backend.engine;
  Findings findings;
  const FileSet tariff = demo::DemoTariff(1);
  TL_ASSIGN_OR_RETURN(engine.first_tariff, LoadTariff(tariff, findings));
  engine.read_first_files = [tariff] { return PiecesOf(tariff, kMaxMessageBytes).value(); };
  engine.manual_clock = true;
  engine.store.folder = folder + "/store";
  engine.store.cached_keys = 1'000'000;
  engine.store.buffer_bytes = size_t{64} << 20;
  return settings;
}

absl::StatusOr<Instant> StartOfDemo(const Arguments& arguments, const Calendar& calendar) {
  if (!arguments.Has("now")) return WallClock();
  const absl::StatusOr<Instant> time = calendar.Parse(arguments.Text("now"));
  TL_RETURN_IF_ERROR(Within("--now", time.status()));
  const int year = YearOf(calendar.DateOf(*time));
  if (year < 2000 || year > 2099) return Invalid("--now must be in the years 2000 to 2099");
  return time;
}

// Only this user can read `folder`, where a command finds the server's own token if it needs that.
absl::Status PrintWelcome(const Server& server, const std::string& token,
                          const std::string& folder) {
  std::string flags = StrCat("--server ", server.address());
  if (!token.empty()) {
    TL_RETURN_IF_ERROR(WriteFile(folder + "/token", token));
    StrAppend(&flags, " --token-file ", folder, "/token");
  }
  return Print(StrCat("\nThe console is at http://", server.http_address(), "\n\n",
                      kCardsWorthOpening, "\nCommands work too: tapledger card anna ", flags,
                      "\nTaps keep coming. Ctrl-C stops the server and removes its store.\n"));
}

absl::Status ServeDemo(const Arguments& arguments) {
  const EndOfDemo end;
  TL_ASSIGN_OR_RETURN(const int riders, arguments.Number("riders", 20, 100'000));
  TL_ASSIGN_OR_RETURN(const TemporaryFolder folder, TemporaryFolder::Make());
  TL_ASSIGN_OR_RETURN(const ServerSettings settings, DemoServerSettings(arguments, folder.path()));
  const Calendar& calendar = settings.backend.engine.first_tariff->calendar();
  TL_ASSIGN_OR_RETURN(const Instant start, StartOfDemo(arguments, calendar));
  const Duration ahead = start - WallClock();
  ConfigureLog(Level::kWarning, /*json=*/false);
  TL_ASSIGN_OR_RETURN(const std::unique_ptr<Server> server, Server::Start(settings));
  TL_ASSIGN_OR_RETURN(
      const Session session,
      Session::Open(ClientOptions{.addresses = {server->address()}, .token = settings.own_token}));

  TL_RETURN_IF_ERROR(Print("Sending an invented week to a server of its own...\n"));
  demo::Week week(session, calendar, start);
  demo::PlanStories(week);
  demo::PlanCrowd(week, riders);
  demo::PlanVisitors(week);
  demo::PlanOffice(week);
  for (TravelDate date = week.earliest; date <= week.today; date += Days(1)) {
    TL_RETURN_IF_ERROR(week.agenda.RunUntil(calendar.StartOf(date)));
    if (end.ComesWithin({})) return absl::OkStatus();
  }
  TL_RETURN_IF_ERROR(week.agenda.RunUntil(WallClock() + ahead));
  TL_RETURN_IF_ERROR(PrintWelcome(*server, settings.own_token, folder.path()));
  while (!end.ComesWithin(kDemoTick)) TL_RETURN_IF_ERROR(week.agenda.RunUntil(WallClock() + ahead));
  return absl::OkStatus();
}

}  // namespace

void AddDemoCommand(Commands& commands) {
  std::vector<Flag> flags = {
      {"serve", "",
       "Instead, fill a server with an invented week, and keep it up with the console."},
      {"http", "HOST:PORT", "Where to serve the console.", 0, "127.0.0.1:7466"},
      {"listen", "HOST:PORT", "Where to serve gRPC.", 0, "127.0.0.1:0"},
      {"riders", "N", "How many commuters there are.", 0, StrCat(kUsualRiders)},
      {"now", "TIME", "End the week at this time, and let the clock run on from it."}};
  AddWebFlags(flags);
  const auto run = [flags](const Arguments& arguments) {
    if (arguments.Has("serve")) return ServeDemo(arguments);
    for (const Flag& flag : flags) {
      if (arguments.Text(flag.name) != flag.fallback)
        return Invalid("--", flag.name, " needs --serve");
    }
    return PrintDemoDay();
  };
  commands.push_back(
      {"demo", "Sends an invented day to a server of its own, and prints the explained statements.",
       "--serve", flags, run, " The other flags are for --serve."});
}

}  // namespace tapledger
