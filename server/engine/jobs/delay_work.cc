#include "server/engine/jobs/delay_work.h"

#include <set>

#include "server/engine/schema/accounts/open_account.h"
#include "server/engine/schema/listings.h"
#include "server/engine/schema/network/timetable_store.h"
#include "server/rules/claims/delay_amounts.h"
#include "server/rules/claims/delay_claims.h"
#include "server/rules/model/history.h"

namespace tapledger {
namespace {

constexpr size_t kClaimsPerCommit = 256;
// Checks are taken together, so that an account that is in many is looked at once.
constexpr size_t kChecksAtOnce = 4096;

struct Finding {
  std::string card;
  uint32_t claim;
  Instant start;
  Investigation evidence;
};

// Has the engine `apply` each finding to its account, in as many turns as it takes.
absl::Status ApplyFindings(Engine& engine, std::span<const Finding> findings,
                           absl::FunctionRef<void(AccountContext&, const Finding&)> apply) {
  if (findings.empty()) return absl::OkStatus();
  return engine.RunInTurns([&](Transaction& transaction) {
    for (; !findings.empty() && !transaction.turn_is_over(); findings = findings.subspan(1)) {
      OpenAccount account(transaction, findings.front().card);
      apply(account.Change(), findings.front());
      account.Save();
    }
    return findings.empty();
  });
}

// The scheme that pays that operator's riders unasked for that date, if any.
const DelayScheme* UnaskedScheme(const Tariff& tariff, const std::string& operator_id) {
  const DelayScheme* scheme = tariff.DelaySchemeOf(operator_id);
  return scheme != nullptr && scheme->pay_unasked ? scheme : nullptr;
}

// Whether the check-out leaves room for a refund, if a feed's next values are later than these.
bool CouldProveLate(const DelayScheme& scheme, const DelayEvidence& evidence) {
  if (evidence.planned.empty()) return false;
  return scheme.PercentFor(DelayIn({.planned = evidence.planned}, evidence.check_out)) >
         scheme.PercentFor(DelayIn(evidence, evidence.check_out));
}

// Adds what the account is owed for its trips of that operator that ended on that date. Returns
// whether any of them waits for times.
bool FindUnaskedRefunds(Timetables& timetables, Transaction& snapshot, const Name& id,
                        TravelDate date, const std::string& operator_id,
                        std::vector<Finding>& findings) {
  const Calendar& calendar = snapshot.calendar();
  const OpenAccount account(snapshot, id);
  const AccountContext& context = account.context();
  bool waits = false;
  for (const Trip& trip :
       TripsBetween(context, calendar.StartOf(date - Days(1)), calendar.StartOf(date + Days(1)))) {
    const Tariff& tariff = snapshot.tariffs().At(trip.start());
    const DelayScheme* scheme = UnaskedScheme(tariff, operator_id);
    if (!HasBothTaps(trip) || trip.operator_id != operator_id || scheme == nullptr ||
        calendar.TravelDateOf(trip.check_out) != date) {
      continue;
    }
    Investigation evidence = timetables.Investigate(snapshot, context, trip);
    const Verdict verdict =
        JudgeDelay(context, trip, {trip.check_in, Channel::kUnasked}, evidence).verdict;
    waits |= verdict.outcome == Outcome::kWaiting;
    if (!verdict.ok() && verdict.outcome != Outcome::kAlreadyClaimed &&
        (CouldProveLate(*scheme, evidence.alone) || CouldProveLate(*scheme, evidence.together))) {
      const ServiceDay day = LoadServiceDay(snapshot.store(), date);
      waits |= SourceOf(day, *tariff.FindOperator(operator_id)) == TimesSource::kFeed;
    }
    if (verdict.ok()) {
      findings.push_back({account.CardId(trip.card), 0, trip.check_in, std::move(evidence)});
    }
  }
  return waits;
}

}  // namespace

absl::Status DelayWork::DecideWaitingClaims(const std::function<bool()>& go_on) {
  const MutexLock lock(mutex_);
  uint64_t news = 0;
  TL_RETURN_IF_ERROR(engine_.Read([&](Transaction& snapshot) {
    news = snapshot.globals().delay_news;
    return absl::OkStatus();
  }));
  if (news == news_seen_) return absl::OkStatus();
  TL_RETURN_IF_ERROR(DecideClaimsIn(ClaimState::kHeld, !news_seen_, go_on));
  TL_RETURN_IF_ERROR(DecideClaimsIn(ClaimState::kWaiting, !news_seen_, go_on));
  if (go_on()) news_seen_ = news;
  return absl::OkStatus();
}

absl::Status DelayWork::DecideClaimsIn(ClaimState state, bool at_start,
                                       const std::function<bool()>& go_on) {
  Listing<DocumentId> rest = listings::ClaimsIn(state);
  for (bool more = true; more && go_on();) {
    std::vector<Finding> findings;
    TL_RETURN_IF_ERROR(engine_.Read([&](Transaction& snapshot) {
      rest.Read(snapshot.store(), [&](string_view place, const DocumentId& undecided) {
        rest.SkipPast(place);
        const auto& [id, number] = undecided;
        OpenAccount account(snapshot, id);
        const Claim claim = account.ReadClaim(number);
        if (!AwaitsTimes(claim)) return true;
        if (const std::optional<Trip> trip = FindTrip(account.context(), claim.start, claim.trip)) {
          Investigation evidence = timetables_.Investigate(snapshot, account.context(), *trip);
          // A start changes nothing in why a claim waits.
          if (at_start && evidence.alone.trip == 0) return true;
          if (IsNewsTo(account.context(), claim, *trip, evidence)) {
            findings.push_back({id, number, claim.start, std::move(evidence)});
          }
        }
        return findings.size() < kClaimsPerCommit;
      });
      return absl::OkStatus();
    }));
    more = findings.size() == kClaimsPerCommit;
    TL_RETURN_IF_ERROR(
        ApplyFindings(engine_, findings, [](AccountContext& context, const Finding& it) {
          ResumeDelayClaim(context, it.claim, it.evidence);
        }));
  }
  return absl::OkStatus();
}

// A check of format 1 names no operator, so once its day has times it becomes one for each that
// pays unasked.
absl::Status DelayWork::RaiseFormat1Checks(const std::function<bool()>& go_on) {
  while (go_on()) {
    std::vector<std::string> keys;
    TL_RETURN_IF_ERROR(engine_.Read([&](Transaction& snapshot) {
      storage::Reader& store = snapshot.store();
      for (storage::KeyRange rest = Key(Table::kFormat1DelayChecks).range(); keys.empty();) {
        std::optional<Date> date;
        store.Scan(rest, [&](string_view key, auto) {
          date = KeyParts(key).Day();
          return false;
        });
        if (!date) break;
        const storage::KeyRange day = Key(Table::kFormat1DelayChecks, *date).range();
        rest.begin = day.end;
        if (!LoadServiceDay(store, *date).has_times()) continue;
        store.Scan(day, [&](string_view key, auto) {
          keys.emplace_back(key);
          return keys.size() < kClaimsPerCommit;
        });
      }
      return absl::OkStatus();
    }));
    if (keys.empty()) break;
    TL_RETURN_IF_ERROR(engine_.Run([&](Transaction& transaction) {
      storage::Writer& store = transaction.store();
      for (const std::string& key : keys) {
        const TravelDate date = KeyParts(key).Day();
        const std::string ids(store.Get(key).value_or(""));
        const Tariff& tariff = transaction.tariffs().At(transaction.calendar().StartOf(date));
        for (const Operator& op : tariff.terms().operators) {
          if (UnaskedScheme(tariff, op.id) == nullptr) continue;
          store.Append(Key(Table::kDelayChecks, date, op.id, transaction.position()), ids);
        }
        store.Delete(key);
      }
    }));
  }
  return absl::OkStatus();
}

// Group by group, so that the checks whose times are not in are not read every time.
std::vector<DelayWork::DueChecks> DelayWork::FindDueChecks(Transaction& snapshot) {
  storage::Reader& store = snapshot.store();
  std::vector<DueChecks> all;
  std::map<CheckGroup, Looked> still_there;
  for (storage::KeyRange rest = Key(Table::kDelayChecks).range();;) {
    std::optional<CheckGroup> group;
    store.Scan(rest, [&](string_view key, string_view) {
      KeyParts parts(key);
      group = {parts.Day(), parts.Text()};
      return false;
    });
    if (!group) break;
    storage::KeyRange keys = Key(Table::kDelayChecks, group->date, group->operator_id).range();
    rest.begin = keys.end;
    const Looked& looked = still_there[*group] = looked_[*group];
    // A trip that ended on this date may have begun under the version of the day before.
    const Tariff* tariff = &snapshot.tariffs().At(snapshot.calendar().StartOf(group->date));
    if (UnaskedScheme(*tariff, group->operator_id) == nullptr) {
      tariff = &snapshot.tariffs().At(snapshot.calendar().StartOf(group->date - Days(1)));
    }
    const DelayScheme* scheme = UnaskedScheme(*tariff, group->operator_id);
    DueChecks due{*group};
    if (scheme != nullptr &&
        snapshot.calendar().DateOf(snapshot.now()) <= scheme->rules.LastDay(group->date)) {
      const Operator& op = *tariff->FindOperator(group->operator_id);
      due.revision = Timetables::Revision(snapshot, op, group->date);
      if (!due.revision) continue;
      if (looked.revision == *due.revision) keys.begin = looked.last_key + '\0';
    }
    store.Scan(keys, [&](string_view key, string_view) {
      due.keys.emplace_back(key);
      return true;
    });
    if (!due.keys.empty()) all.push_back(std::move(due));
  }
  looked_ = std::move(still_there);
  return all;
}

absl::Status DelayWork::PayUnasked(const std::function<bool()>& go_on) {
  TL_RETURN_IF_ERROR(RaiseFormat1Checks(go_on));
  std::vector<DueChecks> all;
  TL_RETURN_IF_ERROR(engine_.Read([&](Transaction& snapshot) {
    all = FindDueChecks(snapshot);
    return absl::OkStatus();
  }));
  for (const DueChecks& due : all) {
    for (std::span<const std::string> rest = due.keys; !rest.empty() && go_on();) {
      const size_t count = std::min(rest.size(), kChecksAtOnce);
      TL_RETURN_IF_ERROR(PayForChecks(due, rest.first(count)));
      looked_[due.group] = {due.revision.value_or(""), rest[count - 1]};
      rest = rest.subspan(count);
    }
  }
  return absl::OkStatus();
}

absl::Status DelayWork::PayForChecks(const DueChecks& due, std::span<const std::string> keys) {
  std::vector<Finding> findings;
  Encoder waiting;
  bool all_wait = keys.size() == 1 && due.revision;
  TL_RETURN_IF_ERROR(engine_.Read([&](Transaction& snapshot) {
    if (!due.revision) return absl::OkStatus();
    std::vector<Name> ids;
    for (const std::string& key : keys) {
      ParseIds(snapshot.store(), key, snapshot.store().Get(key).value_or(""), ids);
    }
    for (const Name& id : std::set<Name>(ids.begin(), ids.end())) {
      const bool waits = FindUnaskedRefunds(timetables_, snapshot, id, due.group.date,
                                            due.group.operator_id, findings);
      if (waits) waiting.Add(id.view());
      all_wait &= waits;
    }
    return absl::OkStatus();
  }));
  TL_RETURN_IF_ERROR(
      ApplyFindings(engine_, findings, [](AccountContext& context, const Finding& it) {
        // Nobody asked, so nobody is told if the account has changed and it is now refused. The
        // change has left a check of its own.
        (void)ClaimDelay(context, {it.start, Channel::kUnasked}, it.evidence);
      }));
  if (all_wait) return absl::OkStatus();
  return engine_.Run([&](Transaction& transaction) {
    for (const std::string& key : keys) transaction.store().Delete(key);
    if (!waiting.bytes().empty()) transaction.store().Put(keys.front(), waiting.bytes());
  });
}

Investigation GatherEvidence(Timetables& timetables, Transaction& snapshot, const std::string& card,
                             const DelayRequest& request) {
  if (!request.ticket.empty()) {
    return {timetables.FindExclusion(snapshot, request.operator_id, request.start,
                                     request.start + request.delay.value_or(Minutes()))};
  }
  const OpenAccount account(snapshot, card);
  for (const Trip& trip : TripsStartingAt(account.context(), request.start)) {
    if (HasBothTaps(trip) || trip.status == TripStatus::kComplete ||
        trip.status == TripStatus::kUnpriced || trip.status == TripStatus::kCancelled) {
      return timetables.Investigate(snapshot, account.context(), trip);
    }
  }
  return {};
}

}  // namespace tapledger
