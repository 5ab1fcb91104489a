// What happens whatever the size of the crowd. It all ends before the travel date of the start, so
// these cards change only by what the user does.

#include <algorithm>
#include <vector>

#include "cli/demo/week.h"
#include "common/check.h"

namespace tapledger::demo {
namespace {

constexpr const char* kClerk = "ilse";
constexpr const char* kOtherClerk = "joris";

void OpenCard(Week& week, const std::string& card, const char* kind, const char* amount) {
  week.agenda.Call(week.At(week.earliest, "04:00"), "OpenCard",
                   {{"card_id", card}, {"kind", kind}, {"amount_cents", amount}});
}

// Opens a card that has a number for its id, as the crowd's have.
std::string OpenExtraCard(Week& week) {
  std::string card = StrCat("35280200", 10'000'000 + week.dice.Below(90'000'000));
  OpenCard(week, card, "personal", "60");
  return card;
}

Ride PlanRide(Week& week, const Path& path, TravelDate date, const char* time) {
  const std::vector<Ride> rides = week.region.Travel(path, week.At(date, time), week.dice);
  TL_CHECK(rides.size() == 1);
  return rides.front();
}

void Travel(Week& week, const std::string& card, const Path& path, TravelDate date,
            const char* time) {
  for (const Ride& ride : week.region.Travel(path, week.At(date, time), week.dice)) {
    week.Add(card, ride);
  }
}

void TravelThereAndBack(Week& week, const std::string& card, Path path, TravelDate date,
                        const char* there, const char* back) {
  Travel(week, card, path, date, there);
  std::ranges::reverse(path);
  Travel(week, card, path, date, back);
}

// The fields that name a trip, and then `more`.
Fields OnTrip(const Week& week, const std::string& card, const Ride& ride, Fields more = {}) {
  more.emplace_back("card_id", card);
  more.emplace_back("trip_time", week.calendar.Rfc3339(floor<Minutes>(ride.check_in)));
  return more;
}

TravelDate LastWorkingDay(const Week& week) {
  TravelDate date = week.Ago(1);
  while (!IsWorkingDay(date)) date -= Days(1);
  return date;
}

void HoldUpTrains(Week& week) {
  // Bram's train is nine minutes late for a connection of six, and the next is late too.
  const TravelDate bad_morning = LastWorkingDay(week);
  week.region.HoldUp("amf", "ut", week.At(bad_morning, "07:10"), {Minutes(9)});
  week.region.HoldUp("ut", "gd", week.At(bad_morning, "07:30"), {Minutes(0), Minutes(7)});
  const std::vector<Minutes> blocked_line = {Minutes(66), Minutes(39), Minutes(12)};
  week.region.HoldUp("asd", "ehv", week.At(week.Ago(2), "13:00"), blocked_line);
  for (const int days : {6, 5, 3, 2}) {
    week.region.HoldUp("ut", "ah", week.At(week.Ago(days), "17:00"), blocked_line);
  }
}

// She forgets to check out on Tuesday morning, which costs her the deposit.
void PlanAnna(Week& week) {
  OpenCard(week, "anna", "personal", "90");
  week.SetBankDetails(week.At(week.earliest, "09:00"), "anna", "Anna Voorbeeld");
  for (TravelDate date = week.Ago(2 * kDaysBack); date < week.today; date += Days(1)) {
    if (!IsWorkingDay(date)) continue;
    const Days weekday = date - MondayOf(date);
    if (weekday == Days(3)) {
      week.agenda.Call(week.At(date, "07:45"), "TopUp",
                       {{"card_id", "anna"}, {"amount_cents", "60"}});
    }
    const Ride there = PlanRide(week, {"ut", "asd"}, date, "07:50");
    week.agenda.Add(week.CheckIn("anna", there));
    const bool forgets = weekday == Days(1) && date >= week.Ago(kDaysBack);
    if (!forgets) week.agenda.Add(week.CheckOut("anna", there));
    Travel(week, "anna", {"asd", "ut"}, date, "17:25");
  }
}

// He misses a connection, and has not claimed for it.
void PlanBram(Week& week) {
  OpenCard(week, "bram", "personal", "150");
  week.SetBankDetails(week.At(week.earliest, "09:00"), "bram", "Bram Voorbeeld");
  for (TravelDate date = week.Ago(kDaysBack); date < week.today; date += Days(1)) {
    if (!IsWorkingDay(date)) continue;
    TravelThereAndBack(week, "bram", {"amf", "ut", "gd"}, date, "07:10", "16:55");
  }
}

// She has a subscription, and pays by the month.
void PlanCarla(Week& week) {
  OpenCard(week, "carla", "postpaid", "0");
  const Instant signs = week.At(week.earliest, "09:00");
  week.SetBankDetails(signs, "carla", "Carla Voorbeeld", week.earliest);
  week.agenda.Call(signs, "OrderProduct",
                   {{"card_id", "carla"},
                    {"product_id", "ns-dal-voordeel"},
                    {"term", "year"},
                    {"start_date", FormatDate(week.earliest)},
                    {"price_cents", "60"},
                    {"load", "yes"}});
  for (TravelDate date = week.earliest; date < week.today; date += Days(2)) {
    TravelThereAndBack(week, "carla", {"hlm", "gvc"}, date, "09:30", "17:10");
  }
}

// His first bus is offline, so the second is priced as a journey of its own until the evening. On
// another day he rides until he reaches the cap.
void PlanDaan(Week& week) {
  OpenCard(week, "daan", "personal", "50");
  const Path to_work = {"akker", "centrum", "haven"};
  for (const int days : {6, 5, 4}) {
    TravelThereAndBack(week, "daan", to_work, week.Ago(days), "08:00", "17:00");
  }
  TravelThereAndBack(week, "daan", {"akker", "fort"}, week.Ago(2), "09:00", "12:00");
  TravelThereAndBack(week, "daan", {"akker", "centrum"}, week.Ago(2), "19:00", "22:00");
  const TravelDate date = week.Ago(1);
  const std::vector<Ride> rides = week.region.Travel(to_work, week.At(date, "08:00"), week.dice);
  for (PlannedTap planned : {week.CheckIn("daan", rides[0]), week.CheckOut("daan", rides[0])}) {
    planned.upload = week.At(date, "19:00");
    week.agenda.Add(std::move(planned));
  }
  week.Add("daan", rides[1]);
  Travel(week, "daan", {"haven", "centrum", "akker"}, date, "17:00");
}

// She pays with her bank card, which nobody has opened.
void PlanEva(Week& week) {
  for (const int days : {6, 4, 2, 1}) {
    TravelThereAndBack(week, "tok-eva", {"ledn", "gvc"}, week.Ago(days), "08:15", "18:00");
  }
}

// She loses her card, which a gate then turns away, and gets a new one.
void PlanFemke(Week& week) {
  OpenCard(week, "femke", "personal", "80");
  const Path path = {"nm", "ah"};
  for (const int days : {6, 5, 4}) {
    TravelThereAndBack(week, "femke", path, week.Ago(days), "08:00", "16:30");
  }
  week.agenda.Call(week.At(week.Ago(3), "09:12"), "BlockCard",
                   {{"card_id", "femke"}, {"who", kClerk}, {"why", "lost in the train"}});
  PlannedTap finder = week.CheckIn("femke", PlanRide(week, path, week.Ago(3), "21:00"));
  finder.tap.set_asks(true);
  week.agenda.Add(std::move(finder));
  week.agenda.Call(
      week.At(week.Ago(2), "10:05"), "ReplaceCard",
      {{"card_id", "femke"}, {"new_card_id", "femke-2"}, {"who", kClerk}, {"why", "not found"}});
  TravelThereAndBack(week, "femke-2", path, week.Ago(1), "08:00", "16:30");
}

// Rides, and claims the next morning.
void ClaimDelay(Week& week, const std::string& card, const Ride& ride) {
  week.Add(card, ride);
  const Instant claims = week.At(week.calendar.TravelDateOf(ride.check_in) + Days(1), "09:20");
  week.SetBankDetails(claims, card, StrCat("Reiziger ", card.substr(10)));
  week.agenda.Call(claims, "FileDelayClaim", OnTrip(week, card, ride));
}

// The demo's tariff holds a refund of over 15.00 for staff, as that of a short trip's deposit is.
void PlanClaims(Week& week) {
  const std::vector<Path> short_trips = {{"hlm", "asd"}, {"gvc", "ledn"}, {"asdz", "shl"}};
  for (int days = 6; days >= 1; --days) {
    const std::string card = OpenExtraCard(week);
    const Path& path = short_trips[days % short_trips.size()];
    TravelThereAndBack(week, card, path, week.Ago(kDaysBack), "10:00", "15:00");
    const Ride ride = PlanRide(week, path, week.Ago(days), "08:00");
    week.agenda.Add(week.CheckIn(card, ride));
    week.agenda.Call(week.At(week.Ago(days), "20:40"), "FileCheckOutClaim",
                     OnTrip(week, card, ride, {{"stop", ride.to}}));
    if (days != 5) continue;
    week.agenda.Call(
        week.At(week.Ago(4), "10:30"), "ApproveClaim",
        {{"card_id", card}, {"claim_number", "1"}, {"who", kClerk}, {"why", "the usual trip"}});
  }
  ClaimDelay(week, OpenExtraCard(week), PlanRide(week, {"asd", "ehv"}, week.Ago(2), "13:00"));
  for (const int days : {6, 5, 3, 2}) {
    ClaimDelay(week, OpenExtraCard(week), PlanRide(week, {"ut", "ah"}, week.Ago(days), "17:00"));
  }
  // This one waits, as nobody reports how the buses ran.
  ClaimDelay(week, OpenExtraCard(week), PlanRide(week, {"veld", "wal"}, week.Ago(3), "08:00"));
}

void PlanAdjustments(Week& week) {
  const auto adjust = [&](int days, const char* kind, const char* amount, const char* who,
                          const char* why) {
    std::string card = OpenExtraCard(week);
    TravelThereAndBack(week, card, {"ut", "ht"}, week.Ago(days + 1), "09:00", "21:00");
    week.agenda.Call(week.At(week.Ago(days), "11:00") + week.dice.UpTo(Hours(4)), "AdjustAccount",
                     {{"card_id", card},
                      {"kind", kind},
                      {"operator_id", "ns"},
                      {"amount_cents", amount},
                      {"who", who},
                      {"why", why}});
    return card;
  };
  adjust(5, "goodwill", "7.50", kClerk, "a gate would not open");
  const std::string stranded = adjust(4, "goodwill", "112", kClerk, "a hotel after the last train");
  week.agenda.Call(week.At(week.Ago(3), "09:40"), "ApproveAdjustment",
                   {{"card_id", stranded},
                    {"adjustment_number", "1"},
                    {"who", kOtherClerk},
                    {"why", "receipt seen"}});
  adjust(3, "goodwill", "138.50", kClerk, "a taxi home after the last train was cancelled");
  adjust(2, "fine", "120", kOtherClerk, "travelled twice on somebody else's card");
  adjust(1, "goodwill", "105", kOtherClerk, "a subscription that did not load for a month");

  const std::string card = OpenExtraCard(week);
  const Ride ride = PlanRide(week, {"ut", "ht"}, week.Ago(3), "12:00");
  week.agenda.Add(week.CheckIn(card, ride));
  week.agenda.Call(week.At(week.Ago(2), "14:15"), "WaiveTrip",
                   OnTrip(week, card, ride, {{"who", kClerk}, {"why", "only saw somebody off"}}));
}

// Sends a ride whose check-in has something wrong with it.
void SpoilCheckIn(Week& week, const Ride& ride, const std::function<void(PlannedTap&)>& spoil) {
  const std::string card = OpenExtraCard(week);
  PlannedTap check_in = week.CheckIn(card, ride);
  spoil(check_in);
  week.agenda.Add(std::move(check_in));
  week.agenda.Add(week.CheckOut(card, ride));
}

void PlanFaults(Week& week) {
  for (const int days : {4, 2}) {
    // A gate has been set up with the wrong station.
    SpoilCheckIn(week, PlanRide(week, {"gd", "ut"}, week.Ago(days), "07:30"),
                 [](PlannedTap& it) { it.tap.set_stop("gouda"); });
    // A bus on a diversion stops where its line has no distance.
    Ride diverted = PlanRide(week, {"centrum", "haven"}, week.Ago(days), "15:00");
    diverted.to = "xenia";
    week.Add(OpenExtraCard(week), diverted);
  }
  // A clock is twelve minutes ahead. The tap is accepted when staff run it again.
  SpoilCheckIn(week, PlanRide(week, {"ut", "ht"}, week.Ago(1), "18:00"),
               [](PlannedTap& it) { SetTime(it.time + Minutes(12), it.tap.mutable_time()); });
  // Taps are lost, which shows once the device sends its next.
  for (const char* time : {"08:00", "08:30", "09:00", "09:30", "10:00"}) {
    const bool lost = time != string_view("08:00") && time != string_view("10:00");
    SpoilCheckIn(week, PlanRide(week, {"tb", "bd"}, week.Ago(1), time), [&](PlannedTap& it) {
      it.tap.set_device_id("ns-tb-lift");
      if (lost) it.upload = kForever;
    });
  }
  // Two poles are heard for the last time.
  for (const auto& [days, path] :
       {std::pair(4, Path{"dv", "zp"}), std::pair(2, Path{"ed", "ah"})}) {
    SpoilCheckIn(week, PlanRide(week, path, week.Ago(days), "16:00"), [](PlannedTap& it) {
      it.tap.set_device_id(StrCat("ns-", it.tap.stop(), "-pole-4"));
    });
  }
}

}  // namespace

void PlanStories(Week& week) {
  for (const auto plan : {HoldUpTrains, PlanAnna, PlanBram, PlanCarla, PlanDaan, PlanEva, PlanFemke,
                          PlanClaims, PlanAdjustments, PlanFaults}) {
    plan(week);
  }
}

}  // namespace tapledger::demo
