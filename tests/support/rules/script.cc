#include "tests/support/rules/script.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "common/check.h"
#include "common/currency.h"
#include "common/numbers.h"
#include "server/rules/claims/stretch.h"
#include "tests/support/rules/steps/steps.h"

namespace tapledger {
namespace {

constexpr std::array kFlags = {"ahead",    "asks",   "bank",  "desk",  "first",
                               "no-route", "online", "retry", "stale", "unseen"};

// Adds the step as it is on one date. `times` is empty, one time, or those of a trip's two taps.
void AddStep(Step step, Date date, const std::vector<std::string>& times,
             std::vector<Step>& steps) {
  const auto at = [&](const std::string& time) {
    return Amsterdam().At(date + ParseTimeOfDay(time).value());
  };
  if (!times.empty()) step.time = at(times[0]);
  if (times.size() == 2) {
    step.words.insert(step.words.begin(), step.verb);
    Step check_in = step;
    check_in.verb = "in";
    check_in.words.pop_back();
    steps.push_back(std::move(check_in));
    step.time = at(times[1]);
    step.verb = "out";
    step.words.erase(step.words.end() - 2);
  }
  steps.push_back(std::move(step));
}

DelayEvidence EvidenceOf(const Step& step, const std::string& late, const Trip& first,
                         const Trip& last) {
  DelayEvidence evidence{
      .trip = first.id, .check_out = last.check_out, .from = first.from.str(), .to = last.to.str()};
  if (!step.Has(late)) return evidence;
  Leg leg{.from = evidence.from,
          .departs = first.check_in,
          .to = evidence.to,
          .arrives = last.check_out - Minutes(ParseWhole(step.Option(late)).value())};
  evidence.planned = {leg};
  if (step.Has("ran")) {
    leg.arrives += Minutes(ParseWhole(step.Option("ran")).value());
    evidence.actual = {leg};
  }
  if (step.Has("stale")) evidence.doubt = "it was only predicted";
  if (step.Has("unseen")) evidence.missing = "the feed has no time";
  return evidence;
}

}  // namespace

std::string Step::Option(const std::string& name) const {
  return Has(name) ? options.at(name) : "";
}

std::string Step::Word(size_t index) const { return index < words.size() ? words[index] : ""; }

uint32_t Step::Number(size_t index) const {
  return index < words.size() ? ParseWhole(words[index]).value() : 0;
}

Cents Step::Euros(size_t index) const {
  return index < words.size() ? Currency().Parse(words[index]).value() : kNoCents;
}

namespace {

const Verbs& Actions() {
  static const Verbs kActions = [] {
    Verbs all;
    for (const auto steps : {CardSteps, ClaimSteps, AdjustmentSteps, MoneySteps})
      all.merge(steps());
    return all;
  }();
  return kActions;
}

}  // namespace

std::vector<Step> ParseScript(string_view script) {
  std::vector<Step> steps;
  Date date = Day("2024-03-04");
  for (const string_view text : absl::StrSplit(script, ';', absl::SkipWhitespace())) {
    Step step;
    std::vector<std::string> times;
    for (const string_view piece : absl::StrSplit(text, ' ', absl::SkipEmpty())) {
      const std::string word(piece);
      if (step.verb.empty() && absl::StrContains(word, ':')) {
        times = absl::StrSplit(word, '-');
      } else if (step.verb.empty() && absl::ascii_isdigit(word[0])) {
        date = Day(word);
        times = {"12:00"};
      } else if (step.verb.empty()) {
        step.verb = word;
      } else if (absl::StrContains(word, '=') || Contains(kFlags, word)) {
        const std::pair<std::string, std::string> option = absl::StrSplit(word, '=');
        step.options.insert(option);
      } else {
        step.words.push_back(word);
      }
    }
    const int64_t days = step.Has("days") ? ParseWhole(step.Option("days")).value() : 1;
    for (Days day{}; day < Days(days); ++day) AddStep(step, date + day, times, steps);
  }
  return steps;
}

std::string Play(MemoryAccount& account, const std::vector<Step>& steps) {
  std::vector<std::string> answers;
  for (const Step& step : steps) {
    if (!step.Has("ahead")) account.AdvanceTo(step.time);
    if (step.verb.empty()) continue;
    const Verbs& verbs = Actions().contains(step.verb) ? Actions() : Questions();
    std::string answer = verbs.contains(step.verb) ? verbs.at(step.verb)(account, step)
                                                   : StrCat("there is no step ", Quoted(step.verb));
    if (!answer.empty()) answers.push_back(std::move(answer));
  }
  return absl::StrJoin(answers, "; ");
}

std::string Play(MemoryAccount& account, string_view script) {
  return Play(account, ParseScript(script));
}

Tap TapIn(const Step& step) {
  TL_CHECK(step.is_tap());
  Tap tap{.reading = {.time = step.time,
                      .operator_id = step.words.at(0),
                      .stop = step.words.back(),
                      .vehicle = step.Option("vehicle"),
                      .medium = step.Option("medium")},
          .asks = step.Has("asks"),
          .bank_card = step.Has("bank")};
  if (step.verb != "tap")
    tap.reading.direction = step.verb == "in" ? Direction::kIn : Direction::kOut;
  if (step.words.size() == 3) tap.reading.line = step.words[1];
  if (step.Has("first")) tap.reading.travel_class = TravelClass::kFirst;
  return tap;
}

std::vector<Tap> TapsIn(string_view script) {
  std::vector<Tap> taps;
  for (const Step& step : ParseScript(script)) taps.push_back(TapIn(step));
  return taps;
}

Investigation EvidenceIn(const Step& step, const AccountContext& context, const Trip& trip) {
  const Stretch stretch = StretchOf(context, trip);
  if (!step.Has("late") && !step.Has("no-route")) return {};
  Investigation found{EvidenceOf(step, "late", trip, trip)};
  if (stretch.size() > 1)
    found.together = EvidenceOf(step, "together", stretch.front(), stretch.back());
  return found;
}

std::string Describe(const Verdict& verdict) {
  constexpr std::array kNames = {"ok",
                                 "duplicate",
                                 "conflict",
                                 "quarantined",
                                 "invalid",
                                 "blocked",
                                 "expired",
                                 "insufficient_balance",
                                 "unknown_card",
                                 "card_exists",
                                 "replaced",
                                 "not_prepaid",
                                 "above_ceiling",
                                 "not_found",
                                 "wrong_state",
                                 "not_personal",
                                 "unknown_product",
                                 "pickup_expired",
                                 "already_loaded",
                                 "not_loaded",
                                 "too_early",
                                 "too_late",
                                 "no_such_trip",
                                 "trip_complete",
                                 "trip_incomplete",
                                 "not_eligible",
                                 "invalid_stop",
                                 "yearly_limit",
                                 "desk_only",
                                 "already_claimed",
                                 "delay_too_short",
                                 "below_minimum",
                                 "excluded_cause",
                                 "outstanding_debt",
                                 "no_route",
                                 "card_excluded",
                                 "held",
                                 "waiting",
                                 "no_debt",
                                 "invalid_iban",
                                 "same_person"};
  if (verdict.ok()) return "";
  return StrCat(kNames.at(static_cast<size_t>(verdict.outcome) - 1), " ", verdict.rule);
}

std::string Describe(const Claim& claim) {
  constexpr std::array kNames = {"waiting", "held",     "honoured",
                                 "refused", "rejected", "clawed_back"};
  return StrCat(kNames.at(static_cast<size_t>(claim.state) - 1), " ",
                Currency().Format(claim.amount));
}

std::string Describe(const Trip& trip) {
  return StrCat(StatusName(trip.status), " ", Currency().Format(trip.fare()));
}

}  // namespace tapledger
