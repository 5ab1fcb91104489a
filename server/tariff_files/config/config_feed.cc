#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "server/feed_fares/fare_index.h"
#include "server/feed_fares/route_types.h"
#include "server/tariff_files/config/config_sections.h"
#include "server/tariff_files/feed/read_feed_fares.h"

namespace tapledger {
namespace {

FeedFareSettings ReadSettings(const ConfigNode& root) {
  const ConfigNode node = root.Child("feed_fares");
  FeedFareSettings settings{.version = node.Enum<FaresVersion>("version"),
                            .currency = root.currency().code,
                            .decimals = root.currency().decimals,
                            .ruled_out = node.Texts("rule_out"),
                            .where = root.Where("feed_fares")};
  for (const ConfigNode& it : node.Children("overrides")) {
    it.Require("product");
    it.Require("amount");
    // A transfer's product may be a discount, and so below zero.
    const Cents amount =
        it.Has("amount") ? it.Checked("amount", it.currency().Parse(it.Text("amount"))) : kNoCents;
    settings.overrides.push_back(
        {it.Text("product"), amount, it.Text("rider_category"), it.Text("medium")});
  }
  return settings;
}

void ReadMedia(const ConfigNode& fares, const FareIndex& index, Terms& terms) {
  for (const ConfigNode& node : fares.Children("default_media")) {
    const Name medium = Name::Lower(node.Text("medium"));
    if (node.Require("medium") && !index.HasMedium(medium)) {
      node.Error("medium", StrCat("the feed's fares have no medium ", Quoted(node.Text("medium"))));
    }
    node.Require("cards");
    for (const CardKind kind : node.Enums<CardKind>("cards")) {
      const auto same = [&](const DefaultMedium& it) { return it.kind == kind; };
      if (std::any_of(terms.media.begin(), terms.media.end(), same)) {
        node.Error("cards", "a kind of card has two media");
      }
      terms.media.push_back({kind, medium});
    }
  }
}

// The rows of the agencies whose lines the operator runs.
std::vector<FeedRef> AgenciesOf(const ConfigNode& node, const FeedFares& feed, const Operator& op) {
  std::vector<FeedRef> rows;
  const auto add = [&](const std::string& wanted) {
    bool found = false;
    for (FeedRef row = 1; row < feed.agencies.size(); ++row) {
      const FeedLabel& agency = feed.agencies[row];
      if (absl::EqualsIgnoreCase(agency.id, wanted) ||
          absl::EqualsIgnoreCase(agency.name, wanted)) {
        rows.push_back(row);
        found = true;
      }
    }
    return found;
  };
  for (const std::string& wanted : node.Texts("gtfs_agencies")) {
    if (!add(wanted))
      node.Error("gtfs_agencies", StrCat("the feed has no agency ", Quoted(wanted)));
  }
  if (node.Has("gtfs_agencies") || add(op.id)) return rows;
  if (feed.agencies.size() == 2) return {1};
  node.Error("gtfs_agencies", StrCat("is needed, as the feed has no agency ", Quoted(op.id)));
  return rows;
}

void ReadGates(const ConfigNode& node, const FareIndex& index, FeedRef agency, Operator& op) {
  op.gate_agency = Name::Lower(index.feed().agencies[agency].id);
  op.gate_network = Name::Lower(node.Text("default_network"));
  if (node.Has("default_network") && index.FindNetwork(op.gate_network) == 0) {
    node.Error("default_network",
               StrCat("the feed has no network ", Quoted(node.Text("default_network"))));
  }
  op.gate_tap_on_only = node.Flag("tap_on_only") ||
                        Contains(node.LowerTexts("tap_on_only_networks"), op.gate_network);
}

// Gives the operator the routes of those agencies.
void ReadFeedLines(const ConfigNode& node, const FareIndex& index,
                   const std::vector<FeedRef>& agencies, const Operator& op,
                   std::vector<FeedLine>& feed_lines) {
  const std::vector<std::string> networks = node.LowerTexts("tap_on_only_networks");
  const std::vector<std::string> lines = node.LowerTexts("tap_on_only_lines");
  std::vector<std::string> need_destination;
  for (FeedRef row = 1; row < feed_lines.size(); ++row) {
    const FeedRoute& route = index.feed().routes[row];
    if (!Contains(agencies, route.agency)) continue;
    if (!feed_lines[row].operator_id.empty()) {
      return node.Error(
          "gtfs_agencies",
          StrCat(Quoted(NameOrId(index.feed().agencies[route.agency])), " has two operators"));
    }
    feed_lines[row] = {op.id, IsRoadService(route.route_type),
                       node.Flag("tap_on_only") ||
                           Contains(networks, index.NetworkId(route.network)) ||
                           Contains(lines, absl::AsciiStrToLower(route.id))};
    if (feed_lines[row].tap_on_only && index.RouteDependsOnDestination(row)) {
      need_destination.push_back(route.id);
    }
  }
  for (const std::string& id : networks) {
    if (index.FindNetwork(id) != 0) continue;
    node.Error("tap_on_only_networks", StrCat("the feed has no network ", Quoted(id)));
  }
  for (const std::string& id : lines) {
    if (feed_lines[index.FindRoute(id)].operator_id == op.id) continue;
    node.Error("tap_on_only_lines", StrCat(op.id, " has no line ", Quoted(id)));
  }
  if (need_destination.empty()) return;
  node.Warn(
      "tap_on_only",
      StrCat("the fares of ", need_destination.size(), " tap-on-only lines, such as ",
             Quoted(need_destination.front()),
             ", depend on the destination, so their trips may be unpriced or priced wrongly"));
}

}  // namespace

bool ReadFeedPricing(const ConfigNode& root, const FileSet& files, Findings& findings,
                     Network& network, Terms& terms) {
  const auto by_feed = [](const Operator& op) { return op.pricing == Pricing::kFeed; };
  if (std::none_of(terms.operators.begin(), terms.operators.end(), by_feed)) {
    if (root.Has("feed_fares")) root.Warn("feed_fares", "is not used, as no operator has `feed`");
    return true;
  }
  if (!root.Require("feed_fares")) return false;
  const FeedFareSettings settings = ReadSettings(root);
  const absl::StatusOr<GtfsFolder> folder = GtfsFolder::Find(files);
  if (!findings.Check(folder.status()) || settings.version == FaresVersion::kNone) return false;
  const size_t errors_before = findings.errors();
  FeedFares feed = ReadFeedFares(*folder, settings, findings);
  if (findings.errors() > errors_before) return false;
  const absl::StatusOr<FareIndex> index = FareIndex::Make(feed);
  if (!findings.Check(index.status())) return false;

  network.feed = std::move(feed);
  network.feed_lines.resize(network.feed.routes.size());
  ReadMedia(root.Child("feed_fares"), *index, terms);
  const std::vector<ConfigNode> operators = root.Children("operators");
  for (size_t i = 0; i < operators.size(); ++i) {
    Operator& op = terms.operators[i];
    if (!by_feed(op)) continue;
    const ConfigNode node = operators[i].Child("feed");
    const std::vector<FeedRef> agencies = AgenciesOf(node, network.feed, op);
    ReadGates(node, *index, agencies.empty() ? 0 : agencies.front(), op);
    ReadFeedLines(node, *index, agencies, op, network.feed_lines);
  }
  return true;
}

}  // namespace tapledger
