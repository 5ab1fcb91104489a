#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "io/output.h"
#include "server/engine/core/engine.h"
#include "server/engine/core/intake.h"
#include "server/engine/schema/accounts/open_account.h"
#include "server/engine/verify/verify.h"
#include "tests/support/rules/example.h"

namespace tapledger {

// "08:00 in ns ut", or "2024-03-05 08:00 out connexxion 1 akker first". The direction may also be
// "ask", or "tap" for a reader that does not know. The text is also the tap's identity.
Tap TapOf(const std::string& text);

// A real engine on a real store, with a manual clock and no server.
class Office {
 public:
  // With `files`, the store is on that file system.
  explicit Office(std::shared_ptr<const Tariff> tariff = TariffWith(),
                  rocksdb::Env* files = nullptr);

  // As after a crash: without a checkpoint.
  void Restart();
  Engine& engine() { return *engine_; }

  void Run(absl::FunctionRef<void(Transaction&)> decide);
  void AdvanceTo(Instant time);
  void Change(const std::string& card, absl::FunctionRef<void(AccountContext&)> change);
  void Read(const std::string& card, absl::FunctionRef<void(const AccountContext&)> read);

  void Open(const std::string& card, CardKind kind = CardKind::kPersonal, int cents = 10'000);
  // Orders a year of it for 120.00 from today, and loads it.
  void Give(const std::string& card, const std::string& product);
  void Replace(const std::string& card, const std::string& fresh);
  // The clock first moves to the tap's time, if that is later.
  TapAnswer Send(const std::string& card, Tap tap);
  // In one batch, without moving the clock.
  std::vector<TapAnswer> SendTogether(const std::string& card, std::vector<Tap> taps);
  // Taps with semicolons between them.
  void Travel(const std::string& card, string_view taps);

  int64_t Balance(const std::string& card);
  std::vector<Trip> TripsOf(const std::string& card);
  // "complete 750, missing_check_out 2000".
  std::string Summary(const std::string& card);
  // What verifying finds, one fault a line.
  std::string Faults();

 private:
  TemporaryFolder folder_;
  EngineOptions options_;
  std::unique_ptr<Engine> engine_;
};

}  // namespace tapledger
