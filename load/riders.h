#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/tariff/tariff.h"
#include "tapledger/v1/card_service.pb.h"

namespace tapledger {

// A number that depends on nothing but these two, and looks random.
constexpr uint64_t Mix(uint64_t a, uint64_t b) {
  uint64_t x = a * 0x9E3779B97F4A7C15 + b;
  x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
  x = (x ^ x >> 27) * 0x94D049BB133111EB;
  return x ^ x >> 31;
}

// Generated riders on a tariff's own network. Of every ten cards, two are bank cards and three have
// a product; one in twenty is postpaid. Each rider has a commute, a quarter of them with a change.
class Riders {
 public:
  // A trip that the tariff can price.
  struct Hop {
    Name operator_id;
    // Empty on a train.
    Name line;
    Name from;
    Name to;
    // Numbers the station or the line at each end, for naming devices.
    uint32_t from_site;
    uint32_t to_site;
    int minutes;
    // Hops: one that can follow this, and the way back.
    uint32_t onward;
    uint32_t back;
  };

  // `tariff` must outlive it.
  static absl::StatusOr<Riders> Make(const Tariff& tariff, uint32_t cards, uint64_t seed);

  uint32_t cards() const { return cards_; }
  uint32_t sites() const { return sites_; }
  const Hop& hop(uint32_t index) const { return hops_[index]; }
  uint32_t CommuteOf(uint32_t card) const { return Mix(seed_, card) % commutes_; }
  bool Changes(uint32_t card) const { return Mix(seed_ + 1, card) % 4 == 0; }

  // Every id begins with this.
  static constexpr string_view kIdPrefix = "load-";
  static bool HasBankCard(uint32_t card) { return card % 10 < 2; }
  static void WriteId(uint32_t card, std::string& id);
  // How to open it, with a product that runs from `start`.
  void Describe(uint32_t card, Date start, v1::NewCard& out) const;

 private:
  Riders(const Tariff& tariff, uint32_t cards, uint64_t seed)
      : tariff_(&tariff), cards_(cards), seed_(seed) {}
  uint64_t Random() { return Mix(seed_ + 2, ++drawn_); }
  std::optional<Hop> RailHop(const Operator& op, uint32_t from, uint32_t to) const;
  std::optional<Hop> RandomRailHop(std::optional<uint32_t> from);
  std::optional<Hop> RandomBusHop();
  std::optional<Hop> RandomFeedHop(const Hop* before);
  bool HasFeedFare(const Hop& hop) const;

  const Tariff* tariff_;
  uint32_t cards_;
  uint64_t seed_;
  uint64_t drawn_ = 0;
  uint32_t sites_ = 0;
  std::vector<const Operator*> rail_;
  // The first so many are commutes.
  std::vector<Hop> hops_;
  uint32_t commutes_ = 0;
};

}  // namespace tapledger
