// A small language in which the rules' tests tell what happens to one account.
//
// A script is steps with semicolons between them: "08:00 in ns ut; 08:30 out ns asd; trips". A step
// may begin with a date and a time. The date holds for the later steps too, and is at first Monday
// 4 March 2024. The clock moves on to a step's time but never back, so a tap with an earlier time
// is a late one. A step with nothing else only lets the time pass.
//
// Most steps answer nothing when they succeed. A refusal answers with its outcome and its rule, as
// in "too_late V2". Trips, orders, claims, bills, payouts and entries are numbered from 1.
//
// "08:00-08:30 ns ut asd" is short for a check-in and its check-out. With "days=5", a step is
// repeated on five days in a row. steps/ has the steps that change the account, and
// questions.cc those that only read it.

#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "common/calendar.h"
#include "common/text.h"
#include "common/units.h"
#include "server/rules/claims/delay_claims.h"
#include "server/rules/model/tap.h"
#include "tests/support/rules/memory_account.h"

namespace tapledger {

struct Step {
  // None if the step gives no time.
  Instant time;
  std::string verb;
  std::vector<std::string> words;
  // A word such as "late=35" is an option. So are a few single words, such as "desk".
  std::map<std::string, std::string> options;

  bool is_tap() const { return verb == "in" || verb == "out" || verb == "tap"; }
  bool Has(const std::string& option) const { return options.contains(option); }
  // Each of these gives an empty text or zero for what the step leaves out.
  std::string Option(const std::string& name) const;
  std::string Word(size_t index) const;
  uint32_t Number(size_t index) const;
  Cents Euros(size_t index) const;
};

std::vector<Step> ParseScript(string_view script);

// Both give the steps' answers, with semicolons between them.
std::string Play(MemoryAccount& account, const std::vector<Step>& steps);
std::string Play(MemoryAccount& account, string_view script);

// "in ns ut", "out connexxion 1 dijk", or "tap" from a reader that knows no direction. Its options
// are "first" for that class, "asks", "bank" for a bank card, "vehicle=7" and "medium=card".
Tap TapIn(const Step& step);
// The taps of a script that has nothing else.
std::vector<Tap> TapsIn(string_view script);

// How the trip ran: it was due "late=35" minutes before its check-out, and the best route that ran
// arrived "ran=10" minutes after it was due. "no-route" has no service in the timetable. With none
// of these, the day's times are not in. With "stale" the times rest on an old prediction, and with
// "unseen" a realtime feed has none. Its whole stretch was "together=35" minutes late.
Investigation EvidenceIn(const Step& step, const AccountContext& context, const Trip& trip);

// Nothing for a success, and otherwise the outcome and the rule.
std::string Describe(const Verdict& verdict);
// "honoured 7.50".
std::string Describe(const Claim& claim);
// "complete 7.50".
std::string Describe(const Trip& trip);

using Verbs = std::map<std::string, std::string (*)(MemoryAccount&, const Step&)>;
const Verbs& Questions();

}  // namespace tapledger
