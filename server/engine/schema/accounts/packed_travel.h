// The packed layouts of what every tap stores, which pages and accounts share. A packed trip or
// entry leaves out what it has in common with a tap. It still holds every amount: reading it prices
// nothing. What does not fit a layout is stored as a record.

#pragma once

#include "codec/packing.h"
#include "server/rules/model/tap.h"
#include "server/rules/model/trip.h"

namespace tapledger {

// One of a set of flags.
template <int kBit>
struct FlagBit {
  static constexpr uint64_t If(bool set) { return uint64_t{set} << kBit; }
  static constexpr bool In(uint64_t flags) { return (flags >> kBit & 1) != 0; }
};

// The day of `time` in UTC, which is near enough to pack dates by.
inline Date DayNear(Instant time) { return Date(floor<Days>(time.time_since_epoch())); }

// A date that is mostly near `base`, or else not set.
[[gnu::always_inline]] inline void PackDate(Packer& out, Date date, Date base) {
  const uint64_t days =
      static_cast<uint64_t>(date.time_since_epoch().count()) - base.time_since_epoch().count();
  out.Small(IsSet(date) ? codec::ZigZag(static_cast<int64_t>(days)) + 1 : 0);
}
[[gnu::always_inline]] inline Date UnpackDate(Unpacker& in, Date base) {
  const uint64_t bits = in.Small();
  const uint64_t days =
      base.time_since_epoch().count() + static_cast<uint64_t>(codec::UnZigZag(bits - 1));
  return Date(Days(bits == 0 ? 0 : days));
}

// The stop comes first, so that it can be read alone.
[[gnu::always_inline]] inline void PackReading(Packer& out, const Reading& reading, Instant base) {
  const auto rare = codec::TailOf<8>(reading);
  const bool has_rare = !codec::IsZero(rare);
  out.Text(reading.stop);
  out.Small(codec::ToBits(reading.direction) << 3 ^ codec::ToBits(reading.travel_class) << 2 ^
            FlagBit<1>::If(has_rare) ^ FlagBit<0>::If(!reading.vehicle.empty()));
  out.Near(reading.time, base);
  out.Text(reading.operator_id);
  out.Text(reading.line);
  out.Number(reading.number);
  if (!reading.vehicle.empty()) out.Text(reading.vehicle);
  if (has_rare) out.Record(rare);
}

[[gnu::always_inline]] inline void UnpackReading(Unpacker& in, Reading& reading, Instant base) {
  in.Text(reading.stop);
  const uint64_t flags = in.Small();
  reading.direction = static_cast<Direction>(flags >> 3);
  reading.travel_class = static_cast<TravelClass>(flags >> 2 & 1);
  reading.time = in.Near(base);
  in.Text(reading.operator_id);
  in.Text(reading.line);
  reading.number = in.Number<uint32_t>();
  if (FlagBit<0>::In(flags)) in.Text(reading.vehicle);
  if (FlagBit<1>::In(flags)) in.Record(codec::TailOf<8>(reading));
}

// PackReading has one bit for the class.
inline bool CanPack(const Reading& reading) { return reading.travel_class <= TravelClass::kFirst; }

// Whether the trip begins with `tap` and has no check-out, or else ends with it; and is otherwise
// like it.
inline bool CanPack(const TripRevision& revision, const Reading& tap) {
  const Trip& trip = revision.trip;
  const bool at_tap = IsSet(trip.check_out) ? trip.check_out == tap.time && trip.to == tap.stop
                                            : trip.id == tap.number && trip.check_in == tap.time &&
                                                  trip.from == tap.stop && trip.to.empty();
  return at_tap && trip.operator_id == tap.operator_id && trip.card == tap.card &&
         trip.travel_class == tap.travel_class && (trip.line.empty() || trip.line == tap.line) &&
         (trip.vehicle.empty() || trip.vehicle == tap.vehicle) && !IsSet(revision.page.subpage);
}

namespace packed_revision {
using Ends = FlagBit<0>;
using HasLine = FlagBit<1>;
using HasVehicle = FlagBit<2>;
using HasParts = FlagBit<3>;
using HasRare = FlagBit<4>;
// From `to_line` on.
constexpr size_t kRareFrom = 14;
static_assert(
    std::tuple_size_v<decltype(std::declval<TripRevision&>().Fields())> == 7,
    "a new field of TripRevision needs a place in its packed layout, or a test in CanPack");
}  // namespace packed_revision

[[gnu::always_inline]] inline void PackRevision(Packer& out, const TripRevision& revision,
                                                const Reading& tap) {
  namespace layout = packed_revision;
  const Trip& trip = revision.trip;
  const auto rare = codec::TailOf<layout::kRareFrom>(trip);
  const uint64_t flags =
      layout::Ends::If(IsSet(trip.check_out)) | layout::HasLine::If(!trip.line.empty()) |
      layout::HasVehicle::If(!trip.vehicle.empty()) | layout::HasParts::If(!trip.parts.empty()) |
      layout::HasRare::If(!codec::IsZero(rare));
  out.Small(flags);
  out.Small(trip.status);
  out.Small(trip.tariff_version);
  out.Small(revision.revision);
  out.Small(revision.cause);
  out.Number(trip.held);
  out.Near(revision.booked, tap.time);
  out.Number(revision.entry);
  out.Number(revision.page.number);
  if (layout::Ends::In(flags)) {
    out.Small(tap.number - trip.id);
    out.Near(trip.check_in, tap.time);
    out.Text(trip.from);
  }
  if (layout::HasParts::In(flags)) out.Record(trip.parts);
  if (layout::HasRare::In(flags)) out.Record(rare);
}

[[gnu::always_inline]] inline void UnpackRevision(Unpacker& in, TripRevision& revision,
                                                  const Reading& tap) {
  namespace layout = packed_revision;
  Trip& trip = revision.trip;
  const uint64_t flags = in.Small();
  trip.status = in.Small<TripStatus>();
  trip.tariff_version = in.Small<uint32_t>();
  revision.revision = in.Small<uint32_t>();
  revision.cause = in.Small<RevisionCause>();
  trip.held = in.Number<Cents>();
  revision.booked = in.Near(tap.time);
  revision.entry = in.Number<uint32_t>();
  revision.page.number = in.Number<uint32_t>();
  if (layout::Ends::In(flags)) {
    trip.id = tap.number - in.Small<uint32_t>();
    trip.check_in = in.Near(tap.time);
    in.Text(trip.from);
    trip.check_out = tap.time;
    trip.to = tap.stop;
  } else {
    trip.id = tap.number;
    trip.check_in = tap.time;
    trip.from = tap.stop;
  }
  trip.operator_id = tap.operator_id;
  trip.card = tap.card;
  trip.travel_class = tap.travel_class;
  if (layout::HasLine::In(flags)) trip.line = tap.line;
  if (layout::HasVehicle::In(flags)) trip.vehicle = tap.vehicle;
  if (layout::HasParts::In(flags)) in.Record(trip.parts);
  if (layout::HasRare::In(flags)) in.Record(codec::TailOf<layout::kRareFrom>(trip));
}

}  // namespace tapledger
