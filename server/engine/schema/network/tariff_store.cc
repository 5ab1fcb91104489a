#include "server/engine/schema/network/tariff_store.h"

#include "server/engine/schema/schema.h"

namespace tapledger {

std::shared_ptr<const Tariffs> TariffStore::Get(storage::Reader& reader, const Globals& globals) {
  const MutexLock lock(mutex_);
  std::shared_ptr<const Tariffs> published = Published(reader, globals.tariffs);
  if (published == nullptr || globals.withdrawals == 0) return published;
  std::shared_ptr<const Tariffs>& known = marked_[{globals.tariffs, globals.withdrawals}];
  if (known != nullptr) return known;
  auto tariffs = std::make_shared<Tariffs>(*published);
  for (uint32_t number = 1; number <= globals.withdrawals; ++number) {
    const Key key(Table::kWithdrawals, number);
    const uint32_t version = LoadKnown<Withdrawal>(reader, key).version;
    if (version < 2 || version > globals.tariffs) {
      ReportDamage(reader, key);
      return nullptr;
    }
    tariffs->Withdraw(version);
  }
  known = std::move(tariffs);
  return known;
}

std::shared_ptr<const Tariffs> TariffStore::Published(storage::Reader& reader, uint32_t count) {
  while (loaded_.size() < std::max(count, 1U)) {
    const Key key(Table::kTariffs, static_cast<uint32_t>(loaded_.size() + 1));
    Instant from;
    string_view serialized;
    if (!Decode(reader.Get(key).value_or(""), from, serialized)) {
      ReportDamage(reader, key);
      return nullptr;
    }
    const absl::StatusOr<std::shared_ptr<const Tariff>> tariff = Tariff::Deserialize(serialized);
    reader.Fail(tariff.status());
    if (!tariff.ok()) return nullptr;
    auto tariffs = loaded_.empty() ? std::make_shared<Tariffs>(*tariff)
                                   : std::make_shared<Tariffs>(*loaded_.back());
    if (!loaded_.empty()) tariffs->Add(from, *tariff);
    loaded_.push_back(std::move(tariffs));
  }
  return loaded_[std::max(count, 1U) - 1];
}

void TariffStore::Clear() {
  const MutexLock lock(mutex_);
  loaded_.clear();
  marked_.clear();
}

void TariffStore::Write(storage::Writer& writer, uint32_t number, Instant from,
                        string_view serialized, std::span<const TariffPiece> files) {
  writer.Put(Key(Table::kTariffs, number), Encode(from, serialized));
  for (uint32_t count = 0; const TariffPiece& piece : files) {
    writer.Put(Key(Table::kTariffFiles, number, ++count), Encode(piece));
  }
}

std::optional<TariffPiece> TariffStore::ReadPiece(storage::Reader& reader, uint32_t version,
                                                  uint32_t piece) {
  return Load<TariffPiece>(reader, Key(Table::kTariffFiles, version, piece));
}

Withdrawal TariffStore::ReadWithdrawal(storage::Reader& reader, uint32_t version) {
  Withdrawal found;
  reader.Scan(Key(Table::kWithdrawals).range(), [&](string_view key, string_view value) {
    found = Parse<Withdrawal>(reader, key, value);
    return found.version != version;
  });
  return found;
}

}  // namespace tapledger
