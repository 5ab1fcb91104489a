#include "server/api/audit_trail.h"

#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/text_format.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "common/log.h"
#include "server/engine/core/engine.h"
#include "server/engine/schema/staff_actions.h"
#include "server/engine/schema/stored_answers.h"
#include "tapledger/v1/result.pb.h"

namespace tapledger {
namespace {

using AnyField = google::protobuf::FieldDescriptor;

// Those that are set, and do not repeat.
std::vector<const AnyField*> SingleFieldsOf(const Proto& message) {
  std::vector<const AnyField*> fields;
  message.GetReflection()->ListFields(message, &fields);
  std::erase_if(fields, [](const AnyField* field) { return field->is_repeated(); });
  return fields;
}

void AddDetail(const Proto& message, const AnyField& field, string_view prefix,
               std::string& details) {
  std::string value;
  if (field.enum_type() != nullptr) {
    value = ShortName(field.enum_type(), message.GetReflection()->GetEnumValue(message, &field));
  } else if (field.type() == AnyField::TYPE_STRING) {
    value = message.GetReflection()->GetString(message, &field);
  } else {
    google::protobuf::TextFormat::PrintFieldValueToString(message, &field, -1, &value);
  }
  StrAppend(&details, details.empty() ? "" : " ", prefix, field.name(), "=", value);
}

// Text is kept only where it is known to say nothing of a rider's travel, person or bank.
bool IsDetail(const AnyField& field) {
  constexpr std::array<string_view, 5> kIds = {"operator_id", "product_id", "scheme_id",
                                               "exclusion_id", "end_to_end_id"};
  if (field.type() != AnyField::TYPE_STRING) {
    return field.type() != AnyField::TYPE_MESSAGE && field.type() != AnyField::TYPE_BYTES;
  }
  const bool of_card = field.containing_type()->FindFieldByName("card_id") != nullptr;
  return std::find(kIds.begin(), kIds.end(), field.name()) != kIds.end() ||
         (!of_card && field.name().ends_with("_date"));
}

// `request_id` gets the request's own, if it has one.
StaffAction ActionOf(const Caller& caller, const Proto& request, std::string& request_id) {
  StaffAction action{.person = caller.name,
                     .identity = caller.name.empty() ? "" : caller.Identity(),
                     .method = MethodOf(request.GetDescriptor())->name(),
                     .outcome = "unfinished"};
  for (const AnyField* field : SingleFieldsOf(request)) {
    if (IsDetail(*field)) AddDetail(request, *field, "", action.details);
    if (field->type() != AnyField::TYPE_STRING) continue;
    const auto text = [&] { return request.GetReflection()->GetString(request, field); };
    if (field->name().ends_with("card_id")) action.cards.push_back(text());
    if (field->name() == "who") action.signature.who = text();
    if (field->name() == "why") action.signature.why = text();
    if (field->name() == "request_id") request_id = text();
  }
  if (action.person.empty()) action.person = action.signature.who;
  return action;
}

// Adds the outcome, and the number and amount of what was made. Returns false for a repeat.
bool AddAnswer(const Proto& response, StaffAction& action) {
  action.outcome = "ok";
  bool dry_run = false;
  for (const AnyField* field : SingleFieldsOf(response)) {
    dry_run |= field->name() == "dry_run";
    if (field->type() != AnyField::TYPE_MESSAGE) continue;
    const Proto& part = response.GetReflection()->GetMessage(response, field);
    if (const auto* result = dynamic_cast<const v1::Result*>(&part)) {
      if (result->repeat()) return false;
      action.outcome = NameOf(result->outcome());
      continue;
    }
    for (const AnyField* inner : SingleFieldsOf(part)) {
      const std::string& name = inner->name();
      if (name == "amount_cents" || name == "version" || name == field->name() + "_number") {
        AddDetail(part, *inner, field->name() + ".", action.details);
      }
    }
  }
  if (dry_run) action.outcome = "dry_run";
  return true;
}

}  // namespace

bool IsStaffAction(const Caller& caller, const Proto& request) {
  const google::protobuf::MethodDescriptor& method = *MethodOf(request.GetDescriptor());
  if (method.options().idempotency_level() == google::protobuf::MethodOptions::NO_SIDE_EFFECTS ||
      method.name() == "AdvanceClock" || caller.IsRider()) {
    return false;
  }
  if (method.service()->name() != "TimetableService") return true;
  // An exclusion that a person enters stops refunds. All else in this service is a feed.
  return caller.roles != RoleBit(v1::ROLE_TIMETABLE) &&
         (method.name() == "PutExclusions" || method.name() == "DeleteExclusion" ||
          method.name() == "RetireFeed");
}

void RecordChange(Transaction& transaction, const Caller& caller, const Proto& request,
                  const Proto& response) {
  std::string request_id;
  StaffAction action = ActionOf(caller, request, request_id);
  if (AddAnswer(response, action)) StoreStaffAction(transaction, action);
}

absl::Status RunRecordedTask(Engine& engine, const Caller& caller, const Proto& request,
                             const Proto& response, absl::FunctionRef<absl::Status()> task) {
  std::string request_id;
  StaffAction action = ActionOf(caller, request, request_id);
  bool repeat = false;
  const absl::Status begun = engine.Run([&](Transaction& transaction) {
    repeat = !request_id.empty() && LoadAnswer(transaction.store(), request_id).has_value();
    if (!repeat) StoreStaffAction(transaction, action);
  });
  if (!begun.ok()) action.number = 0;
  absl::Status status = task();
  if (repeat) return status;
  if (!status.ok()) {
    action.outcome = "failed";
  } else if (!AddAnswer(response, action)) {
    action.outcome = "duplicate";
  }
  const absl::Status ended =
      engine.Run([&](Transaction& transaction) { StoreStaffAction(transaction, action); });
  if (!ended.ok() && status.ok()) {
    Log(Level::kInfo, "the outcome of a staff action is not stored",
        {{"method", action.method}, {"identity", action.identity}, {"cause", Message(ended)}});
  }
  return status;
}

}  // namespace tapledger
