// The store's tables: what each key is made of, and the record that it holds.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "codec/codec.h"
#include "common/check.h"
#include "server/rules/model/page.h"
#include "storage/key_value.h"

namespace tapledger {

namespace storage {
struct StoreOptions;
}

// Each comment gives the parts of a table's keys, and after the arrow its values. An index has
// empty values: its keys say it all.
enum class Table : char {
  // Card id -> Account (account_codec.h). An account is stored under the id of its first card.
  kAccounts = 'a',
  // Account, page number -> the page's facts, one after another (page_codec.h).
  kPages = 'p',
  // Account, start time with the latest first -> the same, for a later part of a page that was
  // split.
  kSubpages = 'P',
  // Account -> Profile.
  kProfiles = 'h',
  // Account, document number -> Order, Bill, Payout and Claim.
  kOrders = 'o',
  kBills = 'b',
  kPayouts = 'y',
  kClaims = 'c',
  // Account, adjustment number -> Adjustment.
  kAdjustments = 'j',

  // Index: last travel date, account, bill number.
  kUnpaidBills = 'B',
  // Index: account, payout number.
  kWaitingPayouts = 'Y',
  // Index: state, date to decide by, account, claim number.
  kClaimsByState = 'C',
  // Index: time of asking, account, adjustment number.
  kHeldAdjustments = 'J',
  // Index: account, start time, trip id.
  kUnpricedTrips = 'U',
  // Index of one account's claims and payouts: account, and then as account_index.h says.
  kAccountIndex = 'I',
  // Index of the accounts that have a backlog of repricing: account.
  kBacklogs = 'w',

  // Device, epoch, block of 1024 numbers -> the runs of sequence numbers seen (sequences.h).
  kSequences = 'd',
  // No parts -> the sequence numbers that are not in those runs yet.
  kSequenceLog = 'Q',
  // Index of the taps seen that have no device: opaque tap id.
  kTapIds = 'i',
  // Card id, digest of a tap's content -> TapOutcome, for each tap that was not simply accepted.
  kTapAnswers = 'x',
  // Review number -> ReviewTap.
  kReviewTaps = 'r',
  // Request id, which is the idempotency key -> StoredAnswer.
  kRequests = 'q',
  // Zero, time, action number -> StaffAction. Under a hash of the person in the place of the zero,
  // the same table is their index (staff_actions.h).
  kStaffActions = 'D',

  // Second, commit position -> the ids of accounts that have something due then, one after another.
  kTimers = 't',
  // Travel date, operator, commit position -> the ids of accounts with a trip whose delay is paid
  // unasked.
  kDelayChecks = 'V',
  // The same as format 1 wrote it, without the operator.
  kFormat1DelayChecks = 'u',
  // Card id -> Denial.
  kDenyList = 'n',
  // Change number -> DenyChange.
  kDenyChanges = 'N',
  // Book date, operator, whether late -> BookTotals of all entries.
  kTotals = 'l',
  // Book date, operator, whether late -> BookTotals of the entries that retention has dropped.
  kForgottenTotals = 'L',
  // Last travel date of a closing -> how many tariff versions there were then.
  kClosings = 'G',
  // Travel date, operator, line, product -> RevenueTotals.
  kRevenue = 'm',
  // No parts -> each RevenueChange that is not in those totals yet, one after another.
  kRevenueLog = 'v',
  // Batch number -> BankBatch.
  kBankBatches = 'k',

  // Version number -> its start time, and then Tariff::Serialize.
  kTariffs = 'T',
  // Version number, piece number from 1 -> TariffPiece. A version of format 1 has none.
  kTariffFiles = 'W',
  // Withdrawal number -> Withdrawal.
  kWithdrawals = 'z',
  // Service date, service id -> Service.
  kServices = 's',
  // Service date -> ServiceDay.
  kServiceDays = 'S',
  // Service date, feed, edition, part number -> TimetablePart.
  kTimetableParts = 'M',
  // Service date, feed, service id -> each ServiceReport on it, one after another.
  kServiceReports = 'R',
  // Feed -> Feed.
  kFeeds = 'F',
  // Feed -> FeedAlerts, in exclusion_store.cc.
  kFeedAlerts = 'A',
  // Exclusion id -> Exclusion.
  kExclusions = 'e',
  // No parts -> Globals.
  kGlobals = 'g',
};

// Tells the store how each table is used.
void DescribeTables(storage::StoreOptions& options);

// A table's letter, and then parts that sort as their values do. Text holds no zero byte.
class Key {
 public:
  template <typename... Parts>
  explicit Key(Table table, const Parts&... parts) {
    bytes_[0] = static_cast<char>(table);
    (Add(parts), ...);
  }

  // Only the bytes in use.
  Key(const Key& other) : size_(other.size_) { CopyBytes(other, bytes_.data()); }
  Key& operator=(const Key&) = delete;
  ~Key() = default;

  // NOLINTNEXTLINE(google-explicit-constructor)
  operator string_view() const { return {bytes_.data(), size_}; }
  std::string str() const { return {bytes_.data(), size_}; }
  // All the keys that begin with these parts.
  storage::KeyRange range() const { return storage::KeyRange::WithPrefix(*this); }

 private:
  // The longest id that the API takes, with room to spare for a prefix and for numbers.
  static constexpr size_t kMaxBytes = 320;

  [[gnu::always_inline]] void Add(string_view text) {
    TL_CHECK(size_ + text.size() < kMaxBytes - 32);
    *CopyBytes(text, bytes_.data() + size_) = '\0';
    size_ += text.size() + 1;
  }
  void Add(uint32_t number) { AddBigEndian(number, 4); }
  void Add(uint64_t number) { AddBigEndian(number, 8); }
  void Add(Date date) { AddBigEndian(date.time_since_epoch().count(), 4); }
  void Add(Instant time) { AddBigEndian(UnixMillis(time), 8); }
  void AddBigEndian(uint64_t number, size_t bytes) {
    const uint64_t swapped = __builtin_bswap64(number << (64 - 8 * bytes));
    std::memcpy(bytes_.data() + size_, &swapped, sizeof swapped);
    size_ += bytes;
  }

  size_t size_ = 1;
  std::array<char, kMaxBytes> bytes_;
};

// Says that these keys, of one table, are about to be read.
inline void Prefetch(storage::Writer& store, const std::vector<Key>& keys) {
  store.Prefetch(std::vector<string_view>(keys.begin(), keys.end()));
}

// Takes a key apart again, part by part.
class KeyParts {
 public:
  explicit KeyParts(string_view key) : rest_(key.substr(1)) {}

  std::string Text();
  uint32_t Number() { return BigEndian(4); }
  uint64_t LongNumber() { return BigEndian(8); }
  Date Day() { return Date(Days(Number())); }
  Instant Time() { return Instant(Duration(LongNumber())); }

 private:
  uint64_t BigEndian(size_t bytes);

  string_view rest_;
};

inline Table TableOf(string_view key) { return static_cast<Table>(key[0]); }

// Marks `reader` as failed, for a value that is missing or cannot be decoded.
void ReportDamage(storage::Reader& reader, string_view key);

template <typename T>
T Parse(storage::Reader& reader, string_view key, string_view bytes) {
  T value{};
  if (Decode(bytes, value)) return value;
  ReportDamage(reader, key);
  return T{};
}

template <typename T>
std::optional<T> Load(storage::Reader& reader, string_view key) {
  const std::optional<string_view> bytes = reader.Get(key);
  if (!bytes) return std::nullopt;
  return Parse<T>(reader, key, *bytes);
}

// A record that must be there.
template <typename T>
T LoadKnown(storage::Reader& reader, string_view key) {
  std::optional<T> value = Load<T>(reader, key);
  if (!value) ReportDamage(reader, key);
  return std::move(value).value_or(T{});
}

// Adds the account ids in a timer or a delay check to `ids`.
void ParseIds(storage::Reader& reader, string_view key, string_view bytes, std::vector<Name>& ids);

// A tariff correction that is being worked through, account by account.
struct Repricing {
  // Zero when there is none.
  uint32_t version = 0;
  Instant from;
  std::string next_account;
  TL_FIELDS(version, from, next_account)
};

struct Globals {
  // The time of the last decision. It never goes back.
  Instant clock;
  TravelDate closed_through;
  // How many of each there have been.
  uint32_t tariffs = 0;
  uint64_t review_taps = 0;
  uint64_t deny_changes = 0;
  uint32_t bank_batches = 0;
  uint64_t exclusion_changes = 0;
  // Goes up whenever a waiting claim may have become decidable.
  uint64_t delay_news = 0;
  // See DenyVersion.
  uint64_t deny_digest = 0;
  Repricing repricing;
  // Every timer before this has gone off.
  Instant timers_from;
  // The last day on which old records were dropped, and how often the store was purged.
  Date swept;
  uint64_t purges = 0;
  bool by_wall_clock = false;
  // How many accounts have a backlog.
  uint32_t backlogs = 0;
  // All debits of the closed days from `closed_sum_from` on, as they were when each was closed.
  TravelDate closed_sum_from;
  Cents closed_sum;
  // How many staff actions have been recorded.
  uint64_t staff_actions = 0;
  // The first travel date of which the revenue's totals are whole, and the length of
  // Table::kRevenueLog.
  TravelDate revenue_from;
  uint32_t revenue_changes = 0;
  // How many tariff versions have been withdrawn.
  uint32_t withdrawals = 0;
  // Whether the trips that the store had in format 1 have been added to the revenue.
  bool old_revenue_counted = false;
  // The last commit that erased an account, or ended a day's dropping of old records.
  uint64_t erased_at = 0;
  TL_FIELDS(clock, closed_through, tariffs, review_taps, deny_changes, bank_batches,
            exclusion_changes, delay_news, repricing, timers_from, swept, purges, by_wall_clock,
            deny_digest, backlogs, closed_sum_from, closed_sum, staff_actions, revenue_from,
            revenue_changes, withdrawals, old_revenue_counted, erased_at)
};

struct ReviewTap {
  std::string card;
  Tap tap;
  Outcome outcome{};
  std::string reason;
  TL_FIELDS(card, tap, outcome, reason)
};

struct TapOutcome {
  Outcome outcome{};
  Instant received;
  TL_FIELDS(outcome, received)
};

struct StoredAnswer {
  std::string request_digest;
  Outcome outcome{};
  // The rest is dropped with the travel details.
  std::string response;
  Instant time;
  // The card that the request named, if any.
  std::string card;
  TL_FIELDS(request_digest, outcome, response, time, card)
};

struct Turnover {
  Cents debit;
  Cents credit;
  TL_FIELDS(debit, credit)
  bool operator==(const Turnover&) const = default;
};

struct BookTotals {
  // By Book.
  std::vector<Turnover> books;
  TL_FIELDS(books)

  void Add(const Entry& entry);
  void Add(const BookTotals& other);
  Turnover Of(Book book) const;
  Cents Credit(Book book) const { return Of(book).credit - Of(book).debit; }
};

inline Key PageKey(string_view account, PageAddress address) {
  if (!IsSet(address.subpage)) return Key(Table::kPages, account, address.number);
  return Key(Table::kSubpages, account, Instant(kForever - address.subpage));
}

inline Key TotalsKey(const Entry& entry, Table table = Table::kTotals) {
  return Key(table, entry.book_date, entry.operator_id, uint32_t{entry.late});
}

}  // namespace tapledger
