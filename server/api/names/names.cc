#include "server/api/names/names.h"

#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "server/api/names/stop_names.h"
#include "server/api/names/trip_names.h"
#include "server/api/validate.h"
#include "server/engine/schema/accounts/open_account.h"
#include "tapledger/v1/card_service.pb.h"
#include "tapledger/v1/timetable_service.pb.h"

namespace tapledger {
namespace {

using google::protobuf::FieldDescriptor;

// The plain space, and those that text from a web page or a document has in its place.
std::string WithoutSpaces(string_view id) {
  return absl::StrReplaceAll(id, {{" ", ""}, {"\u00a0", ""}, {"\u2009", ""}, {"\u202f", ""}});
}

// A card id in a request: `index` is -1 in a field that does not repeat.
struct TypedCard {
  const FieldDescriptor* field;
  int index;
  std::string id;
};

// The ids with spaces of cards that should exist. A new card gets its id exactly as it is given.
std::vector<TypedCard> CardsWithSpaces(const Proto& request) {
  const google::protobuf::Descriptor& type = *request.GetDescriptor();
  const google::protobuf::Reflection& reflection = *request.GetReflection();
  std::vector<TypedCard> cards;
  if (&type == v1::OpenCardRequest::descriptor()) return cards;
  for (int f = 0; f < type.field_count(); ++f) {
    const FieldDescriptor* field = type.field(f);
    const auto add = [&](int index, const std::string& id) {
      if (WithoutSpaces(id) != id) cards.push_back({field, index, id});
    };
    if (field->name() == "card_ids") {
      for (int i = 0; i < reflection.FieldSize(request, field); ++i)
        add(i, reflection.GetRepeatedString(request, field, i));
    } else if (field->name().ends_with("card_id") && field->name() != "new_card_id") {
      add(-1, reflection.GetString(request, field));
    }
  }
  return cards;
}

void ResolveCards(Transaction& snapshot, Proto& request) {
  const auto exists = [&](const std::string& id) {
    return OpenAccount(snapshot, id, OpenAccount::kOwnRecord).existed();
  };
  for (const auto& [field, index, typed] : CardsWithSpaces(request)) {
    const std::string id = WithoutSpaces(typed);
    if (exists(typed) || !exists(id)) continue;
    if (index < 0) {
      request.GetReflection()->SetString(&request, field, id);
    } else {
      request.GetReflection()->SetRepeatedString(&request, field, index, id);
    }
  }
}

// The fields that name one trip: `card_id`, `trip_time` and `trip_number`, with one prefix or none.
struct TripFields {
  const FieldDescriptor* card;
  const FieldDescriptor* time;
  // Null if the request takes no number.
  const FieldDescriptor* number;
};

// A claim on a paper ticket has a time, but no trip.
bool HasTicket(const Proto& request) {
  const FieldDescriptor* ticket = request.GetDescriptor()->FindFieldByName("ticket");
  return ticket != nullptr && request.GetReflection()->HasField(request, ticket);
}

std::vector<TripFields> TripFieldsOf(const Proto& request) {
  const google::protobuf::Descriptor& type = *request.GetDescriptor();
  std::vector<TripFields> trips;
  for (int f = 0; f < type.field_count(); ++f) {
    const std::string& name = type.field(f)->name();
    if (!name.ends_with("trip_time")) continue;
    const std::string prefix = name.substr(0, name.rfind("trip_time"));
    if (const FieldDescriptor* card = type.FindFieldByName(prefix + "card_id")) {
      trips.push_back({card, type.field(f), type.FindFieldByName(prefix + "trip_number")});
    }
  }
  return trips;
}

absl::StatusOr<Advice> ResolveTrip(Transaction& snapshot, const TripFields& fields,
                                   Proto& request) {
  const google::protobuf::Reflection& reflection = *request.GetReflection();
  const OpenAccount account(snapshot, reflection.GetString(request, fields.card));
  const Instant time =
      TimeOf(static_cast<const Timestamp&>(reflection.GetMessage(request, fields.time)));
  const uint32_t number =
      fields.number != nullptr ? reflection.GetUInt32(request, fields.number) : 0;
  if (!account.existed())
    return Advice{Outcome::kNoSuchTrip, "no such card has been opened or seen"};
  const AccountContext& context = account.context();
  const std::optional<Trip> trip =
      number != 0 ? TripNumbered(context, number) : TripAt(context, time);
  if (number != 0 && IsSet(time) && !(trip && IsTimeOf(*trip, time))) {
    return InvalidField(fields.number->name(), StrCat("is not the trip at ", fields.time->name(),
                                                      ": give one of the two"));
  }
  if (!trip) {
    return Advice{
        Outcome::kNoSuchTrip,
        number != 0
            ? StrCat("the card has no trip ", number, TripsAround(context, kForever))
            : StrCat("no trip of the card starts at that time", TripsAround(context, time))};
  }
  SetTime(trip->start(), static_cast<Timestamp*>(reflection.MutableMessage(&request, fields.time)));
  // A statement also has the trips of the cards that this one replaced.
  reflection.SetString(&request, fields.card, account.CardId(trip->card));
  if (trip->status == TripStatus::kSuperseded) {
    return Advice{Outcome::kNoSuchTrip,
                  StrCat("a late tap has made trip ", number, " part of another",
                         TripsAround(context, trip->start()))};
  }
  const FieldDescriptor* stop = request.GetDescriptor()->FindFieldByName("stop");
  if (stop == nullptr || !reflection.HasField(request, stop)) return Advice();
  const absl::StatusOr<std::string> code =
      ResolveMissingStop(context, *trip, reflection.GetString(request, stop));
  if (!code.ok()) return Advice{Outcome::kInvalidStop, std::string(code.status().message())};
  reflection.SetString(&request, stop, *code);
  return Advice();
}

absl::Status ResolveQuote(Transaction& snapshot, v1::QuoteFareRequest& request) {
  Trip trip{
      .operator_id = Name::Lower(request.operator_id()),
      .check_in = request.has_check_in_time() ? TimeOf(request.check_in_time()) : snapshot.now(),
      .from = request.from_stop(),
      .to = request.to_stop(),
      .line = request.line()};
  TL_RETURN_IF_ERROR(ResolveRide(OpenAccount(snapshot, "").context(), trip));
  request.set_from_stop(trip.from.str());
  request.set_to_stop(trip.to.str());
  request.set_line(trip.line.str());
  return absl::OkStatus();
}

Advice ResolveExclusions(Transaction& snapshot, v1::PutExclusionsRequest& request) {
  constexpr size_t kMaxWarnings = 5;
  StationFinder finder;
  std::vector<std::string> warnings;
  for (v1::Exclusion& exclusion : *request.mutable_exclusions()) {
    const Tariff& tariff = snapshot.tariffs().At(TimeOf(exclusion.start_time()));
    const auto resolve = [&](google::protobuf::RepeatedPtrField<std::string>& stations,
                             bool one_place) {
      std::vector<std::string> codes;
      for (const std::string& typed : stations) {
        for (const std::string& unknown : finder.AddCodes(tariff, typed, one_place, codes)) {
          if (warnings.size() < kMaxWarnings) warnings.push_back(finder.Unknown(tariff, unknown));
        }
      }
      stations.Assign(codes.begin(), codes.end());
    };
    resolve(*exclusion.mutable_stations(), /*one_place=*/false);
    // A section counts its stations.
    for (v1::Section& section : *exclusion.mutable_sections())
      resolve(*section.mutable_stations(), /*one_place=*/true);
  }
  if (warnings.empty()) return {};
  return {Outcome::kOk, StrCat("stored, but ", absl::StrJoin(warnings, " And "))};
}

}  // namespace

absl::Status CheckTripIsNamed(const Proto& request) {
  const google::protobuf::Reflection& reflection = *request.GetReflection();
  for (const auto& [card, time, number] : TripFieldsOf(request)) {
    if (number == nullptr) continue;
    const bool numbered = reflection.HasField(request, number);
    if (HasTicket(request) && numbered)
      return InvalidField(number->name(), "cannot go with a ticket");
    if (numbered || reflection.HasField(request, time)) continue;
    return InvalidField(time->name(), HasTicket(request)
                                          ? "is needed"
                                          : StrCat("is needed, or else ", number->name()));
  }
  return absl::OkStatus();
}

bool MayHoldNames(const Proto& request) {
  const google::protobuf::Descriptor* type = request.GetDescriptor();
  return type == v1::QuoteFareRequest::descriptor() ||
         type == v1::PutExclusionsRequest::descriptor() || !TripFieldsOf(request).empty() ||
         !CardsWithSpaces(request).empty();
}

absl::StatusOr<Advice> ResolveNames(Transaction& snapshot, Proto& request) {
  ResolveCards(snapshot, request);
  if (auto* quote = dynamic_cast<v1::QuoteFareRequest*>(&request)) {
    TL_RETURN_IF_ERROR(ResolveQuote(snapshot, *quote));
  }
  if (auto* exclusions = dynamic_cast<v1::PutExclusionsRequest*>(&request)) {
    return ResolveExclusions(snapshot, *exclusions);
  }
  Advice first;
  if (HasTicket(request)) return first;
  for (const TripFields& fields : TripFieldsOf(request)) {
    TL_ASSIGN_OR_RETURN(Advice advice, ResolveTrip(snapshot, fields, request));
    if (first.reason.empty()) first = std::move(advice);
  }
  return first;
}

}  // namespace tapledger
