#include "absl/strings/ascii.h"
#include "server/tariff_files/config/config_sections.h"

namespace tapledger {
namespace {

// `ids` are of all schemes so far, and `covered` the operators of those of the same kind.
SchemeRules ReadSchemeRules(const ConfigNode& scheme, const Terms& terms,
                            std::vector<std::string>& ids, std::vector<std::string>& covered) {
  if (!scheme.Require("rules")) return {};
  const ConfigNode node = scheme.Child("rules");
  const ConfigNode within = node.Child("claim_within");
  SchemeRules rules{.id = NewId(node, ids),
                    .operators = node.Texts("operators"),
                    .claim_months = within.NumberOrZero("months", 0, 60),
                    .claim_days = Days(within.NumberOrZero("days", 0, 1830)),
                    .decide_within = Days(node.Number("decide_days", 1, 366)),
                    .holds_by_amount = node.Has("hold_above"),
                    .hold_from_claim = node.NumberOrZero("hold_from_claim", 1, 10'000),
                    .appeal = node.Text("appeal")};
  for (const char* field : {"operators", "claim_within", "appeal"}) node.Require(field);
  if (rules.holds_by_amount) rules.hold_above = node.Amount("hold_above");
  if (rules.hold_from_claim > 0) rules.hold_period = Days(node.Number("hold_period_days", 1, 3660));
  for (const std::string& id : rules.operators) {
    NamedOperator(node, "operators", id, terms);
    if (Contains(covered, id)) node.Error("operators", StrCat(id, " has such a scheme already"));
    covered.push_back(id);
  }
  return rules;
}

CheckOutScheme ReadCheckOutScheme(const ConfigNode& node, SchemeRules rules, const Terms& terms) {
  for (const Operator& op : terms.operators) {
    if (op.pricing == Pricing::kTariffUnits || !Contains(rules.operators, op.id)) continue;
    if (op.pricing != Pricing::kFeed) {
      node.Child("rules").Error("operators",
                                StrCat(op.id, " is not a rail operator, nor priced by the feed"));
    } else if (!node.Text("country").empty()) {
      node.Error("country", StrCat("the feed gives the stops of ", op.id, " no country"));
    }
  }
  CheckOutScheme scheme{std::move(rules),
                        node.Enums<CardKind>("excluded_cards"),
                        absl::AsciiStrToUpper(node.Text("country")),
                        node.NumberOrZero("online_per_year", 1, 10'000),
                        Days(node.NumberOrZero("bank_from_day", 0, 366)),
                        Days(node.NumberOrZero("bank_online_until_day", 1, 1830))};
  if (node.Has("complete_unasked")) {
    const ConfigNode habit = node.Child("complete_unasked");
    scheme.unasked = {Hours(habit.Number("wait_hours", 24, 24 * 60)),
                      habit.Number("least_trips", 1, 100), habit.Number("least_percent", 51, 100)};
  }
  return scheme;
}

DelayScheme ReadDelayScheme(const ConfigNode& node, SchemeRules rules, const Terms& terms) {
  DelayScheme scheme{.rules = std::move(rules),
                     .minimum = node.Amount("minimum"),
                     .excluded_causes = node.Enums<DelayCause>("excluded_causes"),
                     .notice = Days(node.NumberOrZero("notice_days", 0, 366)),
                     .refuses_debtors = node.Flag("refuses_debtors"),
                     .change_time = Minutes(node.Number("change_minutes", 1, 60)),
                     .pay_unasked = node.Flag("pay_unasked"),
                     .creditors = node.Texts("creditors"),
                     .same_delay = Minutes(node.NumberOrZero("same_delay_minutes", 1, 720)),
                     .desk_after = Days(node.NumberOrZero("desk_after_days", 1, 366)),
                     .fresh_within = Minutes(node.NumberOrZero("fresh_minutes", 1, 1440))};
  for (const std::string& id : scheme.creditors) NamedOperator(node, "creditors", id, terms);
  for (const ConfigNode& step : node.Children("steps")) {
    const Minutes from(step.Number("from_minutes", 1, 1440));
    if (!scheme.steps.empty() && from <= scheme.steps.back().from) {
      step.Error("from_minutes", "must be more than in the step before");
    }
    scheme.steps.push_back({from, step.Number("percent", 1, 100)});
  }
  if (scheme.steps.empty()) node.Error("steps", "at least one is needed");
  for (const ConfigNode& ticket : node.Children("tickets")) {
    const std::string id = ticket.Id("ticket");
    for (const TicketShare& earlier : scheme.tickets) {
      if (earlier.ticket == id) ticket.Error("ticket", StrCat(Quoted(id), " is listed twice"));
    }
    scheme.tickets.push_back({id, ticket.Number("journeys", 1, 10'000),
                              Days(ticket.NumberOrZero("valid_days", 1, 366))});
  }
  return scheme;
}

std::vector<std::string> FoldedTexts(const ConfigNode& node, const char* field) {
  std::vector<std::string> texts = node.Texts(field);
  for (std::string& text : texts) text = Folded(text);
  return texts;
}

}  // namespace

void ReadSchemes(const ConfigNode& root, Terms& terms) {
  std::vector<std::string> ids;
  std::vector<std::string> covered;
  for (const ConfigNode& node : root.Children("check_out_schemes")) {
    terms.check_out_schemes.push_back(
        ReadCheckOutScheme(node, ReadSchemeRules(node, terms, ids, covered), terms));
  }
  covered.clear();
  for (const ConfigNode& node : root.Children("delay_schemes")) {
    terms.delay_schemes.push_back(
        ReadDelayScheme(node, ReadSchemeRules(node, terms, ids, covered), terms));
  }
  terms.force_majeure_causes = FoldedTexts(root.Child("disruption_causes"), "force_majeure");
  terms.announced_causes = FoldedTexts(root.Child("disruption_causes"), "announced");
}

}  // namespace tapledger
