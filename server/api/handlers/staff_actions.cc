#include "server/engine/schema/staff_actions.h"

#include "absl/strings/match.h"
#include "server/api/access.h"
#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "tapledger/v1/desk_service.pb.h"

namespace tapledger {
namespace {

void ConvertStaffAction(const StaffAction& action, v1::StaffAction* out) {
  out->set_action_number(action.number);
  if (IsSet(action.time)) SetTime(action.time, out->mutable_time());
  out->set_person(action.person);
  out->set_identity(action.identity);
  out->set_method(action.method);
  out->set_outcome(action.outcome);
  out->mutable_card_ids()->Assign(action.cards.begin(), action.cards.end());
  out->set_details(action.details);
  out->set_who(action.signature.who);
  out->set_why(action.signature.why);
}

absl::Status ListStaffActions(Transaction& snapshot, const v1::ListStaffActionsRequest& request,
                              v1::ListStaffActionsResponse& response) {
  const Calendar& calendar = snapshot.calendar();
  const Instant from =
      request.from_date().empty() ? Instant() : calendar.At(DateOf(request.from_date()));
  const Instant until = request.through_date().empty()
                            ? kForever
                            : calendar.At(DateOf(request.through_date()) + Days(1));
  if (until <= from) return InvalidField("through_date", "is before from_date");
  std::string person = request.person();
  if (const absl::StatusOr<Caller> named = ParseIdentity("tapledger://" + person); named.ok())
    person = named->name;
  return Pager(request, response)
      .List(snapshot.store(), StaffActionsOf(person, from, until), [&](const StaffAction& action) {
        if (person.empty() || absl::EqualsIgnoreCase(action.person, person)) {
          ConvertStaffAction(action, response.add_actions());
        }
      });
}

}  // namespace

void AddStaffActionHandlers(Handlers& handlers) { handlers.Add(ListStaffActions); }

}  // namespace tapledger
