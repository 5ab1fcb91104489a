#include "server/api/rider.h"

#include <google/protobuf/descriptor.pb.h>

#include <string>
#include <vector>

#include "absl/algorithm/container.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "codec/digest.h"
#include "common/errors.h"
#include "server/engine/schema/accounts/open_account.h"
#include "tapledger/v1/refund_service.pb.h"

namespace tapledger {
namespace {

using google::protobuf::FieldDescriptor;

std::vector<const FieldDescriptor*> FieldsSetIn(const Proto& message) {
  std::vector<const FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  return fields;
}

absl::Status NotForRiders(string_view what) {
  return Failure(absl::StatusCode::kPermissionDenied, "role_not_allowed",
                 StrCat("the role rider may not ", what));
}

}  // namespace

absl::Status CheckRiderRequest(const Permit& permit, const Proto& request) {
  const google::protobuf::Reflection& reflection = *request.GetReflection();
  const std::vector<string_view> open =
      absl::StrSplit(permit.method().options().GetExtension(v1::rider_fields), ' ');
  for (const FieldDescriptor* field : FieldsSetIn(request)) {
    const std::string& name = field->name();
    // Only `card_id` is checked below, so no other field may name a card, even if it is listed.
    const bool may_name_card =
        name != "card_id" && (absl::StrContains(name, "card") || name == "account_id");
    if (may_name_card || !absl::c_linear_search(open, name)) {
      return NotForRiders(StrCat("set ", name));
    }
    if (field->enum_type() == v1::Channel_descriptor() &&
        (field->is_repeated() || reflection.GetEnumValue(request, field) != v1::CHANNEL_ONLINE)) {
      return NotForRiders("claim through any channel but online");
    }
  }
  const FieldDescriptor* card = request.GetDescriptor()->FindFieldByName("card_id");
  if (card == nullptr ||
      absl::c_linear_search(permit.caller().cards, reflection.GetString(request, card))) {
    return absl::OkStatus();
  }
  return Failure(absl::StatusCode::kPermissionDenied, "not_your_card",
                 "card_id must be one of the cards that the rider's token names");
}

void SetApartRequestId(const Caller& rider, Proto& request) {
  const FieldDescriptor* field = request.GetDescriptor()->FindFieldByName("request_id");
  if (field == nullptr) return;
  const google::protobuf::Reflection& reflection = *request.GetReflection();
  // The id is stored, and a digest keeps the rider's name out of the store.
  reflection.SetString(&request, field,
                       StrCat("rider/", absl::WebSafeBase64Escape(Digest(rider.name)), "/",
                              reflection.GetString(request, field)));
}

absl::Status CheckRiderAccount(Transaction& snapshot, const Caller& rider, const Proto& request) {
  const FieldDescriptor* card = request.GetDescriptor()->FindFieldByName("card_id");
  if (card == nullptr) return absl::OkStatus();
  const OpenAccount account(snapshot, request.GetReflection()->GetString(request, card));
  if (!account.existed()) return NotFound("unknown_card", "no such card has been opened or seen");
  if (absl::c_linear_search(rider.cards, account.current_card_id())) return absl::OkStatus();
  return Failure(absl::StatusCode::kPermissionDenied, "card_replaced",
                 "this card has been replaced by one that the rider's token does not name");
}

void RedactForRider(Proto& response) {
  const google::protobuf::Reflection& reflection = *response.GetReflection();
  // A step that nobody signed is the rules' own, and its reason is meant for the rider.
  const auto* step = dynamic_cast<const v1::ClaimStep*>(&response);
  if (step != nullptr && step->who().empty()) return;
  for (const FieldDescriptor* field : FieldsSetIn(response)) {
    const std::string& name = field->name();
    if (name == "who" || name == "why" || name.starts_with("other_")) {
      reflection.ClearField(&response, field);
    } else if (field->message_type() != nullptr && field->is_repeated()) {
      for (int i = 0; i < reflection.FieldSize(response, field); ++i) {
        RedactForRider(*reflection.MutableRepeatedMessage(&response, field, i));
      }
    } else if (field->message_type() != nullptr) {
      RedactForRider(*reflection.MutableMessage(&response, field));
    }
  }
}

}  // namespace tapledger
