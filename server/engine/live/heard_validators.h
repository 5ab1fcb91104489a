#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/calendar.h"
#include "common/mutex.h"
#include "common/name.h"
#include "server/engine/core/intake.h"

namespace tapledger {

// A device, with when and where its last tap came from.
struct HeardValidator {
  Name device;
  Instant heard;
  Name operator_id;
  Name line;
  Name stop;
};

// The devices that have sent taps in the last week, in memory. For any thread.
class HeardValidators {
 public:
  static constexpr Duration kUsualSilence = Days(1);
  // A further device is not noted until another has been forgotten.
  static constexpr size_t kMaxDevices = 1'000'000;

  struct Counts {
    size_t heard = 0;
    size_t silent = 0;
  };

  void Note(std::span<const CardTap> taps, Instant now);

  // Also forgets the devices that have been gone for a week.
  Counts Count(Instant now, Duration silence);

  // The first `count` in order of time and then of id, from that of `first` and until `latest`.
  std::vector<HeardValidator> List(const HeardValidator& first, Instant latest, size_t count) const;

 private:
  // Clients choose the ids, so the hash has a seed.
  struct DeviceHash {
    size_t operator()(const Name& id) const { return absl::Hash<string_view>()(id.view()); }
  };
  struct LastTap {
    Instant heard;
    Name operator_id;
    Name line;
    Name stop;
  };

  mutable Mutex mutex_;
  absl::flat_hash_map<Name, LastTap, DeviceHash> devices_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tapledger
