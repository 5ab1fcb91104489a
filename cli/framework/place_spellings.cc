#include "cli/framework/place_spellings.h"

#include "io/table_reader.h"
#include "tapledger/v1/card_service.pb.h"
#include "tapledger/v1/tap_service.pb.h"

namespace tapledger {
namespace {

using LineAndStop = PlaceSpellings::LineAndStop;

// A quote is refused for a line or a stop that the tariff of that time does not know.
bool TariffKnows(const Session& session, const v1::Tap& tap, const LineAndStop& place) {
  v1::QuoteFareRequest request;
  request.set_operator_id(tap.operator_id());
  request.set_line(place.line);
  request.set_from_stop(place.stop);
  request.set_to_stop(place.stop);
  *request.mutable_check_in_time() = tap.time();
  *request.mutable_check_out_time() = tap.time();
  return session.client.Call<v1::QuoteFareResponse>(request).ok();
}

LineAndStop KnownSpelling(const Session& session, const v1::Tap& tap) {
  for (const string_view line : {string_view(tap.line()), Unpadded(tap.line())}) {
    for (const string_view stop : {string_view(tap.stop()), Unpadded(tap.stop())}) {
      LineAndStop place{std::string(line), std::string(stop)};
      if (TariffKnows(session, tap, place)) return place;
    }
  }
  return {tap.line(), tap.stop()};
}

}  // namespace

void PlaceSpellings::Unpad(Proto& item) {
  if (item.GetDescriptor() != v1::Tap::descriptor()) return;
  auto& tap = static_cast<v1::Tap&>(item);
  if (Unpadded(tap.line()) == tap.line() && Unpadded(tap.stop()) == tap.stop()) return;
  const auto [known, is_new] = known_.try_emplace({tap.operator_id(), tap.line(), tap.stop()});
  if (is_new) known->second = KnownSpelling(session_, tap);
  tap.set_line(known->second.line);
  tap.set_stop(known->second.stop);
}

}  // namespace tapledger
