#include "server/engine/schema/accounts/account_sweep.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "common/worker_pool.h"
#include "server/engine/schema/accounts/account_codec.h"
#include "storage/scratch.h"

namespace tapledger {
namespace {

// Enough to make the two seeks of a part cheap, and few enough to share out a small store.
constexpr size_t kAccountsPerPart = 512;

// The account in the key of a page, which ends in a zero byte and a number of four bytes.
string_view AccountOfPage(string_view key) { return key.substr(1, key.size() - 6); }

}  // namespace

// The snapshot, with one account's record and pages answered from memory.
class AccountSweep::HeldAccount : public storage::Reader {
 public:
  explicit HeldAccount(storage::View& view) : view_(view) {}

  // In order of their keys.
  void AddPage(string_view key, string_view bytes) {
    pages_.push_back({NumberOf(key), bytes_.size(), bytes.size()});
    bytes_.append(bytes.data(), bytes.size());
  }
  void Hold(const Listed& account) { account_ = &account; }
  void Release() {
    account_ = nullptr;
    pages_.clear();
    bytes_.clear();
  }

  std::optional<string_view> Get(string_view key) override {
    if (TableOf(key) == Table::kAccounts && key.substr(1, key.size() - 2) == account_->id) {
      return account_->record;
    }
    if (TableOf(key) != Table::kPages || AccountOfPage(key) != account_->id) return view_.Get(key);
    const uint32_t number = NumberOf(key);
    const auto page = std::partition_point(pages_.begin(), pages_.end(),
                                           [&](const HeldPage& it) { return it.number < number; });
    if (page == pages_.end() || page->number != number) return std::nullopt;
    return string_view(bytes_).substr(page->offset, page->size);
  }
  void Scan(const storage::KeyRange& range, storage::Visitor visit) override {
    view_.Scan(range, visit);
  }
  absl::Status status() const override { return view_.status(); }

 private:
  struct HeldPage {
    uint32_t number;
    size_t offset;
    size_t size;
  };

  // KeyParts passes over the first byte, which here is the zero before the number.
  static uint32_t NumberOf(string_view key) {
    return KeyParts(key.substr(key.size() - 5)).Number();
  }

  storage::View& view_;
  const Listed* account_ = nullptr;
  std::vector<HeldPage> pages_;
  std::string bytes_;
};

AccountSweep::AccountSweep(storage::View view, Transaction& snapshot, Instant since)
    : view_(std::move(view)),
      globals_(snapshot.globals()),
      tariffs_(std::make_shared<Tariffs>(snapshot.tariffs())),
      since_(since) {
  RunWhenIdle("sweep", 2, [this](size_t thread) {
    (thread == 0 ? buffered_accounts_ : buffered_pages_) =
        view_.SortBuffered(Key(thread == 0 ? Table::kAccounts : Table::kPages).range());
  });
  size_ = view_.SizeOfPart(Key(Table::kAccounts).range(), buffered_accounts_);
}

bool AccountSweep::TakePart(storage::View& view, std::vector<Listed>& part) {
  part.clear();
  const MutexLock lock(mutex_);
  if (rest_.begin == rest_.end) return false;
  size_t seen = 0;
  std::string next = rest_.end;
  view.ScanPart(rest_, buffered_accounts_, [&](string_view key, string_view record) {
    if (++seen > kAccountsPerPart) {
      next = std::string(key);
      return false;
    }
    AccountStart start;
    // A record that cannot be read is reported when it is opened.
    if (!DecodeAccountStart(record, start) || start.last_tap >= since_) {
      part.push_back({KeyParts(key).Text(), std::string(record)});
    }
    return true;
  });
  const uint64_t done =
      view.SizeOfPart({Key(Table::kAccounts).str(), rest_.begin}, buffered_accounts_);
  percent_ = std::clamp<uint64_t>(100 * done / (size_ + 1), percent_, 100);
  rest_.begin = std::move(next);
  return true;
}

absl::Status AccountSweep::Run(absl::FunctionRef<void(const OpenAccount&)> visit,
                               absl::FunctionRef<bool()> go_on) {
  storage::View view = view_;
  HeldAccount held(view);
  storage::Scratch scratch(held);
  Transaction transaction(scratch, view.position(), globals_, tariffs_);
  const auto may_go_on = [&] { return scratch.status().ok() && go_on(); };

  for (std::vector<Listed> part; may_go_on() && TakePart(view, part);) {
    if (part.empty()) continue;
    auto next = part.begin();
    // Visits the next account, whose pages are all held.
    const auto finish = [&] {
      if (!may_go_on()) return false;
      held.Hold(*next);
      const OpenAccount account(transaction, next->id, OpenAccount::kOwnRecord);
      if (account.account().pays_from.empty()) visit(account);
      held.Release();
      return ++next != part.end();
    };
    const storage::KeyRange pages{Key(Table::kPages, part.front().id).str(),
                                  Key(Table::kPages, part.back().id).range().end};
    bool more = true;
    view.ScanPart(pages, buffered_pages_, [&](string_view key, string_view bytes) {
      const string_view id = AccountOfPage(key);
      while (more && string_view(next->id) < id) more = finish();
      if (more && next->id == id) held.AddPage(key, bytes);
      return more;
    });
    while (more) more = finish();
  }
  return scratch.status();
}

}  // namespace tapledger
