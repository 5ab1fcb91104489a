#include "tests/simulator/simulation.h"

#include <algorithm>
#include <map>
#include <set>

#include "server/rules/claims/check_out_claims.h"
#include "server/rules/claims/delay_claims.h"
#include "server/rules/model/history.h"
#include "server/rules/travel/taps.h"
#include "tests/simulator/model.h"
#include "tests/simulator/old_store.h"
#include "tests/simulator/servers.h"
#include "tests/support/office.h"

namespace tapledger {
namespace {

constexpr int kCards = 3;
constexpr int64_t kDay = int64_t{24} * 3600;

struct Sent {
  int card = 0;
  model::Tap tap;
  uint64_t sequence = 0;
  // Has a twin within a minute, which would move a claim in ways that the model leaves out.
  bool doubled = false;
  bool acknowledged = false;
};

std::string CardName(int card) { return StrCat("card-", card); }

class Simulation {
 public:
  Simulation(uint64_t seed, FlakyPostgres* postgres)
      : seed_(seed), from_format_1_(Chance(SharesJournal(seed) ? 25 : 8)) {
    const ServersOptions options = {from_format_1_,
                                    [this](Engine& engine) { CheckAcknowledged(engine); }};
    servers_ = SharesJournal(seed) ? MakeServerPair(seed_, options, *postgres)
                                   : MakeLoneServer(seed_, options);
  }

  SimulationReport Run() {
    for (int card = 0; card < kCards; ++card) InventTravel(card);
    std::multimap<int64_t, size_t> arrivals;
    for (size_t i = 0; i < sent_.size(); ++i) {
      for (int copies = Chance(20) ? 2 : 1; copies > 0; --copies) {
        arrivals.emplace(sent_[i].tap.second + (Chance(30) ? Below(2 * kDay) : 0), i);
      }
    }
    servers_->Start();
    for (auto next = arrivals.begin(); next != arrivals.end() && Sound();) {
      std::vector<size_t> batch;
      for (int64_t size = 1 + Below(4); size > 0 && next != arrivals.end(); --size, ++next) {
        now_ = next->first;
        batch.push_back(next->second);
      }
      servers_->BeforeBatch();
      Deliver(batch);
      if (Chance(40)) FileClaim();
      if (from_format_1_ && Chance(20)) TapOldCard();
      if (Sound()) servers_->AfterBatch();
    }
    now_ += 2 * kDay;
    Persist([](Transaction&) {});
    if (!Sound()) return seed_.report();
    for (Engine* engine : servers_->Settle()) {
      CheckAcknowledged(*engine);
      CheckAgainstModel(*engine);
    }
    return seed_.report();
  }

 private:
  int64_t Below(int64_t limit) { return seed_.Below(limit); }
  bool Chance(int percent) { return seed_.Chance(percent); }
  bool Sound() const { return seed_.sound(); }
  void Break(string_view promise, string_view how) { seed_.Break(promise, how); }
  Instant TimeAt(int64_t second) const { return start_ + std::chrono::seconds(second); }

  void InventTravel(int card) {
    int64_t second = Below(kDay);
    for (int trips = 0; trips < 10; ++trips) {
      const bool bus = Chance(40);
      for (const bool out : {false, true}) {
        second += 100 + (Chance(out ? 90 : 50) ? Below(2400) : Below(kDay / 2));
        if (Chance(12)) continue;
        Sent sent{card,
                  {second, bus, out, static_cast<int>(Below(model::kPlaces))},
                  sent_.size() + 1,
                  Chance(8)};
        sent_.push_back(sent);
        if (!sent.doubled) continue;
        sent.tap.second += 1 + Below(90);
        ++sent.sequence;
        sent_.push_back(sent);
      }
    }
  }

  Tap Real(const Sent& sent) const {
    const model::Tap& tap = sent.tap;
    return {.reading = {.time = TimeAt(tap.second),
                        .direction = tap.out ? Direction::kOut : Direction::kIn,
                        .operator_id = tap.bus ? "connexxion" : "ns",
                        .stop = model::PlaceName(tap.bus, tap.place),
                        .line = tap.bus ? "1" : ""},
            .id = {"gate", sent.sequence}};
  }

  // Tries until it is acknowledged, as a client does.
  void Persist(absl::FunctionRef<void(Transaction&)> decide) {
    while (Sound()) {
      const absl::Status status = servers_->leader().Run(
          [&](Transaction& transaction) {
            transaction.AdvanceTo(TimeAt(now_));
            decide(transaction);
          },
          /*await_timers=*/true);
      servers_->OnAnswer(status);
      if (status.ok()) return;
    }
  }

  void Deliver(const std::vector<size_t>& batch) {
    std::vector<Outcome> outcomes;
    Persist([&](Transaction& transaction) {
      outcomes.clear();
      for (const size_t index : batch) {
        Tap tap = Real(sent_[index]);
        outcomes.push_back(
            SubmitTap(transaction, CardName(sent_[index].card), tap).verdict.outcome);
      }
    });
    for (size_t i = 0; i < batch.size() && Sound(); ++i) {
      const bool again = std::exchange(sent_[batch[i]].acknowledged, true);
      if (outcomes[i] != Outcome::kDuplicate && (again || outcomes[i] != Outcome::kOk)) {
        Break("nothing counts twice", StrCat("tap ", sent_[batch[i]].sequence, " got outcome ",
                                             static_cast<int>(outcomes[i])));
      }
      if (!again) seed_.Count(Figure::kTaps);
      seed_.Trace(Encode(outcomes[i]));
    }
  }

  void FileClaim() {
    const Sent& sent = sent_[Below(std::ssize(sent_))];
    if (!sent.acknowledged || sent.doubled || sent.tap.bus) return;
    const int64_t second = sent.tap.second;
    const bool delay = Chance(50);
    const int place = static_cast<int>((sent.tap.place + 1 + Below(2)) % model::kPlaces);
    bool filed = false;
    bool excused = false;
    Persist([&](Transaction& transaction) {
      OpenAccount account(transaction, CardName(sent.card));
      AccountContext& context = account.Change();
      if (delay) {
        (void)ClaimDelay(context, {TimeAt(second), Channel::kDesk, Minutes(60)}, {});
      } else {
        (void)ClaimCheckOut(context, TimeAt(second), model::PlaceName(false, place),
                            Channel::kDesk);
      }
      // An earlier try may have been the one that counted.
      const std::vector<Claim> claims = AllClaims(context);
      filed = std::any_of(claims.begin(), claims.end(), [&](const Claim& claim) {
        return claim.start == TimeAt(second) && (claim.kind == ClaimKind::kDelay) == delay;
      });
      excused = std::any_of(claims.begin(), claims.end(), [&](const Claim& claim) {
        return claim.start == TimeAt(second) && claim.excused > Minutes();
      });
      account.Save();
    });
    if (!filed) return;
    if (excused) excused_[sent.card].insert(second);
    const bool fresh = delay ? delayed_[sent.card].insert(second).second
                             : named_[sent.card].emplace(second, place).second;
    if (fresh) seed_.Count(Figure::kClaims);
  }

  // An account of format 1 is raised when it next changes. The model does not know these accounts,
  // but `verify` folds all their taps again.
  void TapOldCard() {
    const char* card = kOldCards[Below(kOldCards.size())];
    const Sent sent{.tap = {now_, Chance(40), Chance(50), static_cast<int>(Below(model::kPlaces))},
                    .sequence = sent_.size() + ++old_card_taps_};
    Persist([&](Transaction& transaction) {
      Tap tap = Real(sent);
      (void)SubmitTap(transaction, card, tap);
    });
  }

  void Inspect(Engine& engine, absl::FunctionRef<void(Transaction&)> look) {
    const absl::Status status = engine.Read([&](Transaction& snapshot) {
      look(snapshot);
      return absl::OkStatus();
    });
    if (!status.ok()) Break("acknowledged is never lost", Message(status));
  }

  void CheckAcknowledged(Engine& engine) {
    Inspect(engine, [&](Transaction& snapshot) {
      for (const Sent& sent : sent_) {
        if (sent.acknowledged &&
            !HasAccepted(OpenAccount(snapshot, CardName(sent.card)).context(), Real(sent))) {
          return Break("acknowledged is never lost", StrCat("tap ", sent.sequence, " is gone"));
        }
      }
      const Verification books = VerifyBooks(snapshot, {});
      if (books.damage.count > 0) Break("the books balance", books.damage.listed[0]);
    });
  }

  void CheckCard(int card, const AccountContext& context) {
    std::vector<model::Tap> taps;
    for (const Sent& sent : sent_) {
      if (sent.card == card) taps.push_back(sent.tap);
    }
    if (context.account.taps != taps.size()) {
      return Break("nothing counts twice",
                   StrCat(taps.size(), " taps became ", context.account.taps));
    }
    std::vector<model::Trip> trips;
    for (const Trip& trip : TripsBetween(context, Instant(), kForever)) {
      trips.push_back({(trip.start() - start_) / std::chrono::seconds(1), StatusName(trip.status),
                       trip.fare().value});
    }
    if (trips != model::TripsOf(taps, named_[card], excused_[card]))
      return Break("order does not matter", "the trips are not the model's");
    int64_t fares = 0;
    int64_t refunds = 0;
    for (const model::Trip& trip : trips) {
      fares += trip.cents;
      if (trip.status == "complete" && delayed_[card].contains(trip.second)) refunds += trip.cents;
    }
    if (context.account.balance.value != -fares)
      Break("the books balance", "the balance is not the model's");
    for (uint32_t number = 1; number <= context.account.payouts; ++number) {
      refunds -= context.records.ReadPayout(number).amount.value;
    }
    if (refunds != 0)
      Break("nothing counts twice", "the delay refunds are not what the trips cost");
  }

  void CheckAgainstModel(Engine& engine) {
    Inspect(engine, [&](Transaction& snapshot) {
      for (int card = 0; card < kCards; ++card)
        CheckCard(card, OpenAccount(snapshot, CardName(card)).context());
      if (!from_format_1_) return;
      const uint64_t wanted = TapsInOldStore() + old_card_taps_ + sent_.size();
      if (const uint64_t taps = VerifyBooks(snapshot, {}).taps; taps != wanted)
        Break("a raise keeps every tap", StrCat(wanted, " taps became ", taps));
    });
  }

  Seed seed_;
  const bool from_format_1_;
  // This is after the last time in the store of format 1.
  const Instant start_ = At("2025-01-06 00:00");
  int64_t now_ = 0;
  std::vector<Sent> sent_;
  std::map<int, std::map<int64_t, int>> named_;
  std::map<int, std::set<int64_t>> delayed_;
  std::map<int, std::set<int64_t>> excused_;
  uint64_t old_card_taps_ = 0;
  std::unique_ptr<Servers> servers_;
};

}  // namespace

SimulationReport Simulate(uint64_t seed, FlakyPostgres* postgres) {
  return Simulation(seed, postgres).Run();
}

}  // namespace tapledger
