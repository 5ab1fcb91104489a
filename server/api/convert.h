// Conversions between the rules' records and the API's messages.

#pragma once

#include <string>

#include "absl/strings/ascii.h"
#include "proto/wire.h"
#include "server/engine/schema/accounts/open_account.h"

namespace tapledger {

namespace v1 {
class Card;
class Claim;
class Entry;
class CardEvent;
class Result;
class ReviewTap;
class Tap;
class Trip;
}  // namespace v1

// The account that a record belongs to, for the ids of its cards.
struct Owner {
  const std::string& id;
  const Account& account;

  const std::string& CardId(uint32_t card) const { return CardIdOf(id, account, card); }
};

inline Owner OwnerOf(const OpenAccount& account) { return {account.id(), account.account()}; }

void Convert(const Owner& owner, uint32_t card, v1::Card* out);
// Converts the card by which the account was opened, which is the one that the request named.
void Convert(const OpenAccount& account, v1::Card* out);
void Convert(const Owner& owner, const Tariffs& tariffs, const Trip& trip, v1::Trip* out);
void Convert(const Owner& owner, const Tariffs& tariffs, const TripRevision& revision,
             v1::Trip* out);
void Convert(const Owner& owner, const Entry& entry, v1::Entry* out);
void Convert(const Owner& owner, const Tariffs& tariffs, const Claim& claim, v1::Claim* out);
void Convert(const std::string& card, const Tap& tap, v1::Tap* out);
void Convert(uint64_t number, const ReviewTap& review, v1::ReviewTap* out);
void Convert(const Owner& owner, const CardEvent& event, v1::CardEvent* out);
void Convert(const Verdict& verdict, v1::Result* out);

// Parses a date field that has passed Validate. An empty field gives the zero Date, which means
// none.
inline Date DateOf(const std::string& text) { return text.empty() ? Date() : *ParseDate(text); }

template <typename Request>
Signature SignatureOf(const Request& request) {
  return {request.who(), request.why()};
}

template <typename Request>
Order OrderOf(const Request& request) {
  return {.product = absl::AsciiStrToLower(request.product_id()),
          .term = static_cast<Term>(request.term()),
          .first_date = DateOf(request.start_date()),
          .price = Cents(request.price_cents())};
}

}  // namespace tapledger
