#include "load/travel_days.h"

#include <array>

#include "common/prefetch.h"
#include "proto/wire.h"

namespace tapledger {
namespace {

constexpr int kMinutesPerDay = 24 * 60;
// The share of riders, in percent, who have left by each hour from five in the morning.
constexpr std::array kLeftBy = {0, 4, 18, 48, 74, 86, 93, 97, 100};
constexpr int kFirstHour = 5;
constexpr int kHoursAway = 9;
// So many taps' hops and devices are fetched together.
constexpr size_t kRun = 64;
// At each station or on each line. The last is the one that is offline.
constexpr uint32_t kDevicesPerSite = 4;

// How many of `cards` have left by that minute of the day.
uint64_t LeftBy(uint64_t cards, int minute) {
  const int since = std::clamp<int>(minute - kFirstHour * 60, 0, (kLeftBy.size() - 1) * 60 - 1);
  if (minute - kFirstHour * 60 > since) return cards;
  const int hour = since / 60;
  return cards * (kLeftBy[hour] * 60 + (kLeftBy[hour + 1] - kLeftBy[hour]) * (since % 60)) / 6000;
}

void Assign(string_view text, std::string& to) { to.assign(text.data(), text.size()); }

}  // namespace

TravelDays::TravelDays(const Riders& riders, const Calendar& calendar, const Options& options)
    : riders_(riders),
      options_(options),
      start_(calendar.At(options.first_day)),
      arriving_(kMinutesPerDay),
      devices_(size_t{riders.sites()} * kDevicesPerSite) {
  for (size_t i = 0; i < devices_.size(); ++i) {
    devices_[i].name = StrCat("load/", i / kDevicesPerSite, "-", i % kDevicesPerSite);
  }
}

bool TravelDays::IsLate(const v1::Tap& tap) {
  return tap.device_id().back() == '0' + kDevicesPerSite - 1;
}

int64_t TravelDays::AddTrip(uint32_t card, uint32_t hop, int64_t second) {
  const uint64_t luck = Mix(options_.seed + 4, ++drawn_);
  const int64_t ends =
      second + int64_t{riders_.hop(hop).minutes} * 60 + static_cast<int64_t>(luck % 120);
  const bool late = options_.with_late_taps && (luck >> 16) % 100 < 5;
  const int64_t uploaded = ends / 60 + 120 + static_cast<int64_t>((luck >> 32) % 720);
  const auto add = [&](int64_t at, bool out) {
    arriving_[(late ? uploaded : at / 60) % kMinutesPerDay].push_back(
        {card, hop, static_cast<uint32_t>(at), out, late});
  };
  add(second, false);
  if ((luck >> 48) % 100 >= 2) add(ends, true);
  return ends;
}

void TravelDays::StartJourneys() {
  // A prime above any count of cards, so that stepping by it visits each card once, out of order.
  constexpr uint64_t kStride = 4'294'967'311;
  const uint64_t cards = riders_.cards();
  for (const bool homeward : {false, true}) {
    const int minute =
        static_cast<int>(minute_ % kMinutesPerDay) - (homeward ? kHoursAway * 60 : 0);
    for (uint64_t rank = LeftBy(cards, minute); rank < LeftBy(cards, minute + 1); ++rank) {
      const auto card = static_cast<uint32_t>(rank * (kStride % cards) % cards);
      const uint32_t first = riders_.CommuteOf(card);
      const uint32_t second = riders_.hop(first).onward;
      const uint64_t luck = Mix(options_.seed + 5, ++drawn_);
      int64_t at = minute_ * 60 + static_cast<int64_t>(luck % 60);
      if (riders_.Changes(card)) {
        at = AddTrip(card, homeward ? riders_.hop(second).back : first, at) + 120 +
             static_cast<int64_t>((luck >> 8) % 900);
      }
      AddTrip(card, homeward ? riders_.hop(first).back : (riders_.Changes(card) ? second : first),
              at);
    }
  }
}

TravelDays::Device& TravelDays::DeviceOf(const Event& event) {
  const Riders::Hop& hop = riders_.hop(event.hop);
  return devices_[(event.out ? hop.to_site : hop.from_site) * kDevicesPerSite +
                  (event.late ? kDevicesPerSite - 1 : event.card % (kDevicesPerSite - 1))];
}

void TravelDays::Write(const Event& event, v1::Tap& tap) {
  const Riders::Hop& hop = riders_.hop(event.hop);
  Riders::WriteId(event.card, *tap.mutable_card_id());
  SetTime(TimeOf(event.second), tap.mutable_time());
  tap.set_direction(event.out ? v1::DIRECTION_OUT : v1::DIRECTION_IN);
  Assign(hop.operator_id, *tap.mutable_operator_id());
  Assign(event.out ? hop.to : hop.from, *tap.mutable_stop());
  Assign(hop.line, *tap.mutable_line());
  Device& device = DeviceOf(event);
  Assign(device.name, *tap.mutable_device_id());
  tap.set_sequence(++device.sequence);
  tap.set_epoch(options_.epoch);
  tap.set_bank_card(Riders::HasBankCard(event.card));
}

void TravelDays::Fill(size_t most, v1::StreamTapsRequest& batch, std::vector<uint32_t>& cards) {
  // The taps of the batch before are written over, which spares making their strings again.
  auto& taps = *batch.mutable_taps();
  cards.clear();
  for (int64_t began = minute_; cards.size() < most && minute_ - began < kMinutesPerDay / 2;) {
    std::vector<Event>& events = arriving_[minute_ % kMinutesPerDay];
    if (taken_ < events.size()) {
      if (taken_ % kRun == 0) {
        const auto run = std::span(events).subspan(taken_, std::min(kRun, events.size() - taken_));
        Addresses<const Riders::Hop, kRun> hops;
        for (const Event& event : run) hops.Add(&riders_.hop(event.hop));
        PrefetchAll<sizeof(Riders::Hop)>(hops);
        for (const Event& event : run) PrefetchLine(&DeviceOf(event));
      }
      const Event& event = events[taken_++];
      Write(event,
            std::ssize(cards) < taps.size() ? taps[static_cast<int>(cards.size())] : *taps.Add());
      cards.push_back(event.card);
      continue;
    }
    events = std::vector<Event>();
    taken_ = 0;
    ++minute_;
    if (cards.empty()) began = minute_;
    StartJourneys();
  }
  taps.DeleteSubrange(static_cast<int>(cards.size()), taps.size() - static_cast<int>(cards.size()));
}

}  // namespace tapledger
