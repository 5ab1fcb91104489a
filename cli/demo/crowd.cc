// The riders without a story: commuters by the timetable, and visitors at any hour.

#include <algorithm>
#include <memory>
#include <vector>

#include "absl/strings/str_format.h"
#include "cli/demo/week.h"
#include "common/currency.h"
#include "tapledger/v1/card_service.pb.h"

namespace tapledger::demo {
namespace {

// So many postpaid cards travel from Week::earliest on.
constexpr int kInvoicedRiders = 16;
// It has no factor in common with the range of ids, so they are mixed and no two are the same.
constexpr int64_t kIdStride = 61'803'399;
constexpr int kVisitors = 20'000;
constexpr int kVisitorsAMinute = 90;
constexpr Cents kProductPrice(6000);

struct Commute {
  // How many riders in all take it, in proportion.
  int weight = 0;
  Path path;
  // What some of them have bought.
  const char* product = "";
};

const std::vector<Commute>& Commutes() {
  constexpr const char* kOffPeak = "ns-dal-voordeel";
  static const auto* const kCommutes =
      new std::vector<Commute>{{9, {"ut", "asd"}, kOffPeak},
                               {6, {"hlm", "asd"}, kOffPeak},
                               {5, {"ledn", "gvc"}, kOffPeak},
                               {5, {"rtd", "gvc"}, kOffPeak},
                               {5, {"ut", "asdz"}, kOffPeak},
                               {4, {"amf", "ut"}, kOffPeak},
                               {3, {"gd", "ut"}, kOffPeak},
                               {3, {"ht", "ehv"}, kOffPeak},
                               {3, {"nm", "ah"}, kOffPeak},
                               {3, {"ah", "ut"}, kOffPeak},
                               {2, {"tb", "bd"}, kOffPeak},
                               {2, {"dv", "zl"}, kOffPeak},
                               {2, {"asdz", "shl"}, kOffPeak},
                               {2, {"amf", "ut", "gvc"}, kOffPeak},
                               {2, {"ww", "zp", "ah"}, "altijd-voordeel-oost-trein"},
                               {4, {"ww", "zp"}, "altijd-voordeel-oost-trein"},
                               {4, {"ed", "amf"}},
                               {3, {"vl", "nm"}},
                               {2, {"rm", "vl"}},
                               {7, {"akker", "centrum"}, "altijd-voordeel-oost"},
                               {6, {"fort", "centrum"}, "dal-voordeel-oost"},
                               {6, {"brink", "centrum", "haven"}, "altijd-voordeel-oost"},
                               {4, {"haven", "centrum"}, "weekend-vrij-oost"},
                               {4, {"dijk", "centrum", "xenia"}},
                               {3, {"veld", "wal"}}};
  return *kCommutes;
}

const Commute& AnyCommute(Dice& dice) {
  int total = 0;
  for (const Commute& commute : Commutes()) total += commute.weight;
  auto commute = Commutes().begin();
  for (int pick = dice.Below(total); pick >= commute->weight; ++commute) pick -= commute->weight;
  return *commute;
}

struct Commuter {
  bool has_holder() const {
    return kind == v1::CARD_KIND_PERSONAL || kind == v1::CARD_KIND_POSTPAID;
  }
  bool may_buy() const { return has_holder() && *commute->product != '\0'; }

  std::string card;
  v1::CardKind kind{};
  const Commute* commute = nullptr;
  // The time of day at which they like to leave.
  Duration leaves{};
  TravelDate since;
};

v1::CardKind AnyKind(Dice& dice) {
  const int pick = dice.Below(100);
  if (pick < 58) return v1::CARD_KIND_PERSONAL;
  if (pick < 78) return v1::CARD_KIND_ANONYMOUS;
  if (pick < 86) return v1::CARD_KIND_BUSINESS;
  return pick < 94 ? v1::CARD_KIND_POSTPAID : v1::CARD_KIND_BANK;
}

std::string TokenOf(uint64_t number) {
  return absl::StrFormat("tok-%012x", Dice(number).Next() >> 16);
}

Commuter NewCommuter(Week& week, int number) {
  Dice& dice = week.dice;
  const bool invoiced = number < kInvoicedRiders;
  Commuter rider{.kind = invoiced ? v1::CARD_KIND_POSTPAID : AnyKind(dice),
                 .commute = &AnyCommute(dice),
                 .leaves = Minutes(7 * 60 + 35) + dice.Around(Minutes(100)),
                 .since = invoiced ? week.earliest : week.Ago(kDaysBack)};
  rider.card = rider.kind == v1::CARD_KIND_BANK
                   ? TokenOf(kVisitors + number)
                   : absl::StrFormat("35280100%08d", (number + 1) * kIdStride % 100'000'000);
  return rider;
}

void DescribeCard(const Commuter& rider, Dice& dice, v1::NewCard& card) {
  card.set_card_id(rider.card);
  card.set_kind(rider.kind);
  if (rider.kind < v1::CARD_KIND_POSTPAID) card.set_amount_cents(15'000 + 1000 * dice.Below(10));
  if (!rider.has_holder()) return;
  if (dice.OneIn(9)) {
    card.set_category(dice.OneIn(3) ? "youth" : "senior");
  } else if (rider.may_buy() && dice.OneIn(4)) {
    card.set_product_id(rider.commute->product);
    card.set_term(v1::TERM_YEAR);
    card.set_start_date(FormatDate(rider.since));
    card.set_price_cents(kProductPrice.value);
  }
}

// These products are paid for before the week, so that none of its days is all sales.
void OpenCards(Week& week, const std::vector<Commuter>& riders) {
  for (size_t first = 0; first < riders.size(); first += kMaxItems) {
    v1::BatchOpenCardsRequest request;
    request.set_request_id(NewRequestId());
    for (size_t i = first; i < std::min(first + kMaxItems, riders.size()); ++i) {
      DescribeCard(riders[i], week.dice, *request.add_cards());
    }
    week.agenda.At(week.At(week.earliest, "04:00"), [&week, request] {
      return week.agenda.client().Call<v1::BatchOpenCardsResponse>(request).status();
    });
  }
}

// Most sign their mandate at once. Of the others, some do after the first batch of invoices.
void SignMandates(Week& week, const std::vector<Commuter>& riders) {
  for (int i = 0; i < kInvoicedRiders && i < std::ssize(riders); ++i) {
    if (i % 8 == 7) continue;
    const TravelDate date = i % 4 == 1 ? week.Ago(2) : week.earliest;
    week.SetBankDetails(week.At(date, "11:00"), riders[i].card, StrCat("Reiziger ", i + 1), date);
  }
}

// Now and then a bus has no connection for a day, and sends its taps from the depot.
void SendFromDevice(Week& week, PlannedTap planned, TravelDate date) {
  uint64_t bus = 0;
  for (const char c : planned.tap.vehicle()) bus = bus * 31 + c;
  if (bus != 0 && Dice(date, bus).OneIn(25)) planned.upload = week.At(date, "23:45");
  week.agenda.Add(std::move(planned));
}

void TakeRide(Week& week, const Commuter& rider, const Ride& ride, TravelDate date) {
  Dice& dice = week.dice;
  SendFromDevice(week, week.CheckIn(rider.card, ride), date);
  const bool forgets = dice.OneIn(140);
  if (!forgets) SendFromDevice(week, week.CheckOut(rider.card, ride), date);
  if (ride.operator_id != "ns" || (!forgets && ride.delay < Minutes(30)) || dice.OneIn(2)) return;
  const Instant claims = week.At(date + Days(1), "08:00") + dice.UpTo(Hours(12));
  Fields claim = {{"card_id", rider.card},
                  {"trip_time", week.calendar.Rfc3339(floor<Minutes>(ride.check_in))}};
  if (forgets) {
    claim.emplace_back("stop", ride.to);
  } else if (rider.kind == v1::CARD_KIND_PERSONAL) {
    week.SetBankDetails(claims, rider.card, StrCat("Reiziger ", rider.card.substr(10)));
  }
  week.agenda.Try(claims, forgets ? "FileCheckOutClaim" : "FileDelayClaim", claim);
}

// The rules refuse it if the rider has that product already.
void BuyProduct(Week& week, const Commuter& rider, TravelDate date) {
  week.agenda.Try(week.At(date, "07:00") + week.dice.UpTo(Hours(14)), "OrderProduct",
                  {{"card_id", rider.card},
                   {"product_id", rider.commute->product},
                   {"term", "year"},
                   {"start_date", FormatDate(date)},
                   {"price_cents", Currency().Format(kProductPrice)},
                   {"load", "yes"}});
}

void PlanRidersDay(Week& week, const Commuter& rider, TravelDate date) {
  Dice& dice = week.dice;
  if (rider.may_buy() && dice.OneIn(150)) BuyProduct(week, rider, date);
  const bool working_day = IsWorkingDay(date);
  const bool works = working_day && dice.Below(100) < 66;
  if (!works && dice.Below(100) >= (working_day ? 40 : 36)) return;
  Path path = (works || dice.OneIn(2) ? *rider.commute : AnyCommute(dice)).path;
  Instant leaves = week.calendar.At(
      date + (works ? rider.leaves + dice.Around(Minutes(15)) : Hours(13) + dice.Around(Hours(6))));
  const Duration away =
      works ? Minutes(8 * 60 + 40) + dice.Around(Minutes(70)) : Hours(4) + dice.Around(Hours(3));
  for (int way = 0; way < 2 && week.calendar.TravelDateOf(leaves) == date; ++way) {
    const std::vector<Ride> rides = week.region.Travel(path, leaves, dice);
    if (rides.empty()) return;
    for (const Ride& ride : rides) TakeRide(week, rider, ride, date);
    leaves = rides.back().check_out + away;
    std::ranges::reverse(path);
  }
}

// Each day plans the next.
void PlanCrowdsDay(Week& week, const std::shared_ptr<const std::vector<Commuter>>& riders,
                   TravelDate date) {
  week.agenda.At(week.At(date, "04:00"), [&week, riders, date] {
    for (const Commuter& rider : *riders) {
      if (date >= rider.since) PlanRidersDay(week, rider, date);
    }
    PlanCrowdsDay(week, riders, date + Days(1));
    return absl::OkStatus();
  });
}

// Each minute plans the next. Visitors come in groups, and the first minutes have few.
void PlanVisitorsMinute(Week& week, Instant minute, uint64_t first_visitor) {
  week.agenda.At(minute, [&week, minute, first_visitor] {
    Dice& dice = week.dice;
    const Duration since_first =
        std::min<Duration>(minute + kDetailedPast - week.start, Minutes(8));
    const int64_t count = (kVisitorsAMinute - 20 + dice.Below(40)) * since_first / Minutes(8);
    uint64_t visitor = first_visitor;
    for (int64_t left = count; left > 0;) {
      const Instant boards = minute + dice.UpTo(Minutes(1));
      const Ride ride = Region::AnyBusRide(boards, dice);
      // A bus in a dead spot sends its taps a little later.
      const Duration offline = dice.OneIn(25) ? dice.UpTo(Minutes(2)) : Duration();
      for (int group = 1 + dice.Below(3); group > 0; --group, --left) {
        const std::string card = TokenOf(visitor++ % kVisitors);
        for (PlannedTap planned : {week.CheckIn(card, ride), week.CheckOut(card, ride)}) {
          planned.time += dice.UpTo(std::chrono::seconds(8));
          planned.upload = planned.time + offline;
          week.agenda.Add(std::move(planned));
        }
      }
    }
    PlanVisitorsMinute(week, minute + Minutes(1), visitor);
    return absl::OkStatus();
  });
}

}  // namespace

void PlanCrowd(Week& week, int riders) {
  auto commuters = std::make_shared<std::vector<Commuter>>();
  for (int number = 0; number < riders; ++number) commuters->push_back(NewCommuter(week, number));
  OpenCards(week, *commuters);
  SignMandates(week, *commuters);
  PlanCrowdsDay(week, commuters, week.earliest);
}

void PlanVisitors(Week& week) {
  PlanVisitorsMinute(week, ceil<Minutes>(week.start - kDetailedPast), 0);
}

}  // namespace tapledger::demo
