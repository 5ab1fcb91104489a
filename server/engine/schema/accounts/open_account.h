#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/engine/core/transaction.h"
#include "server/engine/schema/accounts/account_index.h"
#include "server/engine/schema/accounts/page_codec.h"
#include "server/rules/cards/cards.h"
#include "server/rules/model/account_context.h"

namespace tapledger {

// The id of one of an account's cards.
inline const std::string& CardIdOf(const std::string& account_id, const Account& account,
                                   uint32_t card) {
  return card == 0 || card >= account.cards.size() ? account_id : account.cards[card].id;
}

// The account of one card, read from a transaction. It gives the rules their Records, and keeps the
// indexes, totals, timers and deny list in step with what they write.
class OpenAccount final : public Records {
 public:
  // A card that replaced another keeps a record of its own, with any entries from before.
  enum Which { kPayingAccount, kOwnRecord };

  OpenAccount(Transaction& transaction, string_view card_id, Which which = kPayingAccount);
  OpenAccount(const OpenAccount&) = delete;
  OpenAccount& operator=(const OpenAccount&) = delete;

  // Whether it was in the store. If not, it is a new anonymous one until Save.
  bool existed() const { return existed_; }
  const std::string& id() const { return id_; }
  const std::string& CardId(uint32_t card) const { return CardIdOf(id_, account_, card); }
  const std::string& current_card_id() const { return CardId(account_.cards.size() - 1); }
  const Account& account() const { return account_; }

  // For reading.
  const AccountContext& context() const { return context_; }
  // For changing: it first does what has fallen due. Save must follow.
  AccountContext& Change();
  void Save();

  // What an account's timer does.
  static void Wake(Transaction& transaction, string_view id);

  uint64_t work() const override { return transaction_.work(); }
  Page ReadPage(PageAddress address) override;
  PageStart PeekAtPage(uint32_t number) override;
  Instant FindSubpage(Instant time) override;
  void Add(PageAddress page, const PageStart& start) override;
  void Add(PageAddress page, const Tap& tap) override;
  void Add(PageAddress page, const Entry& entry) override;
  void Add(PageAddress page, const CardEvent& event) override;
  void Add(const TripRevision& revision, TripStatus before) override;
  void Rewrite(PageAddress address, const Page& page) override;
  void DeleteSubpage(PageAddress address) override;
  void NoteDropped(const Page& dropped) override;
  void NoteRevenue(const Revenue& change) override { transaction_.Count(RevenueChange{change}); }
  Profile ReadProfile() override;
  Order ReadOrder(uint32_t number) override;
  Bill ReadBill(uint32_t number) override;
  Payout ReadPayout(uint32_t number) override;
  Claim ReadClaim(uint32_t number) override;
  void Write(const Profile& profile) override;
  void Write(const Order& order) override;
  void Write(const Bill& bill) override;
  void Write(const Payout& payout) override;
  void Write(const Claim& claim) override;
  std::vector<uint32_t> ClaimsStarting(Instant from, Instant until) override;
  std::vector<uint32_t> ClaimsWithoutStart(TravelDate from, TravelDate through) override;
  std::vector<uint32_t> ClaimsOnTicket(const Claim& like, TravelDate from,
                                       TravelDate through) override;
  std::vector<uint32_t> ClaimsFiled(ClaimState state, const std::string& scheme, Channel channel,
                                    Instant since, size_t max) override;
  std::optional<uint32_t> AnyClaimIn(ClaimState state) override;
  std::vector<uint32_t> WaitingPayouts(EntryKind reason, uint32_t document) override;
  std::optional<uint32_t> AnyWaitingPayout() override;
  Adjustment ReadAdjustment(uint32_t number) override;
  void Write(const Adjustment& adjustment) override;
  std::vector<uint32_t> WaiversOfTaps(Instant from, Instant until) override;
  std::optional<uint32_t> AnyHeldAdjustment() override;

  // Every key that the account's index should have, in order. It reads all those documents.
  std::vector<std::string> IndexKeys();

 private:
  // What each step counts as, in the unit of kWorkPerTurn.
  static constexpr uint64_t kBytesPerRecord = 24;
  static constexpr uint64_t kWorkToAddFact = 2;
  static constexpr uint64_t kWorkToRead = 3;
  static constexpr uint64_t kWorkToWrite = 8;
  static constexpr uint64_t kWorkToScan = 30;

  bool Read();
  void Raise();
  void SetTimers();
  template <typename Fact>
  void AddFact(PageAddress page, const Fact& fact);
  void FlushFacts();
  void SetIndex(string_view key, bool present);
  template <typename Document>
  Document ReadDocument(Table table, uint32_t number);
  template <typename Document>
  void WriteDocument(Table table, const Document& document);
  AccountIndex index() const { return AccountIndex(id_); }
  void ReplaceIndexKeys(const std::vector<std::string>& before,
                        const std::vector<std::string>& after);
  std::vector<uint32_t> Find(const storage::KeyRange& range, size_t max = SIZE_MAX);

  Transaction& transaction_;
  storage::Writer& store_;
  std::string id_;
  Account account_;
  AccountContext context_;
  bool existed_ = false;
  // The first page that the store does not have yet.
  uint32_t unwritten_page_ = 0;
  // Holds facts for this page until they are flushed.
  PageAddress buffered_page_;
  Transaction::BorrowedEncoder encoder_;
  FactWriter facts_{*encoder_};
  bool card_changed_ = false;
  // Whether the store lists it as having a backlog.
  bool listed_backlog_ = false;
  // Stands in for the index of an account that is still as format 1 left it.
  std::optional<std::vector<std::string>> unstored_index_;
};

// Does a turn of the backlog of one of the accounts that have one.
void WorkOnSomeBacklog(Transaction& transaction);

// One of an account's documents.
struct DocumentId {
  std::string account;
  uint32_t number = 0;
};

// A claim's key in Table::kClaimsByState.
Key ClaimIndexKey(string_view account, const Claim& claim);
// An adjustment's key in Table::kHeldAdjustments, while it is held.
Key HeldAdjustmentKey(string_view account, const Adjustment& adjustment);

}  // namespace tapledger
