#include "proto/wire.h"

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "tapledger/v1/admin_service.pb.h"
#include "tapledger/v1/books_service.pb.h"
#include "tapledger/v1/desk_service.pb.h"
#include "tapledger/v1/monitor_service.pb.h"
#include "tapledger/v1/network_service.pb.h"
#include "tapledger/v1/payment_service.pb.h"
#include "tapledger/v1/product_service.pb.h"
#include "tapledger/v1/session.pb.h"
#include "tapledger/v1/tariff_service.pb.h"
#include "tapledger/v1/timetable_service.pb.h"

namespace tapledger {

using google::protobuf::Descriptor;
using google::protobuf::EnumDescriptor;
using google::protobuf::MethodDescriptor;

std::vector<const google::protobuf::ServiceDescriptor*> ApiServices() {
  std::vector<const google::protobuf::ServiceDescriptor*> services;
  for (const Descriptor* message :
       {v1::Tap::descriptor(), v1::Card::descriptor(), v1::Order::descriptor(),
        v1::Bill::descriptor(), v1::Claim::descriptor(), v1::Adjustment::descriptor(),
        v1::Service::descriptor(), v1::Settlement::descriptor(), v1::ListedStop::descriptor(),
        v1::Validator::descriptor(), v1::TariffVersion::descriptor(), v1::Simulation::descriptor(),
        v1::GetSessionRequest::descriptor()}) {
    services.push_back(message->file()->service(0));
  }
  return services;
}

std::vector<const MethodDescriptor*> ApiMethods() {
  std::vector<const MethodDescriptor*> methods;
  for (const auto* service : ApiServices()) {
    for (int i = 0; i < service->method_count(); ++i) methods.push_back(service->method(i));
  }
  return methods;
}

const MethodDescriptor* MethodOf(const Descriptor* request) {
  static const auto* const kByRequest = [] {
    auto* map = new absl::flat_hash_map<const Descriptor*, const MethodDescriptor*>();
    for (const MethodDescriptor* method : ApiMethods()) (*map)[method->input_type()] = method;
    return map;
  }();
  const auto found = kByRequest->find(request);
  return found != kByRequest->end() ? found->second : nullptr;
}

std::string PathOf(const MethodDescriptor& method) {
  return StrCat("/", method.service()->full_name(), "/", method.name());
}

std::unique_ptr<Proto> NewMessage(const Descriptor* type) {
  return std::unique_ptr<Proto>(
      google::protobuf::MessageFactory::generated_factory()->GetPrototype(type)->New());
}

std::string ShortName(const EnumDescriptor* type, int number) {
  const auto* value = type->FindValueByNumber(number);
  if (value == nullptr) return StrCat(number);
  if (number == 0) return "";
  const size_t prefix = type->value(0)->name().size() - string_view("UNSPECIFIED").size();
  return absl::AsciiStrToLower(value->name().substr(prefix));
}

absl::StatusOr<int> ParseShortName(const EnumDescriptor* type, string_view text) {
  std::vector<std::string> names;
  for (int i = 1; i < type->value_count(); ++i) {
    names.push_back(ShortName(type, type->value(i)->number()));
    if (Folded(names.back()) == Folded(text)) return type->value(i)->number();
  }
  return Invalid(Quoted(text), " is not one of ", absl::StrJoin(names, ", "));
}

}  // namespace tapledger
