#include "server/tariff_files/config/usual_figures.h"

#include <algorithm>
#include <cstdint>

#include "common/units.h"

namespace tapledger {
namespace {

// Each lies between what operators charge and a hundred times that, counted in the currency's
// smallest unit, so that they hold for yen as for cents.
constexpr Cents kHighestUsualBaseFare(3'000);
constexpr Cents kHighestUsualDeposit(20'000);
constexpr int64_t kHighestUsualRate = 400;

constexpr const char* kFarAbove = "this is far above the usual: is its decimal point missing?";

}  // namespace

void WarnOfUnusualOperator(const ConfigNode& node, const Operator& op, const Network& network) {
  if (op.pricing == Pricing::kFeed) return;
  const int64_t scale = node.currency().scale();
  const auto above = [&](Cents amount, Cents usual) { return amount.value > usual.value * scale; };
  if (above(op.deposit, kHighestUsualDeposit)) node.Warn("deposit", kFarAbove);
  if (above(op.correction_fare, kHighestUsualDeposit)) node.Warn("correction_fare", kFarAbove);
  if (op.pricing != Pricing::kDistance) return;
  const int64_t per_cent = kMillion / node.currency().whole();
  const ConfigNode bus = node.Child("bus");
  if (above(op.base_fare, kHighestUsualBaseFare)) bus.Warn("base_fare", kFarAbove);
  if (op.per_km.value > kHighestUsualRate * per_cent * scale) bus.Warn("per_km", kFarAbove);
  if (op.per_km.value > 0 && op.per_km.value < per_cent / 2) {
    bus.Warn("per_km", "this is far below the usual: is it the rate for a kilometre?");
  }
  if (op.per_km.value == 0 && op.base_fare == kNoCents) {
    bus.Warn("per_km", "with no base fare either, every ride is free");
  }
  const auto is_its = [&](const Line& line) { return line.operator_id == op.id; };
  if (std::none_of(network.lines.begin(), network.lines.end(), is_its)) {
    bus.Warn("gtfs_agencies",
             StrCat("no route in the feed is of ", op.id, ", so none of its rides can be priced"));
  }
}

}  // namespace tapledger
