#include "server/engine/schema/sequences.h"

#include <algorithm>
#include <map>
#include <vector>

#include "codec/packing.h"

namespace tapledger {
namespace {

constexpr uint64_t kBlock = 1024;
// With more blocks than this in memory, it starts afresh.
constexpr size_t kMaxKeptBlocks = 200'000;

}  // namespace

// False if it was there.
bool SeenTaps::Insert(Runs& runs, uint16_t place) {
  auto* run = std::partition_point(runs.begin(), runs.end(),
                                   [&](const Run& it) { return it.last + 1 < place; });
  if (run == runs.end() || place + 1 < run->first) {
    runs.insert(run, {place, place});
    return true;
  }
  if (place >= run->first && place <= run->last) return false;
  *run = {std::min(run->first, place), std::max(run->last, place)};
  if (auto* next = run + 1; next != runs.end() && next->first == place + 1) {
    run->last = next->last;
    runs.erase(next);
  }
  return true;
}

void SeenTaps::Unite(const Runs& more, Runs& runs) {
  Runs all = more;
  all.insert(all.end(), runs.begin(), runs.end());
  std::sort(all.begin(), all.end(), [](const Run& a, const Run& b) { return a.first < b.first; });
  runs.clear();
  for (const Run& run : all) {
    if (runs.empty() || runs.back().last + 1 < run.first) runs.push_back(run);
    runs.back().last = std::max(runs.back().last, run.last);
  }
}

SeenTaps::BlockId SeenTaps::BlockOf(const TapId& id) {
  return {id.device, id.sequence / kBlock, id.epoch};
}

Key SeenTaps::KeyOf(const BlockId& id) {
  return Key(Table::kSequences, id.device, id.epoch, id.number);
}

void SeenTaps::ReadLog(storage::Reader& reader) {
  if (std::exchange(log_read_, true)) return;
  const Key key(Table::kSequenceLog);
  std::vector<std::pair<BlockId, Runs>> named;
  Decoder decoder(reader.Get(key).value_or(""));
  for (; !decoder.done(); ++logged_) {
    const auto in_log = decoder.Next<uint64_t>();
    if (in_log == named.size() + 1) decoder.Read(named.emplace_back().first);
    const auto place = decoder.Next<uint64_t>();
    if (in_log == 0 || in_log > named.size() || place >= kBlock) {
      decoder.Fail();
    } else {
      Insert(named[in_log - 1].second, place);
    }
  }
  if (!decoder.ok()) return ReportDamage(reader, key);
  for (auto& [id, runs] : named) {
    in_log_.push_back(blocks_.NumberOf(id));
    blocks_[in_log_.back()].second = {std::move(runs), static_cast<uint32_t>(in_log_.size())};
  }
}

inline SeenTaps::Block& SeenTaps::WholeBlock(storage::Reader& reader, uint32_t number) {
  auto& [id, block] = blocks_[number];
  if (!block.whole) [[unlikely]] {
    Unite(Load<Runs>(reader, KeyOf(id)).value_or(Runs()), block.runs);
    block.whole = true;
  }
  return block;
}

bool SeenTaps::Mark(storage::Writer& store, const TapId& id) {
  if (id.device.empty()) {
    if (Has(store, id)) return false;
    store.Put(Key(Table::kTapIds, id.opaque), "");
    return true;
  }
  const BlockId block_id = BlockOf(id);
  if (!log_read_) ReadLog(store);
  const uint32_t number = blocks_.NumberOf(block_id);
  Block& block = WholeBlock(store, number);
  if (!Insert(block.runs, id.sequence % kBlock)) return false;
  const bool first = block.in_log == 0;
  if (first) {
    in_log_.push_back(number);
    block.in_log = in_log_.size();
  }
  ++logged_;
  codec::Context context;
  Packer out(unwritten_, context);
  out.Number(block.in_log);
  if (first) out.Record(block_id);
  out.Number(id.sequence % kBlock);
  return true;
}

bool SeenTaps::Has(storage::Reader& reader, const TapId& id) {
  if (id.device.empty()) return reader.Get(Key(Table::kTapIds, id.opaque)).has_value();
  ReadLog(reader);
  // A check of the whole store asks about more blocks than memory could keep.
  Runs runs = Load<Runs>(reader, KeyOf(BlockOf(id))).value_or(Runs());
  if (const Block* block = blocks_.Find(BlockOf(id))) Unite(block->runs, runs);
  return !Insert(runs, id.sequence % kBlock);
}

void SeenTaps::Prefetch(std::span<const TapId* const> ids) const {
  absl::InlinedVector<size_t, decltype(blocks_)::kMaxAhead> hashes;
  TL_CHECK(ids.size() <= hashes.capacity());
  for (const TapId* id : ids) hashes.push_back(absl::Hash<BlockId>()(BlockOf(*id)));
  blocks_.Prefetch(hashes);
}

void SeenTaps::Flush(storage::Writer& store) {
  if (!unwritten_.bytes().empty()) {
    logged_ += kAppendWeight;
    if (logged_ < kMaxLogged && in_log_.size() < kMaxLoggedBlocks) {
      store.Append(Key(Table::kSequenceLog), unwritten_.bytes());
    } else {
      EmptyLog(store);
    }
    unwritten_.Clear();
  }
  if (blocks_.size() > kMaxKeptBlocks) *this = SeenTaps();
}

void SeenTaps::EmptyLog(storage::Writer& store) {
  // In this order they lie in memory.
  std::sort(in_log_.begin(), in_log_.end());
  for (const uint32_t number : in_log_) {
    Block& block = WholeBlock(store, number);
    block.in_log = 0;
    store.Put(KeyOf(blocks_[number].first), unwritten_.Clear().Add(block.runs).bytes());
  }
  store.Delete(Key(Table::kSequenceLog));
  in_log_.clear();
  logged_ = 0;
}

void SeenTaps::ForEachGap(storage::Reader& reader, const std::string& device,
                          const SequenceGap& after,
                          absl::FunctionRef<bool(const SequenceGap&)> visit) {
  storage::KeyRange range =
      device.empty() ? Key(Table::kSequences).range() : Key(Table::kSequences, device).range();
  // The gap that the next run would close. A gap is followed by a number that did come.
  SequenceGap gap = after;
  gap.first = after.last + 1;
  if (!after.device.empty()) {
    range.begin =
        std::max(range.begin, KeyOf(BlockOf({after.device, gap.first, after.epoch})).str());
  }
  const auto visit_block = [&](string_view key, const Runs& runs) {
    KeyParts parts(key);
    const std::string name = parts.Text();
    const uint32_t epoch = parts.Number();
    const uint64_t base = parts.LongNumber() * kBlock;
    if (name != gap.device || epoch != gap.epoch) gap = {name, epoch, 1};
    for (const Run& run : runs) {
      gap.last = base + run.first - 1;
      if (base + run.first > gap.first && !visit(gap)) return false;
      gap.first = std::max(gap.first, base + run.last + 1);
    }
    return true;
  };

  ReadLog(reader);
  std::map<std::string, const Runs*, std::less<>> logged;
  for (const uint32_t number : in_log_) {
    const auto& [id, block] = blocks_[number];
    if (const Key key = KeyOf(id); range.Contains(key)) logged[key.str()] = &block.runs;
  }
  auto next = logged.begin();
  bool wanted = true;
  const auto visit_logged_before = [&](string_view limit) {
    for (; wanted && next != logged.end() && string_view(next->first) < limit; ++next) {
      wanted = visit_block(next->first, *next->second);
    }
    return wanted;
  };
  reader.Scan(range, [&](string_view key, string_view value) {
    if (!visit_logged_before(key)) return false;
    auto runs = Parse<Runs>(reader, key, value);
    if (next != logged.end() && next->first == key) Unite(*(next++)->second, runs);
    return wanted = visit_block(key, runs);
  });
  visit_logged_before(range.end);
}

}  // namespace tapledger
