#include "server/rules/pricing.h"

#include <algorithm>

#include "server/rules/claims.h"
#include "server/rules/habits.h"
#include "server/rules/history.h"
#include "server/rules/ledger.h"
#include "server/rules/products.h"

namespace tapledger {
namespace {

// The booked trips that a run of the fold gives anew.
using Booked = absl::InlinedVector<const TripRevision*, 16>;

bool IsLive(const FoldState& state, const Trip& trip) {
  const Lane& lane = state.lanes[trip.card];
  return IsSet(lane.open_until) && lane.last.number == trip.id;
}

// Books where `trips` differ from `booked`, and renews the account's live trips. `page_of` says
// where a new trip goes. Returns how many got another fare or status.
int Reconcile(Dossier& dossier, Booked booked, Trips& trips, RevisionCause cause,
              absl::FunctionRef<uint32_t(Instant)> page_of) {
  const auto by_id = [](const TripRevision* a, const TripRevision* b) {
    return a->trip.id < b->trip.id;
  };
  std::sort(booked.begin(), booked.end(), by_id);
  absl::InlinedVector<bool, 16> remains(booked.size());
  absl::InlinedVector<const TripRevision*, 16> befores;
  for (const Trip& trip : trips) {
    const auto* at = std::partition_point(booked.begin(), booked.end(),
                                          [&](const auto* old) { return old->trip.id < trip.id; });
    const bool found = at != booked.end() && (*at)->trip.id == trip.id;
    befores.push_back(found ? *at : nullptr);
    if (found) remains[at - booked.begin()] = true;
  }

  int changed = 0;
  for (size_t i = 0; i < booked.size(); ++i) {
    if (remains[i] || booked[i]->trip.status == TripStatus::kSuperseded) continue;
    Trip gone = booked[i]->trip;
    gone.status = TripStatus::kSuperseded;
    gone.parts.clear();
    gone.held = kNoCents;
    BookTrip(dossier, booked[i], std::move(gone), booked[i]->page, cause);
    ++changed;
  }

  decltype(Account::live) live;
  for (size_t i = 0; i < trips.size(); ++i) {
    const TripRevision* before = befores[i];
    const bool stays_live = IsLive(dossier.account.fold, trips[i]);
    if (before != nullptr && before->trip == trips[i]) {
      if (stays_live) live.push_back(*before);
      continue;
    }
    const bool new_status = before == nullptr || before->trip.status != trips[i].status;
    changed += new_status || before->trip.fare() != trips[i].fare() ? 1 : 0;
    if (new_status && IsIncomplete(trips[i].status)) PlanHabitCheck(dossier, trips[i]);
    const uint32_t page = before != nullptr ? before->page : page_of(trips[i].start());
    TripRevision revision = BookTrip(dossier, before, std::move(trips[i]), page, cause);
    if (stays_live) live.push_back(std::move(revision));
  }
  dossier.account.live = std::move(live);
  return changed;
}

// Runs the fold again over the last pages of an account.
class Refold {
 public:
  // Reads back to a page whose opening state nothing from `from` on can have reached.
  Refold(const Dossier& dossier, Instant from) : dossier_(dossier) {
    const Instant settled = from - dossier.tariffs.longest_pairing() - kMostFuture;
    const auto may_change = [&](const Lane& lane) {
      return IsSet(lane.open_until) && lane.last.time >= settled;
    };
    for (first_page_ = dossier.account.page;; --first_page_) {
      const PageStart& start = pages_.emplace_back(dossier.records.ReadPage(first_page_)).start;
      const auto& lanes = start.state.lanes;
      if (first_page_ <= dossier.account.forgotten.travel_page ||
          (start.time <= from && std::none_of(lanes.begin(), lanes.end(), may_change))) {
        break;
      }
    }
    std::reverse(pages_.begin(), pages_.end());
    holdings_ = AllHoldings(dossier);
    rider_ = {dossier.account.kind, dossier.account.cards, holdings_};
    if (dossier.account.claims > 0 && dossier.account.last_claimed >= begins() - kReach) {
      claims_ = AllClaims(dossier);
    }
  }

  uint32_t PageOf(Instant time) const {
    size_t index = pages_.size() - 1;
    while (index > 0 && pages_[index].start.time > time) --index;
    return first_page_ + index;
  }

  void Add(const Tap& tap) { pages_[PageOf(tap.reading.time) - first_page_].taps.push_back(tap); }

  // The trips that start in these pages.
  Trips Run(std::vector<Correction> corrections) {
    if (!claims_.empty()) {
      // A late tap may have made a claimed tap a repeat. The claim is then the counted tap's.
      const Fold plain = FoldPages({});
      for (Claim& claim : claims_) {
        claimed_trips_.push_back(plain.CountedFor(claim.trip));
        if (claim.kind == ClaimKind::kCheckOut && claim.state == ClaimState::kHonoured) {
          corrections.push_back({claimed_trips_.back(), claim.named_stop});
        }
      }
    }
    Trips trips = std::move(FoldPages(corrections).trips());
    trips.erase(std::remove_if(trips.begin(), trips.end(),
                               [&](const Trip& trip) { return trip.start() < begins(); }),
                trips.end());
    return trips;
  }

  int Book(Dossier& dossier, RevisionCause cause) {
    Trips trips = Run({});
    const Trips for_claims = claims_.empty() ? Trips() : trips;
    std::vector<std::vector<TripRevision>> latest;
    Booked booked;
    for (size_t i = 0; i < pages_.size(); ++i) {
      PageStart& start = pages_[i].start;
      if (i > 0 && Encode(start.state) != Encode(openings_[i])) {
        start.state = std::move(openings_[i]);
        dossier.records.Add(first_page_ + i, start);
      }
      latest.push_back(LatestRevisions(std::move(pages_[i].revisions)));
      for (const TripRevision& revision : latest.back()) booked.push_back(&revision);
    }
    dossier.account.fold = std::move(state_);
    EndForgottenTrips(dossier.account);
    const int changed = Reconcile(dossier, std::move(booked), trips, cause,
                                  [this](Instant time) { return PageOf(time); });

    for (size_t i = 0; i < claims_.size(); ++i) {
      if (claims_[i].trip == 0 || claims_[i].start < begins()) continue;
      const auto* trip = std::find_if(for_claims.begin(), for_claims.end(),
                                      [&](const Trip& it) { return it.id == claimed_trips_[i]; });
      FollowTrip(dossier, claims_, claims_[i], trip != for_claims.end() ? trip : nullptr);
    }
    return changed;
  }

 private:
  // A claimed trip from before these pages may end in them, and then counts towards caps here.
  static constexpr Duration kReach = Days(4);

  Instant begins() const { return pages_.front().start.time; }

  Fold FoldPages(std::span<const Correction> corrections) {
    state_ = pages_.front().start.state;
    openings_.assign(1, {});
    Fold fold(dossier_.tariffs, rider_, state_, corrections);
    absl::InlinedVector<const Reading*, 32> taps;
    for (const Page& page : pages_) {
      if (&page != &pages_.front()) openings_.push_back(state_);
      taps.clear();
      for (const Tap& tap : page.taps) {
        if (tap.accepted()) taps.push_back(&tap.reading);
      }
      fold.TakeAll(taps);
    }
    fold.Finish(dossier_.now);
    return fold;
  }

  const Dossier& dossier_;
  uint32_t first_page_ = 0;
  std::vector<Page> pages_;
  std::vector<Holding> holdings_;
  Rider rider_;
  std::vector<Claim> claims_;
  std::vector<uint32_t> claimed_trips_;
  FoldState state_;
  std::vector<FoldState> openings_;
};

// The start of the earliest live trip that may have a claim, which only a refold knows of.
std::optional<Instant> ClaimedLiveTrip(const Account& account) {
  std::optional<Instant> earliest;
  for (const TripRevision& live : account.live) {
    const Instant start = live.trip.start();
    if (start <= account.last_claimed) earliest = std::min(start, earliest.value_or(start));
  }
  return earliest;
}

// Carries the fold on from the account's own state, reading no history.
void Continue(Dossier& dossier, const Reading* tap, RevisionCause cause) {
  Account& account = dossier.account;
  const Rider rider = RiderOf(account);
  Fold fold(dossier.tariffs, rider, account.fold);
  if (tap != nullptr) fold.Take(*tap);
  fold.Finish(dossier.now);
  Booked booked;
  for (const TripRevision& live : account.live) booked.push_back(&live);
  Reconcile(dossier, std::move(booked), fold.trips(), cause, [&](Instant) { return account.page; });
}

}  // namespace

void AddTap(Dossier& dossier, const Tap& tap) {
  Account& account = dossier.account;
  const Instant time = tap.reading.time;
  const bool in_order = time > account.last_tap;
  const std::optional<Instant> claimed = ClaimedLiveTrip(account);
  account.last_tap = std::max(account.last_tap, time);
  if (in_order && !claimed) {
    dossier.Note(tap);
    Continue(dossier, &tap.reading, RevisionCause::kTap);
  } else {
    Refold refold(dossier, std::min(time, claimed.value_or(time)));
    dossier.records.Add(refold.PageOf(time), tap);
    ++account.page_facts;
    refold.Add(tap);
    refold.Book(dossier, in_order ? RevisionCause::kTap : RevisionCause::kLateTap);
  }
  DropPastHoldings(dossier);
}

void EndOverdueTrips(Dossier& dossier) {
  if (const std::optional<Instant> claimed = ClaimedLiveTrip(dossier.account)) {
    Reprice(dossier, *claimed, RevisionCause::kTimer);
  } else {
    Continue(dossier, nullptr, RevisionCause::kTimer);
  }
}

int Reprice(Dossier& dossier, Instant from, RevisionCause cause) {
  if (dossier.account.last_tap < from || !IsSet(dossier.account.last_tap)) return 0;
  return Refold(dossier, from).Book(dossier, cause);
}

Trip WithCorrection(const Dossier& dossier, const Trip& trip, const std::string& stop) {
  for (Trip& priced : Refold(dossier, trip.start()).Run({{trip.id, stop}})) {
    if (priced.id == trip.id) return std::move(priced);
  }
  return trip;
}

}  // namespace tapledger
