#pragma once

#include <cstdint>
#include <string>

#include "server/rules/account.h"
#include "server/rules/documents.h"
#include "server/rules/page.h"
#include "server/tariff/tariff.h"

namespace tapledger {

// One account's history and documents: all that the rules know of the world beside the tariff and
// the time. A read shows what was written before it. What is asked for must exist; if it cannot be
// read it comes back empty, and the owner throws the whole decision away.
class Records {
 public:
  virtual ~Records() = default;

  virtual Page ReadPage(uint32_t number) = 0;
  virtual void Add(uint32_t page, const PageStart& start) = 0;
  virtual void Add(uint32_t page, const Tap& tap) = 0;
  virtual void Add(uint32_t page, const Entry& entry) = 0;
  virtual void Add(uint32_t page, const CardEvent& event) = 0;
  // `before` is the status of the revision before, if any.
  virtual void Add(const TripRevision& revision, TripStatus before) = 0;

  // Stores `kept` in the place of a page, now that `dropped` has been taken out of it.
  virtual void Rewrite(uint32_t number, const Page& kept, const Page& dropped) = 0;

  virtual Profile ReadProfile() = 0;
  virtual Order ReadOrder(uint32_t number) = 0;
  virtual Bill ReadBill(uint32_t number) = 0;
  virtual Payout ReadPayout(uint32_t number) = 0;
  virtual Claim ReadClaim(uint32_t number) = 0;
  virtual void Write(const Profile& profile) = 0;
  virtual void Write(const Order& order) = 0;
  virtual void Write(const Bill& bill) = 0;
  virtual void Write(const Payout& payout) = 0;
  virtual void Write(const Claim& claim) = 0;
};

// What a rule works on.
struct Dossier {
  Account& account;
  Records& records;
  const Tariffs& tariffs;
  Instant now;
  // The books take no more entries on this date or before.
  TravelDate closed_through;
  // The card that the request names.
  uint32_t card = 0;

  const Tariff& tariff() const { return tariffs.At(now); }
  const Calendar& calendar() const { return tariffs.calendar(); }
  // Deadlines go by the calendar day, and fares and products by the travel date.
  Date today() const { return calendar().DateOf(now); }
  TravelDate travel_date() const { return calendar().TravelDateOf(now); }

  template <typename Fact>
  void Note(const Fact& fact) {
    ++account.page_facts;
    records.Add(account.page, fact);
  }
};

}  // namespace tapledger
