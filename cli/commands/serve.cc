#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <future>

#include "cli/commands/await_journal.h"
#include "cli/commands/web_flags.h"
#include "cli/framework/session.h"
#include "common/log.h"
#include "common/version.h"
#include "server/api/tariff_messages.h"
#include "server/rpc/server.h"
#include "server/tariff_files/load.h"

namespace tapledger {
namespace {

// As much as could be published. Without them a version prices the same, and `tariff fetch` writes
// others.
std::vector<TariffPiece> FilesToKeep(const std::string& folder) {
  const absl::StatusOr<FileSet> files = TariffFilesIn(folder);
  absl::StatusOr<std::vector<TariffPiece>> pieces =
      files.ok() ? PiecesOf(*files, kMaxMessageBytes) : files.status();
  if (pieces.ok()) return *std::move(pieces);
  Log(Level::kWarning, "the files of --tariff are not kept in the store, so keep your own copy",
      {{"cause", Message(pieces.status())}});
  return {};
}

absl::Status ReadStoreSettings(const Arguments& arguments, storage::StoreOptions& store) {
  store.folder = arguments.Text("data");
  store.shared.url = arguments.Text("journal");
  store.shared.address = arguments.Text("advertise");
  store.shared.replicated_disks = arguments.Has("journal-disks-replicated");
  store.restore_from = arguments.Text("restore-from");
  if (store.shared.url.empty() && !store.restore_from.empty())
    return Invalid("--restore-from needs --journal. Without one, use `tapledger restore`");
  TL_ASSIGN_OR_RETURN(store.cached_keys, arguments.Number("cache-cards", 100, 1'000'000'000));
  TL_ASSIGN_OR_RETURN(const size_t buffer, arguments.Number("buffer-mib", 1, 16'384));
  TL_ASSIGN_OR_RETURN(const size_t blocks, arguments.Number("block-cache-mib", 1, 1'000'000));
  TL_ASSIGN_OR_RETURN(const int64_t hours, arguments.Number("journal-hours", 0, 100'000));
  TL_ASSIGN_OR_RETURN(const uint64_t kept, arguments.Number("journal-mib", 0, 100'000'000));
  store.buffer_bytes = buffer << 20;
  store.block_cache_bytes = blocks << 20;
  store.window = {Hours(hours), kept << 20};
  return absl::OkStatus();
}

absl::Status ReadRetention(const Arguments& arguments, bool manual_clock, Retention& retention) {
  // A manual clock jumps about, and must not take a trial's trips with it.
  if (!manual_clock) retention = {18, 96};
  if (arguments.Has("keep-travel-months")) {
    TL_ASSIGN_OR_RETURN(retention.travel_months, arguments.Number("keep-travel-months", 0, 1200));
  }
  if (arguments.Has("keep-money-months")) {
    TL_ASSIGN_OR_RETURN(retention.money_months, arguments.Number("keep-money-months", 0, 1200));
  }
  if (retention.money_months == 0 ||
      (retention.travel_months > 0 && retention.travel_months < retention.money_months)) {
    return absl::OkStatus();
  }
  return Invalid("--keep-money-months must be 0, or longer than --keep-travel-months");
}

absl::StatusOr<ServerSettings> ReadServerSettings(const Arguments& arguments) {
  const std::string clock = arguments.Text("clock");
  const std::string format = arguments.Text("log-format");
  if (clock != "wall" && clock != "manual") return Invalid("--clock is wall or manual");
  if (format != "text" && format != "json") return Invalid("--log-format is text or json");
  ConfigureLog(Level::kInfo, format == "json");

  ServerSettings settings{.listen = arguments.Text("listen"),
                          .monitor = arguments.Text("monitor"),
                          .http = ReadHttpSettings(arguments),
                          .tls = {arguments.Text("tls-cert"), arguments.Text("tls-key"),
                                  arguments.Text("tls-client-ca"), arguments.Text("tls-revoked")},
                          .openid = ReadOpenIdSettings(arguments),
                          .trust_everyone = arguments.Has("insecure-trust-everyone")};
  EngineOptions& engine = settings.backend.engine;
  engine.manual_clock = clock == "manual";
  engine.accept_clock_jump = arguments.Has("accept-clock-jump");
  settings.backend.backup_folder = arguments.Text("backups");
  TL_RETURN_IF_ERROR(ReadStoreSettings(arguments, engine.store));
  TL_RETURN_IF_ERROR(ReadRetention(arguments, engine.manual_clock, settings.backend.retention));
  TL_ASSIGN_OR_RETURN(settings.limits.streams, arguments.Number("streams", 1, 10'000'000));
  TL_ASSIGN_OR_RETURN(settings.limits.streams_per_client,
                      arguments.Number("client-streams", 1, 10'000'000));
  TL_ASSIGN_OR_RETURN(settings.limits.rate_per_client,
                      arguments.Number("client-rate", 1, 1'000'000'000));
  TL_ASSIGN_OR_RETURN(settings.limits.rate_per_rider,
                      arguments.Number("rider-rate", 1, 1'000'000'000));
  engine.read_first_files = [folder = arguments.Text("tariff")] { return FilesToKeep(folder); };
  if (arguments.Text("tariff").empty()) {
    engine.load_first_tariff = [] { return LoadTariff("").value(); };
    return settings;
  }
  const absl::StatusOr<std::shared_ptr<const Tariff>> tariff = LoadTariff(arguments.Text("tariff"));
  // A store has its own versions, and must start while somebody is editing the next.
  std::error_code ignored;
  if (!tariff.ok() && !std::filesystem::exists(engine.store.folder + "/FORMAT", ignored))
    return tariff.status();
  if (!tariff.ok())
    Log(Level::kWarning, "--tariff cannot be read", {{"error", Message(tariff.status())}});
  engine.first_tariff = tariff.value_or(nullptr);
  return settings;
}

// The name is compared first, so that a server with a tariff of its own never loads the example.
bool IsExampleTariff(const Tariff& tariff) {
  return tariff.terms().name == "The Netherlands (example)" &&
         tariff.Serialize() == LoadTariff("").value()->Serialize();
}

// A restart must never reprice anything by itself, so `given` is only for a new store.
void WarnAboutTariffs(Engine& engine, const Tariff* given) {
  const std::string serialized = given != nullptr ? given->Serialize() : "";
  engine
      .Read([&](Transaction& snapshot) {
        const auto is_it = [&](const TariffVersion& version) {
          return version.tariff->Serialize() == serialized;
        };
        const auto& versions = snapshot.tariffs().versions();
        if (given != nullptr && std::none_of(versions.begin(), versions.end(), is_it)) {
          Log(Level::kWarning, "--tariff is not used, as the store has its own versions",
              {{"remedy", "add this one with `tapledger tariff publish`"}});
        }
        if (IsExampleTariff(snapshot.tariffs().At(snapshot.now()))) {
          Log(Level::kWarning, "the example tariff is in force, and its prices are invented");
        }
        return absl::OkStatus();
      })
      .IgnoreError();
}

absl::Status Serve(const Arguments& arguments) {
  // Before any thread starts, so that all inherit it and only the wait below gets these.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  (void)std::signal(SIGPIPE, SIG_IGN);

  TL_ASSIGN_OR_RETURN(ServerSettings settings, ReadServerSettings(arguments));
  std::promise<absl::Status> fatal;
  settings.backend.engine.on_fatal = [&fatal](const absl::Status& cause) {
    fatal.set_value(cause);
    kill(getpid(), SIGTERM);
  };
  TL_ASSIGN_OR_RETURN(const std::unique_ptr<Server> server,
                      StartAwaitingJournal(settings, signals));
  if (!server) return absl::OkStatus();
  Engine& engine = server->backend().engine();
  WarnAboutTariffs(engine,
                   arguments.Has("tariff") ? settings.backend.engine.first_tariff.get() : nullptr);
  Log(Level::kInfo, "serving",
      {{"address", server->address()},
       {"monitor", server->monitor_address()},
       {"http", server->http_address()},
       {"data", arguments.Text("data")},
       {"clock", arguments.Text("clock")},
       {"release", Release()}});

  int signal = 0;
  sigwait(&signals, &signal);
  Log(Level::kInfo, "stopping");
  engine.HandOver();
  const absl::Status stopped = server->Stop();
  return engine.broken() ? fatal.get_future().get() : stopped;
}

}  // namespace

void AddServeCommands(Commands& commands) {
  const storage::StoreOptions store;
  const Limits limits;
  std::vector<Flag> flags = {
      {"data", "DIR", "The store. It is made if it is not there.", 0, "tapledger-data"},
      {"listen", "HOST:PORT", "Where to serve gRPC.", 0, kDefaultAddress},
      {"http", "HOST:PORT", "Also serve the API as JSON over HTTP, and the console."},
      {"tariff", "DIR", "The first tariff of a new store; by default the example tariff."},
      {"clock", "wall|manual", "A manual clock moves only when a client says so.", 0, "wall"},
      {"accept-clock-jump", "", "Start even if the store was last written over 45 days ago."},
      {"journal", "URL", "Keep the journal in PostgreSQL, shared with standbys."},
      {"advertise", "HOST:PORT",
       "With --journal, the address that clients use; by default --listen."},
      {"journal-disks-replicated", "",
       "PostgreSQL's disks are replicated synchronously, so it needs no replica."},
      {"restore-from", "DIR",
       "With --journal, the backups that a new server starts from if the journal is trimmed."},
      {"backups", "DIR", "Where `tapledger backup` writes."},
      {"monitor", "HOST:PORT", "Serve /metrics, /livez, /readyz and /leader over HTTP."},
      {"log-format", "text|json", "How to write the log, on standard error.", 0, "text"},
      {"tls-cert", "FILE", "The server's certificate."},
      {"tls-key", "FILE", "Its key."},
      {"tls-client-ca", "FILE",
       "Clients need a certificate from this authority, and get its role."},
      {"tls-revoked", "FILE", "Identities or SHA-256 fingerprints to refuse, one on a line."},
      {"insecure-trust-everyone", "",
       "Listen beyond loopback with no client certificates: every caller is an admin."},
      {"streams", "N", "The most open streams.", 0, StrCat(limits.streams)},
      {"client-streams", "N", "The most for one identity.", 0, StrCat(limits.streams_per_client)},
      {"client-rate", "N", "The most taps and requests a second for one identity.", 0,
       StrCat(limits.rate_per_client)},
      {"rider-rate", "N", "The same for one rider.", 0, StrCat(limits.rate_per_rider)},
      {"keep-travel-months", "N",
       "Drop taps and trips after this long; 0 for never. Default: 18, or 0 on a manual clock."},
      {"keep-money-months", "N",
       "The same for money and subscription records. Default: 96, or 0 on a manual clock."},
      {"journal-hours", "N", "Keep this much of the journal for the change feed.", 0,
       StrCat(store.window.age.count())},
      {"journal-mib", "N", "But of a local journal, no more than this.", 0,
       StrCat(store.window.bytes >> 20)},
      {"cache-cards", "N", "About how many cards to keep in memory, or fewer large ones.", 0,
       StrCat(store.cached_keys)},
      {"buffer-mib", "N", "Checkpoint after writing this much. Two such buffers can be in memory.",
       0, StrCat(store.buffer_bytes >> 20)},
      {"block-cache-mib", "N", "RocksDB's cache.", 0, StrCat(store.block_cache_bytes >> 20)}};
  AddWebFlags(flags);
  for (Flag& flag : flags) flag.traits |= Flag::kSetting;
  flags.push_back(
      {"config", "FILE",
       "Lines of \"name = value\" for these flags. A flag or a variable goes before it."});
  commands.push_back(
      {"serve", "Runs the server, until SIGTERM or SIGINT.", "--data store", flags, Serve});
}

}  // namespace tapledger
