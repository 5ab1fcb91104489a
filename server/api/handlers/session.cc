#include "common/version.h"
#include "server/api/access.h"
#include "server/api/handlers.h"
#include "tapledger/v1/session.pb.h"

namespace tapledger {
namespace {

absl::Status GetSession(Transaction& snapshot, const Caller& caller,
                        const v1::GetSessionRequest& /*request*/,
                        v1::GetSessionResponse& response) {
  response.set_name(caller.name);
  for (int role = 1; role <= v1::Role_MAX; ++role) {
    if (caller.Holds(static_cast<v1::Role>(role))) response.add_roles(static_cast<v1::Role>(role));
  }
  response.mutable_card_ids()->Assign(caller.cards.begin(), caller.cards.end());
  for (const google::protobuf::MethodDescriptor* method : ApiMethods()) {
    if ((caller.roles & RolesFor(*method)) != 0) response.add_methods(PathOf(*method).substr(1));
  }
  const Tariff& tariff = snapshot.tariffs().At(snapshot.now());
  response.set_time_zone(tariff.terms().time_zone);
  response.set_currency(tariff.currency().code);
  response.set_currency_decimals(tariff.currency().decimals);
  SetTime(snapshot.now(), response.mutable_now());
  response.set_version(Release());
  return absl::OkStatus();
}

}  // namespace

void AddSessionHandlers(Handlers& handlers) { handlers.Add(GetSession); }

}  // namespace tapledger
