#include <unistd.h>

#include <iostream>
#include <thread>

#include "cli/framework/session.h"
#include "io/output.h"
#include "load/report.h"
#include "server/tariff_files/load.h"

namespace tapledger {
namespace {

absl::StatusOr<LoadPlan> ReadPlan(const Arguments& arguments) {
  LoadPlan plan{.depot = arguments.Has("depot"),
                .check = !arguments.Has("no-check"),
                .server = arguments.Text("server"),
                .tariff = arguments.Text("tariff")};
  TL_ASSIGN_OR_RETURN(plan.cards, arguments.Number("cards", 1, 1'000'000'000));
  TL_ASSIGN_OR_RETURN(plan.taps, arguments.Number("taps", 1, 1'000'000'000'000));
  TL_ASSIGN_OR_RETURN(plan.seed, arguments.Number("seed", 0, INT64_MAX));
  TL_ASSIGN_OR_RETURN(plan.validators, arguments.Number("validators", 1, 1'000'000));
  TL_ASSIGN_OR_RETURN(plan.batch, arguments.Number("batch", 1, kMaxTapsInBatch));
  TL_ASSIGN_OR_RETURN(plan.in_flight, arguments.Number("in-flight", 1, 10'000));
  TL_ASSIGN_OR_RETURN(const int64_t rate, arguments.Number("rate", 1, 1'000'000'000));
  TL_ASSIGN_OR_RETURN(const int64_t queries, arguments.Number("queries", 0, 1'000'000));
  plan.rate = static_cast<double>(rate);
  plan.query_rate = static_cast<double>(queries);
  if (plan.rate > 0 && !arguments.Has("batch")) plan.batch = 1;
  if (plan.batch == 0) plan.batch = LoadPlan().batch;
  // A card makes about five taps a day, and the calendar ends in 2199.
  if (plan.taps / plan.cards > 150'000)
    return Invalid("that many taps need more cards: at most 150000 a card");
  return plan;
}

// It asks nothing, as scripts run it too. Somebody at a terminal gets the time to stop it.
absl::Status WarnOfRealStore(const Client& client) {
  constexpr std::chrono::seconds kPause(5);
  TL_ASSIGN_OR_RETURN(const std::vector<std::string> warnings, LoadWarnings(client));
  for (const std::string& warning : warnings) std::cerr << "warning: " << warning << "\n";
  if (!warnings.empty() && isatty(STDERR_FILENO) == 1) {
    std::cerr << "It begins in " << kPause.count()
              << " seconds. Ctrl-C stops it before anything is written.\n";
    std::this_thread::sleep_for(kPause);
  }
  return absl::OkStatus();
}

absl::Status SendLoad(const Arguments& arguments) {
  TL_ASSIGN_OR_RETURN(const Session session, Session::Open(arguments));
  TL_ASSIGN_OR_RETURN(const LoadPlan plan, ReadPlan(arguments));
  TL_ASSIGN_OR_RETURN(const std::shared_ptr<const Tariff> tariff,
                      LoadTariff(arguments.Text("tariff")));
  TL_RETURN_IF_ERROR(WarnOfRealStore(session.client));
  TL_ASSIGN_OR_RETURN(const LoadResult result, RunLoad(session.client, *tariff, plan));
  TL_RETURN_IF_ERROR(
      Print(arguments.Has("json") ? LoadJson(plan, result) : LoadText(plan, result)));
  if (arguments.Has("html"))
    TL_RETURN_IF_ERROR(WriteFile(arguments.Text("html"), LoadHtml(plan, result)));
  if (result.missing + result.surplus == 0) return absl::OkStatus();
  return Damaged(
      "the cards do not hold the taps that were acknowledged (or another load used them "
      "meanwhile)");
}

}  // namespace

void AddLoadCommand(Commands& commands) {
  const LoadPlan plan;
  commands.push_back(
      {"load",
       "Sends generated travel, reports throughput and latency, and checks that it is all there.",
       "--server 127.0.0.1:7464 --cards 10000 --taps 100000",
       WithTrialServerFlags(
           {{"cards", "N", "How many riders.", Flag::kRequired},
            {"taps", "N", "How many taps in all.", Flag::kRequired},
            TariffFlag(),
            {"seed", "N", "The same seed gives the same travel.", 0, StrCat(plan.seed)},
            {"validators", "N", "How many streams.", 0, StrCat(plan.validators)},
            {"batch", "N",
             StrCat("Taps in a message. Default: ", plan.batch, ", or 1 with --rate.")},
            {"in-flight", "N", "In a closed loop, the messages that each stream keeps unanswered.",
             0, StrCat(plan.in_flight)},
            {"rate", "N",
             "An open loop: taps a second, with latency counted from when each was due."},
            {"queries", "N", "Balance queries a second, beside the taps."},
            {"depot", "", "Time an upload of taps that are all a day late, behind newer ones."},
            {"no-check", "", "Do not check the cards afterwards."},
            {"html", "FILE", "Also write a page with plots."},
            JsonFlag()},
           {"server", "HOST:PORT",
            "A trial server: the invented cards and money stay in its store.", Flag::kRequired}),
       SendLoad});
}

}  // namespace tapledger
