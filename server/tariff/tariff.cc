#include "server/tariff/tariff.h"

#include "common/check.h"
#include "common/prefetch.h"
#include "server/feed_fares/fare_index.h"

namespace tapledger {
namespace {

template <typename T>
const T* LookUp(const NameIndex& index, const std::vector<T>& items, const Name& key) {
  const std::optional<uint32_t> place = index.Find(key);
  return place ? &items[*place] : nullptr;
}

template <typename Scheme>
const Scheme* SchemeOf(const std::vector<Scheme>& schemes, string_view operator_id) {
  for (const Scheme& scheme : schemes) {
    if (Contains(scheme.rules.operators, operator_id)) return &scheme;
  }
  return nullptr;
}

void FillDefaults(DelayScheme& scheme) {
  if (scheme.creditors.empty()) scheme.creditors = scheme.rules.operators;
  if (scheme.same_delay == Minutes()) scheme.same_delay = Minutes(30);
  if (scheme.desk_after == Days()) scheme.desk_after = Days(7);
  if (scheme.fresh_within == Minutes()) scheme.fresh_within = DelayScheme::kUsualFreshWithin;
}

}  // namespace

Tariff::Tariff(Terms terms, Network network, Calendar calendar,
               std::shared_ptr<const FareIndex> fares)
    : terms_(std::move(terms)),
      network_(std::move(network)),
      calendar_(calendar),
      places_(network_.stops),
      currency_{terms_.currency, terms_.decimals},
      fares_(std::move(fares)),
      products_(terms_.products, &Product::id),
      stations_(network_.stations, &Station::code),
      stops_(network_.stops, &BusStop::id),
      lines_(network_.lines, &Line::id) {
  for (const Operator& op : terms_.operators) {
    operators_.emplace_back(op.id);
    const DelayScheme* scheme = DelaySchemeOf(op.id);
    if (scheme != nullptr && scheme->pay_unasked) paying_unasked_.emplace_back(op.id);
  }
}

absl::StatusOr<std::shared_ptr<const Tariff>> Tariff::Make(Terms terms, Network network) {
  TL_ASSIGN_OR_RETURN(const Calendar calendar, Calendar::Make(terms.time_zone, terms.day_starts));
  if (terms.currency.empty()) {
    const Currency euro;
    terms.currency = euro.code;
    terms.decimals = euro.decimals;
  }
  for (DelayScheme& scheme : terms.delay_schemes) FillDefaults(scheme);
  std::shared_ptr<const FareIndex> fares;
  if (network.feed.version != FaresVersion::kNone) {
    if (network.feed_lines.size() != network.feed.routes.size()) {
      return Damaged("a tariff's lines are not those of its feed");
    }
    TL_ASSIGN_OR_RETURN(FareIndex index, FareIndex::Make(network.feed));
    fares = std::make_shared<const FareIndex>(std::move(index));
  }
  return std::shared_ptr<const Tariff>(
      new Tariff(std::move(terms), std::move(network), calendar, std::move(fares)));
}

absl::StatusOr<std::shared_ptr<const Tariff>> Tariff::Deserialize(string_view bytes) {
  Terms terms;
  Network network;
  if (!Decode(bytes, terms, network)) return Damaged("a stored tariff cannot be read");
  // In format 1, the vehicle stood for the way of pairing and of pricing too.
  for (Operator& op : terms.operators) {
    if (op.vehicle == Vehicle::kNone || op.pricing != Pricing::kNone) continue;
    op.pairing = op.vehicle == Vehicle::kTrain ? Pairing::kByOperator : Pairing::kByLine;
    op.pricing = op.vehicle == Vehicle::kTrain ? Pricing::kTariffUnits : Pricing::kDistance;
  }
  return Make(std::move(terms), std::move(network));
}

const Product* Tariff::FindProduct(const Name& id) const {
  return LookUp(products_, terms_.products, id);
}

const RiderCategory* Tariff::FindCategory(string_view id) const {
  for (const RiderCategory& category : terms_.categories) {
    if (category.id == id) return &category;
  }
  return nullptr;
}

const Line* Tariff::FindLine(const Name& operator_id, const Name& id) const {
  const Line* line = LookUp(lines_, network_.lines, id);
  return line != nullptr && line->operator_id == operator_id ? line : nullptr;
}

const FeedLine* Tariff::FindFeedLine(const Name& line) const {
  const FeedRef route = fares_ != nullptr ? fares_->FindRoute(line) : 0;
  return route != 0 ? &network_.feed_lines[route] : nullptr;
}

bool Tariff::IsOnBoard(const Operator& op, const Name& line) const {
  if (op.pairing != Pairing::kByVehicle) return op.pairing == Pairing::kByLine;
  const FeedLine* feed_line = FindFeedLine(line);
  return feed_line != nullptr && feed_line->on_board;
}

Name Tariff::OperatorFor(const Name& line) const {
  if (const Line* found = LookUp(lines_, network_.lines, line)) return found->operator_id;
  if (const FeedLine* feed_line = FindFeedLine(line)) return feed_line->operator_id;
  Name only;
  for (const Operator& op : terms_.operators) {
    if (op.pairing == Pairing::kNoTaps) continue;
    if (!only.empty()) return {};
    only = op.id;
  }
  return only;
}

Name Tariff::MediumOf(CardKind kind) const {
  for (const DefaultMedium& it : terms_.media) {
    if (it.kind == kind) return it.medium;
  }
  return {};
}

const Station* Tariff::FindStation(const Name& code) const {
  return LookUp(stations_, network_.stations, code);
}

const BusStop* Tariff::FindStop(const Name& id) const { return LookUp(stops_, network_.stops, id); }

const CheckOutScheme* Tariff::CheckOutSchemeOf(string_view operator_id) const {
  return SchemeOf(terms_.check_out_schemes, operator_id);
}

const DelayScheme* Tariff::DelaySchemeOf(string_view operator_id) const {
  return SchemeOf(terms_.delay_schemes, operator_id);
}

const SchemeRules* Tariff::FindScheme(string_view id) const {
  for (const CheckOutScheme& scheme : terms_.check_out_schemes) {
    if (scheme.rules.id == id) return &scheme.rules;
  }
  for (const DelayScheme& scheme : terms_.delay_schemes) {
    if (scheme.rules.id == id) return &scheme.rules;
  }
  return nullptr;
}

bool Tariff::SameStation(const Name& a, const Name& b) const {
  const auto first = stops_.Find(a);
  const auto second = stops_.Find(b);
  return first && second && places_.Of(*first) == places_.Of(*second);
}

std::optional<TariffUnits> Tariff::UnitsBetween(const Operator& op, const Name& from,
                                                const Name& to) const {
  const auto start = stations_.Find(from);
  const auto end = stations_.Find(to);
  if (op.pricing != Pricing::kTariffUnits || !start || !end) return {};
  return network_.matrices[op.matrix].Between(*start, *end);
}

Ride Tariff::FindRide(const Operator& op, const Name& line, const Name& from,
                      const Name& to) const {
  const Line* found = LookUp(lines_, network_.lines, line);
  const auto start = stops_.Find(from);
  const auto end = stops_.Find(to);
  if (found == nullptr || found->operator_id != op.id) return {};
  if (!start || !end) return {};
  return found->ShortestRide(places_, *start, *end);
}

Ride Tariff::FindRideOverTwoLines(const Operator& op, const Name& first, const Name& second,
                                  const Name& from, const Name& to, size_t& change) const {
  const auto line = [&](const Name& id) -> const Line& {
    static const Line* const kNoLine = new Line();
    const Line* found = FindLine(op.id, id);
    return found != nullptr ? *found : *kNoLine;
  };
  const auto start = stops_.Find(from);
  const auto end = stops_.Find(to);
  if (!start || !end) return {};
  return ShortestRideOverBoth(places_, line(first), line(second), *start, *end, change);
}

const int32_t* Tariff::CellOf(const TapPlace& place) const {
  const Operator* op = FindOperator(*place.operator_id);
  const auto start = stations_.Find(*place.from);
  const auto end = stations_.Find(*place.stop);
  if (op == nullptr || op->pricing != Pricing::kTariffUnits || !start || !end) return nullptr;
  const UnitMatrix& matrix = network_.matrices[op->matrix];
  if (std::max(*start, *end) >= matrix.size) return nullptr;
  return &matrix.units[size_t{*start} * matrix.size + *end];
}

void Tariff::Prefetch(std::span<const TapPlace> places) const {
  TL_CHECK(places.size() <= kMaxPlacesAhead);
  Addresses<const void, 3 * kMaxPlacesAhead> wanted;
  for (const TapPlace& place : places) {
    const NameIndex& index = place.line->empty() ? stations_ : stops_;
    wanted.Add(index.FirstSlot(*place.stop));
    if (place.from != nullptr) wanted.Add(index.FirstSlot(*place.from));
    if (!place.line->empty()) wanted.Add(lines_.FirstSlot(*place.line));
  }
  PrefetchAll<NameIndex::kSearchBytes>(std::exchange(wanted, {}));
  Addresses<const Line, kMaxPlacesAhead> ridden;
  for (const TapPlace& place : places) {
    if (!place.line->empty()) {
      const Line* line = LookUp(lines_, network_.lines, *place.line);
      wanted.Add(line);
      ridden.Add(place.from != nullptr ? line : nullptr);
    } else if (place.from != nullptr) {
      wanted.Add(CellOf(place));
    }
  }
  PrefetchAll<32>(wanted);
  PrefetchAll<sizeof(Line)>(ridden);
  Addresses<const Pattern, kMaxPlacesAhead> patterns;
  for (const Line* line : ridden)
    patterns.Add(line->patterns.empty() ? nullptr : line->patterns.data());
  PrefetchAll<2 * sizeof(Pattern)>(patterns);
  for (const Line* line : ridden) {
    for (const Pattern& pattern : line->patterns) {
      constexpr size_t kCallsPerCacheLine = 64 / sizeof(Call);
      for (size_t i = 0; i < pattern.size(); i += kCallsPerCacheLine) PrefetchLine(&pattern[i]);
      PrefetchLine(&pattern.back());
    }
  }
}

std::string Tariff::PlaceName(const Name& operator_id, const Name& id) const {
  const Operator* op = FindOperator(operator_id);
  if (op != nullptr && op->pricing == Pricing::kFeed) {
    const std::string& name = network_.feed.stops[fares_->FindStop(id)].name;
    if (!name.empty()) return name;
  } else if (op != nullptr && op->pricing == Pricing::kDistance) {
    const BusStop* stop = FindStop(id);
    if (stop != nullptr && !stop->name.empty()) return stop->name;
  } else if (const Station* station = FindStation(id); station && !station->names.empty()) {
    return station->names.front();
  }
  return id.str();
}

const TariffVersion& Tariffs::Add(Instant from, std::shared_ptr<const Tariff> tariff) {
  longest_pairing_ = std::max(longest_pairing_, tariff->terms().taps.pairing);
  have_feed_fares_ |= tariff->fares() != nullptr;
  versions_.push_back({static_cast<uint32_t>(versions_.size() + 1), from, std::move(tariff)});
  return versions_.back();
}

const TariffVersion& Tariffs::VersionAt(Instant time, uint32_t count) const {
  const TariffVersion* in_force = &versions_.front();
  for (const TariffVersion& version : versions_) {
    if (version.number > count) break;
    if (version.from <= time && version.from >= in_force->from && !version.withdrawn) {
      in_force = &version;
    }
  }
  return *in_force;
}

}  // namespace tapledger
