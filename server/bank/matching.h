// Holds what a bank says against our batches, and settles and returns the payments that match.
//
// Nothing is kept of a file. A payment is collected once and comes back once, and its batch records
// both, so files may be repeated, may overlap, and may come in any order.

#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "server/bank/bank_report.h"
#include "server/engine/schema/finance/bank_batches.h"

namespace tapledger {

struct MatchTotals {
  // These count the payments of our batches.
  uint32_t settled = 0;
  Cents settled_sum;
  uint32_t returned = 0;
  Cents returned_sum;
  // These count notices.
  uint32_t accepted = 0;
  uint32_t known = 0;
};

class ReportMatcher {
 public:
  // `report` must outlive it.
  ReportMatcher(const BankReport& report, Signature signature);

  // Does a turn's work, and returns whether it has done all.
  bool DoTurn(Transaction& transaction);

  const MatchTotals& totals() const { return totals_; }
  // What is wrong with each notice that needs a person, by its place in the report.
  const std::map<size_t, std::string>& unmatched() const { return unmatched_; }

 private:
  // A notice that may be ours. A booking that does not match gets a second try, after the
  // returns in the same file that may explain it.
  struct Step {
    uint32_t batch = 0;
    bool second_try = false;
    size_t place = 0;
    auto operator<=>(const Step&) const = default;
  };

  // Matches the notices of the next batch, as far as the turn allows.
  void MatchNextBatch(Transaction& transaction);

  // Each of these returns what is wrong, or an empty string.
  std::string Match(Transaction& transaction, BankBatch& batch, const BankNotice& notice);
  std::string MatchAcceptance(BankBatch& batch);
  std::string MatchBatchRejection(Transaction& transaction, BankBatch& batch,
                                  const BankNotice& notice);
  std::string MatchBatchBooking(Transaction& transaction, BankBatch& batch,
                                const BankNotice& notice);
  std::string MatchReturn(Transaction& transaction, BankBatch& batch, size_t place,
                          const BankNotice& notice);
  std::string BookItem(Transaction& transaction, BankBatch& batch, size_t place);
  std::string EntryMismatch(const BankBatch& batch, const BankNotice::Entry& entry);

  const BankReport& report_;
  Signature signature_;
  std::vector<Step> queue_;
  size_t next_ = 0;
  // By batch and by the first notice of an entry: what our payments in it add up to.
  std::map<std::pair<uint32_t, size_t>, Cents> entry_sums_;
  MatchTotals totals_;
  std::map<size_t, std::string> unmatched_;
};

}  // namespace tapledger
