#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/calendar.h"
#include "common/currency.h"
#include "common/name_index.h"
#include "server/tariff/network.h"
#include "server/tariff/terms.h"

namespace tapledger {

class FareIndex;

// One tariff, with its look-ups. It never changes, so any thread may use it. Ids are looked up in
// lower case, and what is not there is null.
class Tariff {
 public:
  static absl::StatusOr<std::shared_ptr<const Tariff>> Make(Terms terms, Network network);

  // The store keeps this form rather than the files, so that no later change in how files are read
  // can alter an old version.
  std::string Serialize() const { return Encode(terms_, network_); }
  static absl::StatusOr<std::shared_ptr<const Tariff>> Deserialize(string_view bytes);

  const Terms& terms() const { return terms_; }
  const Network& network() const { return network_; }
  const Calendar& calendar() const { return calendar_; }
  const StopPlaces& places() const { return places_; }
  const Currency& currency() const { return currency_; }

  // Null unless an operator is priced by the feed's fares.
  const FareIndex* fares() const { return fares_.get(); }

  const Operator* FindOperator(const Name& id) const {
    for (size_t i = 0; i < operators_.size(); ++i) {
      if (operators_[i] == id) return &terms_.operators[i];
    }
    return nullptr;
  }
  const Product* FindProduct(const Name& id) const;
  const RiderCategory* FindCategory(string_view id) const;
  const Line* FindLine(const Name& operator_id, const Name& id) const;
  const FeedLine* FindFeedLine(const Name& line) const;
  const Station* FindStation(const Name& code) const;
  const BusStop* FindStop(const Name& id) const;
  const CheckOutScheme* CheckOutSchemeOf(string_view operator_id) const;
  const DelayScheme* DelaySchemeOf(string_view operator_id) const;
  bool PaysDelaysUnasked(const Name& operator_id) const {
    return Contains(paying_unasked_, operator_id);
  }
  const SchemeRules* FindScheme(string_view id) const;

  // Whether two of the operator's stops are one, or parts of one station (rule F2).
  bool SamePlace(const Operator& op, const Name& a, const Name& b) const {
    return a == b || (op.pricing == Pricing::kDistance && !places_.empty() && SameStation(a, b));
  }

  // How that line of the operator is ridden, or for an empty one, its gates. An operator that is
  // not priced by the feed has one way for all its lines.
  bool IsOnBoard(const Operator& op, const Name& line) const;
  bool IsTapOnOnly(const Operator& op, const Name& line) const {
    if (op.pricing != Pricing::kFeed) return false;
    const FeedLine* feed_line = FindFeedLine(line);
    return feed_line != nullptr ? feed_line->tap_on_only : op.gate_tap_on_only;
  }

  // The operator of a tap that names none: that of its line, or the only one that takes taps.
  // Empty if neither decides it.
  Name OperatorFor(const Name& line) const;
  // Empty if the tariff gives that kind of card none.
  Name MediumOf(CardKind kind) const;

  std::optional<TariffUnits> UnitsBetween(const Operator& op, const Name& from,
                                          const Name& to) const;
  Ride FindRide(const Operator& op, const Name& line, const Name& from, const Name& to) const;
  // The same for a vehicle that went on as another line. See ShortestRideOverBoth.
  Ride FindRideOverTwoLines(const Operator& op, const Name& first, const Name& second,
                            const Name& from, const Name& to, size_t& change) const;

  // Where a tap was made, and if it may end a trip, where that began.
  struct TapPlace {
    const Name* operator_id;
    const Name* line;
    const Name* stop;
    const Name* from;
  };
  static constexpr size_t kMaxPlacesAhead = 64;
  // Brings what pricing will read of these into the processor's cache.
  void Prefetch(std::span<const TapPlace> places) const;

  // The name of a station or stop of that operator, or else its id.
  std::string PlaceName(const Name& operator_id, const Name& id) const;

 private:
  // Where the tariff units of a train trip are, or null.
  const int32_t* CellOf(const TapPlace& place) const;
  bool SameStation(const Name& a, const Name& b) const;
  Tariff(Terms terms, Network network, Calendar calendar, std::shared_ptr<const FareIndex> fares);

  const Terms terms_;
  const Network network_;
  const Calendar calendar_;
  const StopPlaces places_;
  const Currency currency_;
  const std::shared_ptr<const FareIndex> fares_;
  // They are few, and a tap asks for its own several times.
  std::vector<Name> operators_;
  // Those whose delays are paid unasked.
  std::vector<Name> paying_unasked_;
  const NameIndex products_;
  const NameIndex stations_;
  const NameIndex stops_;
  // A GTFS route id is unique in its feed.
  const NameIndex lines_;
};

struct TariffVersion {
  uint32_t number = 0;
  // The start of the travel date from which it holds; none for the first.
  Instant from;
  std::shared_ptr<const Tariff> tariff;
  // It was taken back before its start, and never holds.
  bool withdrawn = false;
};

// Every version ever published. Of those with the same start, the latest is a correction of the
// others, which remain to explain what they priced.
class Tariffs {
 public:
  explicit Tariffs(std::shared_ptr<const Tariff> first) { Add(Instant(), std::move(first)); }
  const TariffVersion& Add(Instant from, std::shared_ptr<const Tariff> tariff);
  // Not for the first.
  void Withdraw(uint32_t number) { versions_.at(number - 1).withdrawn = true; }

  // The version in force (rule F4).
  const TariffVersion& VersionAt(Instant time) const {
    return versions_.size() == 1 ? versions_.front() : VersionAt(time, UINT32_MAX);
  }
  // The same as it was when there were only so many versions.
  const TariffVersion& VersionAt(Instant time, uint32_t count) const;
  const Tariff& At(Instant time) const { return *VersionAt(time).tariff; }
  // By number, from 1.
  const std::vector<TariffVersion>& versions() const { return versions_; }
  const Tariff& Numbered(uint32_t number) const { return *versions_.at(number - 1).tariff; }

  // Every version has the same.
  const Calendar& calendar() const { return versions_.front().tariff->calendar(); }
  const Currency& currency() const { return versions_.front().tariff->currency(); }
  bool have_feed_fares() const { return have_feed_fares_; }
  Duration longest_pairing() const { return longest_pairing_; }

 private:
  std::vector<TariffVersion> versions_;
  Duration longest_pairing_{};
  bool have_feed_fares_ = false;
};

}  // namespace tapledger
