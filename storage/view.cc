#include "storage/view.h"

#include <algorithm>
#include <vector>

#include "common/check.h"
#include "storage/buffer/write_buffer.h"
#include "storage/rocksdb/database.h"

namespace tapledger::storage {
namespace {

std::span<const string_view> KeysIn(const KeyRange& range, std::span<const string_view> sorted) {
  const auto first = std::lower_bound(sorted.begin(), sorted.end(), string_view(range.begin));
  return {first, std::lower_bound(first, sorted.end(), string_view(range.end))};
}

}  // namespace

// The keys that the write buffers hold in a range, in order, fetched a few at a time.
class View::BufferedKeys {
 public:
  BufferedKeys(const Layers& layers, KeyRange range) : layers_(layers), rest_(std::move(range)) {}
  // With all of them known beforehand.
  BufferedKeys(const Layers& layers, std::span<const string_view> keys)
      : layers_(layers), ahead_(keys), more_(false) {}

  std::optional<string_view> Peek() {
    if (ahead_.empty() && more_) Refill();
    if (ahead_.empty()) return std::nullopt;
    return ahead_.front();
  }
  void Pop() { ahead_ = ahead_.subspan(1); }

  // All the keys of an unordered table.
  std::vector<string_view> TakeAll() && {
    Refill();
    return std::move(keys_);
  }

 private:
  void Refill() {
    constexpr size_t kAtOnce = 256;
    const bool ordered = !layers_.unordered.Holds(rest_.begin);
    const std::vector<string_view> active = layers_.active->Keys(rest_, ordered, kAtOnce);
    std::vector<string_view> frozen;
    if (layers_.frozen) frozen = layers_.frozen->Keys(rest_, ordered, kAtOnce);
    keys_.clear();
    std::set_union(active.begin(), active.end(), frozen.begin(), frozen.end(),
                   std::back_inserter(keys_));
    more_ = ordered && keys_.size() >= kAtOnce;
    if (more_) {
      keys_.resize(kAtOnce);
      rest_.begin = std::string(keys_.back()) + '\0';
    }
    ahead_ = keys_;
  }

  const Layers& layers_;
  KeyRange rest_;
  std::vector<string_view> keys_;
  // Those that have not been popped.
  std::span<const string_view> ahead_;
  bool more_ = true;
};

bool View::Resolve(string_view key, std::string& value, absl::FunctionRef<bool()> stored) const {
  value.clear();
  bool has_tail = false;
  const HashedKey hashed(key);
  for (const WriteBuffer* buffer :
       std::initializer_list<const WriteBuffer*>{layers_->active.get(), layers_->frozen.get()}) {
    if (buffer == nullptr) continue;
    const WriteBuffer::Found found = buffer->Get(hashed, position_, value);
    if (found == WriteBuffer::Found::kValue) return true;
    if (found == WriteBuffer::Found::kDeleted) return has_tail;
    has_tail |= found == WriteBuffer::Found::kTail;
  }
  return stored() || has_tail;
}

std::optional<string_view> View::Get(string_view key) {
  bool failed = false;
  const bool found = Resolve(key, value_, [&] {
    ++checkpoint_reads_;
    const absl::StatusOr<bool> stored = layers_->checkpoint->Get(key, value_);
    failed = !stored.ok();
    Fail(stored.status());
    return stored.value_or(false);
  });
  if (!found || failed) return std::nullopt;
  return value_;
}

void View::GetStored(std::span<const string_view> keys,
                     absl::FunctionRef<void(string_view, std::optional<string_view>)> visit) {
  layers_->active->Prefetch(keys);
  if (layers_->frozen) layers_->frozen->Prefetch(keys);
  std::vector<string_view> wanted;
  for (const string_view key : keys) {
    Resolve(key, value_, [&] {
      wanted.push_back(key);
      return false;
    });
  }
  if (wanted.empty()) return;
  std::sort(wanted.begin(), wanted.end());
  wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
  const auto stored = layers_->checkpoint->GetMany(wanted);
  if (!stored.ok()) return Fail(stored.status());
  for (size_t i = 0; i < wanted.size(); ++i) {
    const bool found = Resolve(wanted[i], value_, [&] {
      if ((*stored)[i]) value_.insert(0, *(*stored)[i]);
      return (*stored)[i].has_value();
    });
    visit(wanted[i], found ? std::optional<string_view>(value_) : std::nullopt);
  }
}

void View::Scan(const KeyRange& range, Visitor visit) {
  Merge(range, BufferedKeys(*layers_, range), /*fill_cache=*/true, visit);
}

std::vector<string_view> View::SortBuffered(const KeyRange& table) const {
  TL_CHECK(layers_->unordered.Holds(table.begin));
  return BufferedKeys(*layers_, table).TakeAll();
}

void View::ScanPart(const KeyRange& part, std::span<const string_view> sorted, Visitor visit) {
  Merge(part, BufferedKeys(*layers_, KeysIn(part, sorted)), /*fill_cache=*/false, visit);
}

uint64_t View::SizeOfPart(const KeyRange& part, std::span<const string_view> sorted) const {
  constexpr uint64_t kBytesPerKey = 100;
  return layers_->checkpoint->BytesIn(part) + kBytesPerKey * KeysIn(part, sorted).size();
}

void View::Merge(const KeyRange& range, BufferedKeys buffered, bool fill_cache, Visitor visit) {
  if (range.begin >= range.end) return;
  std::string value;
  bool more = true;
  const auto visit_buffered_before = [&](string_view limit) {
    for (auto key = buffered.Peek(); more && key && *key < limit; key = buffered.Peek()) {
      buffered.Pop();
      if (Resolve(*key, value, [] { return false; })) more = visit(*key, value);
    }
  };
  const auto visit_stored = [&](string_view key, string_view stored) {
    visit_buffered_before(key);
    if (!more) return false;
    if (buffered.Peek() != key) return more = visit(key, stored);
    buffered.Pop();
    const auto prepend = [&] {
      value.insert(0, stored.data(), stored.size());
      return true;
    };
    if (Resolve(key, value, prepend)) more = visit(key, value);
    return more;
  };
  const absl::Status status = layers_->checkpoint->Scan(range, visit_stored, fill_cache);
  Fail(status);
  if (status.ok()) visit_buffered_before(range.end);
}

}  // namespace tapledger::storage
