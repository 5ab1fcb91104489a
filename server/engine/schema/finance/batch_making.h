// Choosing what goes in a new bank batch, and saying what does not.

#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "server/engine/schema/finance/bank_batches.h"
#include "server/rules/money/debit_dates.h"

namespace tapledger {

inline constexpr size_t kMaxListedLeftOut = 1000;

struct BatchOrder {
  // Without its number, its time and its items.
  BankBatch batch;
  Days notice = kUsualDebitNotice;
  // Whether to leave out the mandates that may have lapsed, instead of warning of them.
  bool skip_old_mandates = false;
};

struct LeftOut {
  std::string card;
  uint32_t document = 0;
  Cents amount;
  std::string reason;
};

// Makes one batch, in two steps.
class BatchMaker {
 public:
  explicit BatchMaker(BatchOrder order) : order_(std::move(order)), batch_(order_.batch) {}

  // Finds what could go in. This may pass over many that cannot, so it is for a snapshot.
  void Choose(Transaction& snapshot);
  // Stores the batch, with those of the chosen that can still go in. Call it once.
  Verdict Make(Transaction& transaction);

  const BankBatch& batch() const { return batch_; }
  const BatchWarnings& warnings() const { return warnings_; }
  // The first kMaxListedLeftOut of `left_out_count`.
  const std::vector<LeftOut>& left_out() const { return left_out_; }
  uint32_t left_out_count() const { return left_out_count_; }

 private:
  struct Candidate {
    DocumentId id;
    // For a mandate of format 1: the debits that the stored batches show.
    MandateHistory earlier;
  };

  static Profile ProfileOf(OpenAccount& account, const Candidate& candidate);
  // Whether it can go in a batch of that date. If it waits and cannot, it is noted as left out.
  bool Admit(OpenAccount& account, const Candidate& candidate, Date date);
  void AddPayout(OpenAccount& account, AccountContext& context, uint32_t number);
  void AddInvoice(OpenAccount& account, AccountContext& context, const Candidate& candidate);
  void AddWarnings(const std::string& moved_because);

  const BatchOrder order_;
  BankBatch batch_;
  std::vector<Candidate> candidates_;
  Date newest_invoice_;
  bool more_wait_ = false;
  // The cards whose mandates went in although they may have lapsed.
  std::vector<std::string> old_mandates_;
  BatchWarnings warnings_;
  std::vector<LeftOut> left_out_;
  uint32_t left_out_count_ = 0;
};

}  // namespace tapledger
