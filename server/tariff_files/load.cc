#include "server/tariff_files/load.h"

#include <google/protobuf/io/tokenizer.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "common/log.h"
#include "common/numbers.h"
#include "server/tariff_files/config/config_sections.h"
#include "server/tariff_files/config/usual_figures.h"
#include "server/tariff_files/gtfs/gtfs.h"
#include "server/tariff_files/rail_files.h"
#include "tapledger/v1/tariff.pb.h"

namespace tapledger {
namespace {

constexpr const char* kConfigName = "tariff.textproto";

class SyntaxErrors : public google::protobuf::io::ErrorCollector {
 public:
  SyntaxErrors(std::string file, Findings& findings)
      : file_(std::move(file)), findings_(findings) {}
  void AddError(int line, int /*column*/, const std::string& message) override {
    findings_.Error(StrCat(file_, ":", line + 1), Printable(message));
  }

 private:
  std::string file_;
  Findings& findings_;
};

absl::StatusOr<std::string> ReadConfigText(const FileSet& files) {
  constexpr size_t kMaxBytes = size_t{16} << 20;
  TL_ASSIGN_OR_RETURN(OwnedSource source, files.Open(kConfigName));
  absl::StatusOr<std::string> text = ReadAll(*DecodeText(std::move(source)), kMaxBytes);
  if (!text.ok()) return Within(files.Shown(kConfigName), text.status());
  // The parser takes some hundreds of bytes for each block and each value, however short.
  constexpr ptrdiff_t kMaxBlocks = 20'000;
  constexpr ptrdiff_t kMaxSeparators = 500'000;
  const auto count = [&](char c) { return std::count(text->begin(), text->end(), c); };
  if (count('{') + count('<') > kMaxBlocks || count(':') + count(',') > kMaxSeparators) {
    return Invalid(files.Shown(kConfigName), ": it is over the limit of ", kMaxBlocks,
                   " blocks or of ", kMaxSeparators, " values");
  }
  // With bare carriage returns for line ends, the first comment would swallow the whole file.
  if (text->find('\n') == std::string::npos) std::replace(text->begin(), text->end(), '\r', '\n');
  return ToUtf8(*std::move(text));
}

void ReadGeneralRules(const ConfigNode& root, Terms& terms) {
  terms.name = root.Text("name");
  terms.time_zone = root.Text("time_zone");
  terms.day_starts = root.TimeOfDay("day_starts");
  if (terms.day_starts > Hours(12)) root.Error("day_starts", "must be by 12:00");
  if (root.Require("time_zone")) root.Checked("time_zone", Calendar::Make(terms.time_zone, {}));
  if (root.Require("taps")) {
    const ConfigNode node = root.Child("taps");
    terms.taps = {std::chrono::seconds(node.Number("repeat_seconds", 0, 600)),
                  Hours(node.Number("pairing_hours", 1, 72)),
                  Minutes(node.Number("transfer_minutes", 0, 1440)),
                  Minutes(node.Number("future_minutes", 0, kMaxFuture / Minutes(1))),
                  Days(node.Number("late_days", 1, 3660))};
  }
  if (!root.Require("accounts")) return;
  const ConfigNode node = root.Child("accounts");
  AccountRules& accounts = terms.accounts;
  if (node.Has("balance_ceiling")) {
    accounts.balance_ceiling = node.Amount("balance_ceiling");
    if (accounts.balance_ceiling == kNoCents) node.Error("balance_ceiling", "must be above zero");
  }
  accounts.sets_approval = node.Has("approval_above");
  if (accounts.sets_approval) accounts.approval_above = node.Amount("approval_above");
  accounts.billing_time = node.TimeOfDay("billing_time");
  if (node.Has("billing_time") && accounts.billing_time < terms.day_starts) {
    node.Error("billing_time", "must not be before day_starts, when the travel date ends");
  }
  accounts.payment_within = Days(node.Number("payment_days", 0, 366));
  accounts.payout_countries = node.Texts("payout_countries");
  for (std::string& country : accounts.payout_countries) {
    absl::AsciiStrToUpper(&country);
    if (country.size() != 2) node.Error("payout_countries", "a country is two letters, as \"NL\"");
  }
}

Millionths ReadVatPercent(const ConfigNode& node) {
  const std::string text = node.Text("vat_percent");
  const absl::StatusOr<Millionths> percent = ParseRate(absl::StrReplaceAll(
      absl::StripTrailingAsciiWhitespace(absl::StripSuffix(text, "%")), {{",", "."}}));
  if (!percent.ok() || *percent > Millionths(100 * kMillion)) {
    node.Error("vat_percent",
               StrCat(Quoted(text), " is not a percentage from 0 to 100, such as 9 or 5.5"));
    return {};
  }
  if (*percent > Millionths() && *percent < Millionths(kMillion)) {
    node.Warn("vat_percent", StrCat(Quoted(text), " is under 1%: a rate of 9% is written 9"));
  }
  return *percent;
}

Operator ReadOperator(const ConfigNode& node, const TapRules& taps) {
  Operator op{.name = node.Text("name"), .timetable_names = node.LowerTexts("timetable_names")};
  op.has_vat = node.Has("vat_percent");
  if (op.has_vat) op.vat_percent = ReadVatPercent(node);
  if (!node.Has("rail") && !node.Has("bus") && !node.Has("feed")) {
    if (node.Has("deposit"))
      node.Error("deposit", "an operator with taps needs `rail`, `bus` or `feed`");
    return op;
  }
  if (node.Has("rail")) {
    op.vehicle = Vehicle::kTrain;
    op.pairing = Pairing::kByOperator;
    op.pricing = Pricing::kTariffUnits;
  } else if (node.Has("feed")) {
    op.pairing = Pairing::kByVehicle;
    op.pricing = Pricing::kFeed;
  } else {
    op.vehicle = Vehicle::kBus;
    op.pairing = Pairing::kByLine;
    op.pricing = Pricing::kDistance;
    op.base_fare = node.Child("bus").Amount("base_fare");
    op.per_km = node.Child("bus").Rate("per_km");
  }
  op.deposit = node.Amount("deposit");
  op.correction_fare = node.Amount("correction_fare");
  op.longest_trip = Minutes(node.Number("longest_trip_minutes", 1, 72 * 60));
  if (taps.pairing > Duration() && op.longest_trip > taps.pairing) {
    node.Error("longest_trip_minutes", "must not be more than taps.pairing_hours");
  }
  if (node.Has("ends_next_day_by")) op.ends_by = Days(1) + node.TimeOfDay("ends_next_day_by");
  op.cancel_within = Minutes(node.Number("cancel_minutes", 0, 1440));
  return op;
}

// Reads the files that the operators price by, each once.
class NetworkReader {
 public:
  NetworkReader(const FileSet& files, Findings& findings) : files_(files), findings_(findings) {}

  void Add(const ConfigNode& node, Operator& op) {
    if (op.pricing == Pricing::kTariffUnits) AddRail(node.Child("rail"), op);
    if (op.pricing != Pricing::kDistance) return;
    std::vector<std::string> agencies = node.Child("bus").LowerTexts("gtfs_agencies");
    agencies.push_back(op.id);
    for (const std::string& agency : agencies) {
      if (gtfs_.operators.emplace(agency, op.id).first->second != op.id) {
        node.Child("bus").Error("gtfs_agencies", StrCat(Quoted(agency), " has two operators"));
      }
    }
  }

  Network Finish(const ConfigNode& root) {
    gtfs_.unit = static_cast<DistanceUnit>(root.EnumOrZero("bus_distance_unit"));
    if (!gtfs_.operators.empty()) ReadGtfs(files_, gtfs_, network_, findings_);
    return std::move(network_);
  }

 private:
  static constexpr size_t kMaxPriceLists = 100;

  // A matrix has a cell for every pair of stations, however few of them its file names.
  bool HasRoomForMatrix(const ConfigNode& node) const {
    constexpr size_t kMaxCells = 50'000'000;
    size_t cells = network_.stations.size() * network_.stations.size();
    for (const UnitMatrix& matrix : network_.matrices) cells += matrix.units.size();
    if (network_.matrices.empty() || cells <= kMaxCells) return true;
    node.Error("distances", StrCat("the matrices are over the limit of ", kMaxCells,
                                   " pairs of stations in all"));
    return false;
  }

  void AddRail(const ConfigNode& node, Operator& op) {
    if (matrices_.empty()) network_.stations = ReadStations(files_, "rail/stations.csv", findings_);
    const std::string matrix =
        node.Has("distances") ? node.Text("distances") : "rail/distances.csv";
    if (!matrices_.contains(matrix) && !HasRoomForMatrix(node)) return;
    if (matrices_.emplace(matrix, network_.matrices.size()).second) {
      network_.matrices.push_back(ReadMatrix(files_, matrix, network_.stations, findings_));
    }
    op.matrix = matrices_[matrix];
    const std::string prices = node.Has("prices") ? node.Text("prices") : "rail/prices.csv";
    if (!price_lists_.contains(prices) && price_lists_.size() == kMaxPriceLists) {
      return node.Error("prices",
                        StrCat("the tariff is over the limit of ", kMaxPriceLists, " price lists"));
    }
    if (price_lists_.emplace(prices, network_.price_lists.size()).second) {
      network_.price_lists.push_back(ReadPriceList(files_, prices, node.currency(), findings_));
    }
    op.price_list = price_lists_[prices];
  }

  const FileSet& files_;
  Findings& findings_;
  Network network_;
  GtfsSettings gtfs_;
  std::map<std::string, uint32_t> matrices_;
  std::map<std::string, uint32_t> price_lists_;
};

}  // namespace

absl::StatusOr<FileSet> TariffFilesIn(const std::string& folder) {
  if (folder.empty()) return ExampleTariffFiles();
  std::error_code ignored;
  if (std::filesystem::exists(StrCat(folder, "/", kConfigName), ignored))
    return FileSet::FromFolder(folder);
  return Invalid(folder, " is not a folder with a ", kConfigName, " in it");
}

absl::StatusOr<std::shared_ptr<const Tariff>> LoadTariff(const FileSet& files, Findings& findings) {
  const absl::StatusOr<std::string> text = ReadConfigText(files);
  if (!findings.Check(text.status())) return findings.status();
  const std::string file = files.Shown(kConfigName);
  SyntaxErrors syntax_errors(file, findings);
  ConfigNode::Lines lines;
  google::protobuf::TextFormat::Parser parser;
  parser.RecordErrorsTo(&syntax_errors);
  parser.WriteLocationsTo(&lines);
  v1::Tariff config;
  if (!parser.ParseFromString(*text, &config)) return findings.status();

  ConfigNode root(config, &lines, file, findings);
  if (root.Has("currency")) {
    root.set_currency(root.Checked("currency", Currency::Of(root.Text("currency"))));
  }
  Terms terms{.currency = root.currency().code, .decimals = root.currency().decimals};
  ReadGeneralRules(root, terms);
  NetworkReader reader(files, findings);
  std::vector<std::string> ids;
  root.Require("operators");
  for (const ConfigNode& node : root.Children("operators")) {
    Operator& op = terms.operators.emplace_back(ReadOperator(node, terms.taps));
    op.id = NewId(node, ids);
    reader.Add(node, op);
  }
  Network network = reader.Finish(root);
  // Without its feed, everything that names a part of it would be a mistake too.
  if (!ReadFeedPricing(root, files, findings, network, terms)) return findings.status();
  ReadProducts(root, network, terms);
  ReadConcessions(root, network, terms);
  ReadSchemes(root, terms);
  TL_RETURN_IF_ERROR(findings.status());
  for (size_t i = 0; const ConfigNode& node : root.Children("operators")) {
    WarnOfUnusualOperator(node, terms.operators[i++], network);
  }
  const auto prices_trips = [](const Operator& op) { return op.pricing != Pricing::kNone; };
  if (std::none_of(terms.operators.begin(), terms.operators.end(), prices_trips)) {
    root.Warn("operators", "none of them has fares, so no trip can be priced");
  }
  return Tariff::Make(std::move(terms), std::move(network));
}

absl::StatusOr<std::shared_ptr<const Tariff>> LoadTariff(const std::string& folder) {
  TL_ASSIGN_OR_RETURN(const FileSet files, TariffFilesIn(folder));
  Findings findings;
  TL_ASSIGN_OR_RETURN(std::shared_ptr<const Tariff> tariff, LoadTariff(files, findings));
  if (!findings.sound()) {
    Log(Level::kWarning, "the tariff has warnings that bear on fares: `tariff check` lists them",
        {{"first", findings.warnings().front()}});
  }
  return tariff;
}

}  // namespace tapledger
