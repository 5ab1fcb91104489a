#include "server/tariff_files/init/first_tariff.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "common/currency.h"
#include "server/feed_fares/fare_index.h"
#include "server/tariff_files/feed/read_feed_fares.h"
#include "server/tariff_files/gtfs/gtfs.h"
#include "server/tariff_files/init/guesses.h"

namespace tapledger {
namespace {

constexpr Minutes kLeastTransfer(120);
constexpr Minutes kLongestTransfer(1440);
// For a feed without fares.
constexpr Cents kInventedBaseFare(100);
constexpr Cents kInventedPerKm(20);
constexpr Cents kInventedDeposit(400);

std::string InQuotes(string_view text) { return StrCat("\"", absl::Utf8SafeCEscape(text), "\""); }

bool IsListed(const std::vector<std::string>& ids, string_view id) {
  return std::any_of(ids.begin(), ids.end(),
                     [&](const std::string& it) { return absl::EqualsIgnoreCase(it, id); });
}

const AgencySummary& LargestAgency(const FeedSummary& summary) {
  return *std::max_element(
      summary.agencies.begin(), summary.agencies.end(),
      [](const AgencySummary& a, const AgencySummary& b) { return a.routes < b.routes; });
}

class TariffWriter {
 public:
  // `fares` is null for a feed that has none.
  TariffWriter(const FeedSummary& summary, const FareIndex* fares, Currency currency,
               const FirstTariffOptions& options)
      : summary_(summary), fares_(fares), currency_(std::move(currency)), options_(options) {
    deposit_ = fares != nullptr ? std::min(HighestSingleFare(fares->feed()), currency_.max_amount())
                                : kInventedDeposit;
  }

  FirstTariff Write(DistanceUnit unit) && {
    WriteGeneral(unit);
    WriteTapRules();
    if (fares_ != nullptr) WriteFeedFares();
    WriteOperators();
    if (fares_ != nullptr) SuggestTapOnOnly();
    Add("\n# A cap limits what a card pays in a day, a week or a month:\n",
        "# caps { id: \"day\" period: CAP_PERIOD_DAY amount: ", Amount(deposit_ + deposit_),
        " }\n");
    return std::move(result_);
  }

 private:
  template <typename... Pieces>
  void Add(const Pieces&... pieces) {
    StrAppend(&result_.text, pieces...);
  }

  std::string Amount(Cents amount) const { return InQuotes(currency_.Format(amount)); }

  void WriteGeneral(DistanceUnit unit) {
    const AgencySummary& largest = LargestAgency(summary_);
    Add("# proto-file: tapledger/v1/tariff.proto\n# proto-message: tapledger.v1.Tariff\n#\n",
        "# Made from a GTFS feed by `tapledger tariff init`. Check each figure marked "
        "\"assumed\",\n",
        "# and then the whole with `tapledger tariff check`.\n\n", "name: ", InQuotes(largest.name),
        "\n", "# These three cannot change once a store uses them.\n",
        "time_zone: ", InQuotes(largest.time_zone), "\ncurrency: ", InQuotes(currency_.code), "\n",
        "day_starts: \"04:00\"  # assumed: when a travel date, and so a day's cap, begins\n");
    result_.found.push_back(StrCat("The time zone is ", Printable(largest.time_zone), "."));
    (summary_.currency.empty() && options_.currency.empty() ? result_.assumed : result_.found)
        .push_back(StrCat("The currency is ", currency_.code, "."));
    result_.assumed.emplace_back("A travel date begins at 04:00.");
    if (unit == DistanceUnit::kUnknown) return;
    Add("# Worked out from the stops' coordinates. Only an operator with `bus` uses it.\n",
        "bus_distance_unit: ", UnitInConfig(unit), "\n");
    result_.found.push_back(StrCat("Its distances are in ", UnitInWords(unit), "."));
  }

  void WriteTapRules() {
    const Minutes longest =
        fares_ != nullptr ? ceil<Minutes>(fares_->longest_transfer()) : Minutes();
    const Minutes transfer = std::clamp(longest, kLeastTransfer, kLongestTransfer);
    Add("\ntaps {\n  # A journey goes on while the next check-in is this soon after the last "
        "tap.\n",
        "  transfer_minutes: ", transfer.count(), transfer == longest ? "" : "  # assumed", "\n",
        "  # These are assumed.\n  repeat_seconds: 60\n  pairing_hours: 24\n  future_minutes: 5\n",
        "  late_days: 60\n}\n\n# Bank cards and postpaid cards. These are assumed.\n",
        "accounts {\n  billing_time: \"12:00\"\n  payment_days: 14\n}\n");
    (transfer == longest ? result_.found : result_.assumed)
        .push_back(StrCat(
            "A journey goes on for ", transfer.count(), " minutes after a tap",
            longest > transfer ? ", the limit, although the feed has a longer transfer." : "."));
  }

  void WriteFeedFares() {
    const FeedFares& feed = fares_->feed();
    const bool v2 = feed.version == FaresVersion::kV2;
    Add("\nfeed_fares {\n  version: FARES_VERSION_V", v2 ? 2 : 1, "\n",
        "  # To correct the feed without editing it:\n  # rule_out: \"a-pass\"\n",
        "  # overrides { product: \"a-product\" amount: ", Amount(deposit_), " }\n");
    result_.found.push_back(StrCat("Trips are priced by its Fares v", v2 ? 2 : 1, "."));
    if (v2 && summary_.has_v1 && options_.fares == FaresVersion::kNone) {
      result_.suggested.emplace_back("The feed also has Fares v1: --fares v1 prices by that.");
    }
    if (const FeedRef card = v2 ? LikelyMedium(feed, false) : 0; card != 0) {
      const std::string& bank = feed.media[LikelyMedium(feed, true)].id;
      Add("  # Assumed: the fare_media_id of a tap that names none.\n  default_media {\n",
          "    medium: ", InQuotes(feed.media[card].id), "\n",
          "    cards: [CARD_KIND_ANONYMOUS, CARD_KIND_PERSONAL, CARD_KIND_BUSINESS, "
          "CARD_KIND_STAFF,\n",
          "            CARD_KIND_POSTPAID]\n  }\n  default_media { medium: ", InQuotes(bank),
          " cards: CARD_KIND_BANK }\n");
      result_.assumed.push_back(StrCat("A tap that names no medium has ",
                                       Quoted(feed.media[card].id), ", or with a bank card ",
                                       Quoted(bank), "."));
    }
    Add("}\n");
    std::vector<std::string> categories;
    for (const FeedCategory& it : feed.categories) {
      if (!it.id.empty()) categories.push_back(Quoted(it.id));
    }
    if (categories.empty()) return;
    result_.found.push_back(
        StrCat("Its rider categories are ", absl::StrJoin(categories, ", "), "."));
  }

  void WriteOperators() {
    const std::vector<std::string> ids = OperatorIdsFor(summary_.agencies);
    for (size_t i = 0; i < ids.size(); ++i) {
      const AgencySummary& agency = summary_.agencies[i];
      Add("\noperators {\n  id: ", InQuotes(ids[i]), "\n  name: ", InQuotes(agency.name), "\n  ",
          fares_ != nullptr ? "feed" : "bus",
          " {\n    gtfs_agencies: ", InQuotes(agency.id.empty() ? agency.name : agency.id), "\n");
      if (fares_ != nullptr) {
        WriteFeedPricing(i + 1, ids[i]);
      } else {
        Add("    # Invented, as the feed has no fares.\n    base_fare: ", Amount(kInventedBaseFare),
            "\n    per_km: ", Amount(kInventedPerKm), "\n");
      }
      Add("  }\n  # Assumed: what a check-in holds of a prepaid card, and what a trip with a "
          "missing\n",
          "  # tap costs.\n  deposit: ", Amount(deposit_),
          "\n  correction_fare: ", Amount(deposit_), "\n  longest_trip_minutes: 360  # assumed\n",
          "  cancel_minutes: 0  # in and out at one stop is free within this time\n}\n");
    }
    result_.found.push_back(StrCat(ids.size() == 1 ? "The operator is " : "The operators are ",
                                   absl::StrJoin(ids, ", "), "."));
    result_.assumed.push_back(
        StrCat("The deposit, and the charge for a missing tap, is ", currency_.Format(deposit_),
               fares_ != nullptr && deposit_ < currency_.max_amount() ? ": the highest single fare."
                                                                      : "."));
    result_.assumed.emplace_back("A trip takes at most 360 minutes.");
    if (fares_ != nullptr) return;
    result_.assumed.push_back(
        StrCat("The feed has no fares, so these are invented: a base fare of ",
               currency_.Format(kInventedBaseFare), ", and ", currency_.Format(kInventedPerKm),
               " a kilometre."));
  }

  void WriteFeedPricing(FeedRef agency, const std::string& id) {
    const FeedFares& feed = fares_->feed();
    if (const FeedRef network = LikelyGateNetwork(feed, agency); network != 0) {
      Add("    default_network: ", InQuotes(feed.networks[network].id),
          "  # assumed: for a gate that names no line\n");
      result_.assumed.push_back(StrCat("A tap of ", id, " that names no line is on network ",
                                       Quoted(feed.networks[network].id), "."));
    }
    if (options_.tap_on_only) return Add("    tap_on_only: true\n");
    for (const std::string& network : summary_.agencies[agency - 1].networks) {
      if (!IsListed(options_.tap_on_only_networks, network)) continue;
      Add("    tap_on_only_networks: ", InQuotes(network), "\n");
    }
    for (const FeedRoute& route : feed.routes) {
      if (route.agency != agency || !IsListed(options_.tap_on_only_lines, route.id)) continue;
      Add("    tap_on_only_lines: ", InQuotes(route.id), "\n");
    }
  }

  void SuggestTapOnOnly() {
    if (options_.tap_on_only) return;
    if (options_.tap_on_only_networks.empty() && options_.tap_on_only_lines.empty()) {
      result_.assumed.emplace_back("Riders check in and out on every line.");
    }
    if (!fares_->DependsOnDestination()) {
      result_.suggested.emplace_back(
          "No fare depends on the destination. If riders only tap on, use --tap-on-only.");
      return;
    }
    const FeedFares& feed = fares_->feed();
    std::vector<std::string> networks;
    for (FeedRef row = 1; row < feed.networks.size(); ++row) {
      const bool has_lines = std::any_of(feed.routes.begin(), feed.routes.end(),
                                         [&](const FeedRoute& it) { return it.network == row; });
      if (has_lines && !fares_->NetworkDependsOnDestination(row) &&
          !IsListed(options_.tap_on_only_networks, feed.networks[row].id)) {
        networks.push_back(Quoted(feed.networks[row].id));
      }
    }
    if (networks.empty()) return;
    result_.suggested.push_back(StrCat("No fare depends on the destination on network ",
                                       absl::StrJoin(networks, ", "),
                                       ". Where riders only tap on, use --tap-on-only-network."));
  }

  const FeedSummary& summary_;
  const FareIndex* const fares_;
  const Currency currency_;
  const FirstTariffOptions& options_;
  Cents deposit_;
  FirstTariff result_;
};

absl::Status CheckTapOnOnly(const FareIndex* fares, const FirstTariffOptions& options) {
  if (fares == nullptr) {
    const bool asked = options.tap_on_only || !options.tap_on_only_networks.empty() ||
                       !options.tap_on_only_lines.empty();
    return asked ? Invalid("tap-on-only needs a feed with fares") : absl::OkStatus();
  }
  for (const std::string& id : options.tap_on_only_networks) {
    if (fares->FindNetwork(Name::Lower(id)) == 0)
      return Invalid("the feed has no network ", Quoted(id));
  }
  for (const std::string& id : options.tap_on_only_lines) {
    if (fares->FindRoute(Name::Lower(id)) == 0) return Invalid("the feed has no line ", Quoted(id));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<FirstTariff> WriteFirstTariff(const FileSet& files,
                                             const FirstTariffOptions& options) {
  TL_ASSIGN_OR_RETURN(const GtfsFolder folder, GtfsFolder::Find(files));
  const FeedSummary summary = SummarizeFeed(folder);
  if (summary.agencies.empty()) {
    TL_RETURN_IF_ERROR(folder.Open("agency.txt", {"agency_name"}).status());
    return Invalid(folder.Shown("agency.txt"), ": it names no agency");
  }
  TL_RETURN_IF_ERROR(Within(folder.Shown("agency.txt") + ": agency_timezone",
                            Calendar::Make(LargestAgency(summary).time_zone, {}).status()));
  FaresVersion version = options.fares;
  if (version == FaresVersion::kNone && (summary.has_v1 || summary.has_v2)) {
    version = summary.has_v2 ? FaresVersion::kV2 : FaresVersion::kV1;
  }
  const std::string& code = options.currency.empty() ? summary.currency : options.currency;
  TL_ASSIGN_OR_RETURN(Currency currency, Currency::Of(code.empty() ? Currency().code : code));

  std::optional<FareIndex> fares;
  if (version != FaresVersion::kNone) {
    Findings findings;
    FeedFares feed = ReadFeedFares(folder, {version, currency.code, currency.decimals}, findings);
    if (findings.errors() > 0) {
      const bool v2 = version == FaresVersion::kV2;
      // A mistake such as having no usable price comes of the rows that were left out.
      const std::vector<std::string> warnings = findings.warnings();
      const bool has_other = v2 ? summary.has_v1 : summary.has_v2;
      return Invalid(
          findings.status().message(), warnings.empty() ? "" : "\n" + warnings.front(),
          has_other ? StrCat("\nThe feed has other fares: try --fares v", v2 ? 1 : 2) : "");
    }
    TL_ASSIGN_OR_RETURN(fares, FareIndex::Make(std::move(feed)));
  }
  const FareIndex* index = fares ? &*fares : nullptr;
  TL_RETURN_IF_ERROR(CheckTapOnOnly(index, options));
  return TariffWriter(summary, index, std::move(currency), options).Write(DistanceUnitOf(folder));
}

}  // namespace tapledger
