#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/engine/core/late_tap_queue.h"
#include "server/engine/schema/finance/revenue.h"
#include "server/engine/schema/schema.h"
#include "server/engine/schema/sequences.h"
#include "server/tariff/tariff.h"

namespace tapledger {

// One batch of decisions: the store, the tariffs and the time, and the writes that are cheaper to
// make once for the whole batch. On a scratch store it serves a query or a dry run just as well.
class Transaction {
 public:
  Transaction(storage::Writer& store, storage::Position position, Globals globals,
              std::shared_ptr<const Tariffs> tariffs);

  storage::Writer& store() { return store_; }
  // The commit that it makes, or in a read the one that it sees.
  storage::Position position() const { return position_; }
  Globals& globals() { return globals_; }
  const Tariffs& tariffs() const { return *tariffs_; }
  const Calendar& calendar() const { return tariffs_->calendar(); }

  Instant now() const { return globals_.clock; }
  // An earlier time changes nothing.
  void AdvanceTo(Instant time) { globals_.clock = std::max(globals_.clock, time); }

  // The proven name of the caller whose change is being decided. It is empty without certificates,
  // and for all but a handler's `change`.
  const std::string& caller_name() const { return caller_name_; }
  void set_caller_name(std::string name) { caller_name_ = std::move(name); }

  // Calls `try_out` with a transaction over this one whose writes are dropped afterwards.
  void Try(absl::FunctionRef<void(Transaction&)> try_out);

  // Takes effect at once. The caller stores it, unless this is a dry run.
  uint32_t AddTariff(Instant from, std::shared_ptr<const Tariff> tariff);
  // Takes effect at once too, and the caller stores it.
  void WithdrawTariff(uint32_t number);

  // Says which cards will be opened next, about in this order, so that they can be fetched a run
  // ahead: near enough to stay in the processor's cache, and together if they are on disk.
  void Expect(std::span<const string_view> cards) {
    expected_ = cards;
    fetched_ahead_ = 0;
  }
  void NoteOpening();
  // Fetches these at once.
  void PrefetchCards(std::span<const string_view> cards);

  SeenTaps& seen_taps() {
    if (seen_taps_ == nullptr) seen_taps_ = std::make_shared<SeenTaps>();
    return *seen_taps_;
  }
  // Lets it go on with what the last transaction on this store had in memory.
  void set_seen_taps(std::shared_ptr<SeenTaps> seen) { seen_taps_ = std::move(seen); }

  LateTapQueue& late_taps() { return late_taps_; }

  // The work done on accounts so far; see kWorkPerTurn.
  uint64_t work() const { return work_; }
  void CountWork(uint64_t work) { work_ += work; }
  // Work that can be cut short asks between two steps whether its turn is over.
  void BeginTurn(uint64_t share) { turn_ends_ = work_ + share; }
  bool turn_is_over() const { return work_ > turn_ends_; }

  void SetTimer(Instant second, string_view account);
  void NoteDelayCheck(TravelDate date, const Name& operator_id, string_view account);
  void Count(const Entry& entry);
  void Count(const RevenueChange& change);
  // The earliest timer set in this transaction, or kForever.
  Instant earliest_timer() const { return earliest_timer_; }

  // Writes what was gathered. Call it before reading timers, delay checks or totals.
  void Flush();

  // Lends an empty encoder, whose buffer keeps its capacity from one loan to the next. The loan
  // ends when the pointer is destroyed, which must be before the transaction is.
  struct ReturnEncoder {
    void operator()(Encoder* encoder) const { transaction->encoders_.emplace_back(encoder); }
    Transaction* transaction;
  };
  using BorrowedEncoder = std::unique_ptr<Encoder, ReturnEncoder>;
  BorrowedEncoder BorrowEncoder() {
    if (encoders_.empty()) return {new Encoder(), {this}};
    BorrowedEncoder encoder(encoders_.back().release(), {this});
    encoders_.pop_back();
    encoder->Clear();
    return encoder;
  }

 private:
  storage::Writer& store_;
  const storage::Position position_;
  Globals globals_;
  std::shared_ptr<const Tariffs> tariffs_;
  std::string caller_name_;

  std::span<const string_view> expected_;
  size_t fetched_ahead_ = 0;

  std::shared_ptr<SeenTaps> seen_taps_;
  LateTapQueue late_taps_;
  uint64_t work_ = 0;
  uint64_t turn_ends_ = kWorkPerTurn;

  absl::flat_hash_map<int64_t, Encoder> timers_;
  // By date and operator.
  absl::flat_hash_map<std::pair<int64_t, Name>, Encoder> delay_checks_;
  // By date, operator and whether late.
  using TotalsGroup = std::tuple<int64_t, Name, bool>;
  struct TotalsHash {
    size_t operator()(const TotalsGroup& group) const {
      return Name::Hash()(std::get<1>(group)) + std::get<0>(group) * 0x9E3779B97F4A7C15;
    }
  };
  absl::flat_hash_map<TotalsGroup, BookTotals, TotalsHash> totals_;
  Encoder revenue_;
  uint32_t revenue_changes_ = 0;
  Instant earliest_timer_ = kForever;
  std::vector<std::unique_ptr<Encoder>> encoders_;
};

}  // namespace tapledger
