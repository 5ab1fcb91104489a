#include <algorithm>

#include "absl/strings/ascii.h"
#include "server/tariff_files/config/config_sections.h"

namespace tapledger {
namespace {

std::vector<std::string> NamedOperators(const ConfigNode& node, const Terms& terms) {
  std::vector<std::string> ids = node.Texts("operators");
  for (const std::string& id : ids) NamedOperator(node, "operators", id, terms);
  return ids;
}

template <typename Row>
bool HasId(const std::vector<Row>& rows, const std::string& id) {
  return std::any_of(rows.begin(), rows.end(),
                     [&](const Row& row) { return absl::AsciiStrToLower(row.id) == id; });
}

void ReadCategories(const ConfigNode& root, const FeedFares& feed, Terms& terms) {
  std::vector<std::string> ids;
  for (const ConfigNode& node : root.Children("rider_categories")) {
    terms.categories.push_back({NewId(node, ids), node.Text("name"),
                                node.NumberOrZero("discount_percent", 0, 100),
                                NamedOperators(node, terms)});
  }
  for (const FeedCategory& category : feed.categories) {
    const std::string id = absl::AsciiStrToLower(category.id);
    if (!id.empty() && !HasId(terms.categories, id))
      terms.categories.push_back({id, category.name});
  }
}

FareCap ReadCap(const ConfigNode& node, const FeedFares& feed, const Terms& terms) {
  FareCap cap{.period = node.Enum<CapPeriod>("period"),
              .amount = node.Amount("amount"),
              .operators = NamedOperators(node, terms),
              .categories = node.LowerTexts("rider_categories"),
              .networks = node.LowerTexts("networks")};
  for (const std::string& id : cap.categories) {
    if (HasId(terms.categories, id)) continue;
    node.Error("rider_categories", StrCat("there is no rider category ", Quoted(id)));
  }
  for (const std::string& id : cap.networks) {
    if (id.empty() || !HasId(feed.networks, id)) {
      node.Error("networks", StrCat("the feed's fares have no network ", Quoted(id)));
    }
  }
  // A card without a category is in the feed's default one.
  for (const FeedCategory& category : feed.categories) {
    if (category.is_default && Contains(cap.categories, absl::AsciiStrToLower(category.id))) {
      cap.categories.emplace_back();
    }
  }
  return cap;
}

}  // namespace

void ReadConcessions(const ConfigNode& root, const Network& network, Terms& terms) {
  ReadCategories(root, network.feed, terms);
  std::vector<std::string> ids;
  for (const ConfigNode& node : root.Children("caps")) {
    std::string id = NewId(node, ids);
    terms.caps.push_back(ReadCap(node, network.feed, terms));
    terms.caps.back().id = std::move(id);
  }
}

}  // namespace tapledger
