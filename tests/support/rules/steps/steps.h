// The steps of a script that change the account. Each is described by an example in its file.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "tests/support/rules/script.h"

namespace tapledger {

Verbs CardSteps();
Verbs ClaimSteps();
Verbs AdjustmentSteps();
Verbs MoneySteps();

inline Signature Staff() { return {"anna", "a reason"}; }

// Makes a step out of a rule that needs only the account's context.
template <auto kRule>
std::string Changing(MemoryAccount& account, const Step& step) {
  std::string answer;
  account.Change([&](AccountContext& context) { answer = kRule(context, step); });
  return answer;
}

// Calls `turn` as one change after another, until it gives a verdict.
inline std::string InTurns(MemoryAccount& account,
                           absl::FunctionRef<std::optional<Verdict>(AccountContext&)> turn) {
  std::optional<Verdict> verdict;
  while (!verdict) account.Change([&](AccountContext& context) { verdict = turn(context); });
  return Describe(*verdict);
}

inline std::optional<Verdict> OkOnce(bool done) {
  return done ? std::optional(Verdict()) : std::nullopt;
}

inline Date DateOrNone(const std::string& text) { return text.empty() ? Date() : Day(text); }

// The trip with the step's number, or else one that starts when no trip does.
inline Trip NamedTrip(MemoryAccount& account, const Step& step) {
  const std::vector<Trip> trips = account.Trips();
  if (step.Number(0) <= trips.size()) return trips[step.Number(0) - 1];
  return {.check_in = At("03:33")};
}

}  // namespace tapledger
