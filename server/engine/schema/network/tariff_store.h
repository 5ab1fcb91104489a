#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "common/mutex.h"
#include "server/rules/model/entry.h"
#include "server/tariff/tariff.h"
#include "storage/key_value.h"

namespace tapledger {

struct Globals;

// A file of a version's folder as it was published, or a part of a large one. The files are kept
// only to be fetched: nothing is priced by them.
struct TariffPiece {
  std::string name;
  std::string content;
  TL_FIELDS(name, content)
};

struct Withdrawal {
  uint32_t version = 0;
  Instant time;
  Signature signature;
  TL_FIELDS(version, time, signature)
};

// The stored tariff versions, each read once. For any thread.
class TariffStore {
 public:
  // The versions as `globals` has them, which is at least one; or null, and `reader` has failed.
  std::shared_ptr<const Tariffs> Get(storage::Reader& reader, const Globals& globals);

  void Clear();

  static void Write(storage::Writer& writer, uint32_t number, Instant from, string_view serialized,
                    std::span<const TariffPiece> files);
  // Pieces count from 1. Nothing after the last.
  static std::optional<TariffPiece> ReadPiece(storage::Reader& reader, uint32_t version,
                                              uint32_t piece);
  // Only for a version that was withdrawn.
  static Withdrawal ReadWithdrawal(storage::Reader& reader, uint32_t version);

 private:
  std::shared_ptr<const Tariffs> Published(storage::Reader& reader, uint32_t count)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Mutex mutex_;
  // The one at index N has N + 1 versions, of which none is marked as withdrawn.
  std::vector<std::shared_ptr<const Tariffs>> loaded_ ABSL_GUARDED_BY(mutex_);
  // The same with the marks, by the numbers of versions and of withdrawals.
  std::map<std::pair<uint32_t, uint32_t>, std::shared_ptr<const Tariffs>> marked_
      ABSL_GUARDED_BY(mutex_);
};

}  // namespace tapledger
