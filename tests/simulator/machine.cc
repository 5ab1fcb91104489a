#include "tests/simulator/machine.h"

#include <algorithm>
#include <thread>

#include "storage/rocksdb/files.h"
#include "tests/support/rules/example.h"

namespace tapledger {

Machine::Machine(Seed& seed, storage::SharedJournalOptions shared) : seed_(seed) {
  static const std::shared_ptr<const Tariff> kTariff = TariffWith();
  options_ = {.store = {.folder = "/simulated/store",
                        .cached_keys = 6,
                        .buffer_bytes = 1 << 20,
                        .block_cache_bytes = 1 << 20,
                        .segment_bytes = 2000,
                        .window = {.bytes = 0},
                        .shared = std::move(shared),
                        .env = disk_.env()},
              .manual_clock = true,
              .first_tariff = kTariff,
              .retry_after = Duration(1)};
}

absl::Status Machine::Start() {
  TL_ASSIGN_OR_RETURN(engine_, Engine::Open(options_));
  has_served_ = true;
  if (HasFormat1()) seed_.Break("an old release is kept out", "it serves under format 1");
  return absl::OkStatus();
}

void Machine::CutPower() {
  disk_.Plan(FragileDisk::Fault::kPowerCut, 0);
  engine_.reset();
  std::mt19937_64 dice = seed_.OtherDice();
  disk_.Reboot(dice);
  if (has_served_ && HasFormat1())
    seed_.Break("an old release is kept out", "a power cut has undone the raise");
}

void Machine::AwaitWrites() {
  for (int tries = 0; !engine_->Run([](Transaction&) {}, /*await_timers=*/true).ok(); ++tries) {
    if (engine_->broken() || tries > 80'000)
      return seed_.Break("it takes writes again", Message(engine_->write_status()));
    std::this_thread::sleep_for(std::chrono::microseconds(250));
  }
}

bool Machine::HasFormat1() const { return storage::ReadFormat(options_.store).value_or(0) == 1; }

size_t Machine::CountTableFiles() const {
  std::vector<std::string> names;
  options_.store.files().GetChildren(options_.store.folder + "/db", &names).PermitUncheckedError();
  return std::count_if(names.begin(), names.end(),
                       [](const std::string& name) { return name.ends_with(".sst"); });
}

}  // namespace tapledger
