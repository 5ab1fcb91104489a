#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/names/stop_names.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "server/tariff/search.h"
#include "tapledger/v1/network_service.pb.h"

namespace tapledger {
namespace {

// The start of the travel date that a request gives, or else the present.
Instant TimeAskedFor(const Transaction& snapshot, const std::string& travel_date) {
  return travel_date.empty() ? snapshot.now() : snapshot.calendar().StartOf(DateOf(travel_date));
}

// Calls `add` with each item of this page of a search among `all_of` the tariff.
template <typename Request, typename Response, typename Item, typename Add>
absl::Status SearchTariff(Transaction& snapshot, const Request& request, Response& response,
                          std::vector<Item> (*all_of)(const Tariff&, const Operator*), Add add) {
  const Tariff& tariff = snapshot.tariffs().At(TimeAskedFor(snapshot, request.travel_date()));
  const Operator* op = tariff.FindOperator(Name::Lower(request.operator_id()));
  if (op == nullptr && !request.operator_id().empty()) {
    return InvalidField("operator_id", UnknownOperator(tariff, request.operator_id()));
  }
  const std::vector<Item> found = Search(request.query(), all_of(tariff, op));
  return Pager(request, response).Numbers(found.size(), [&](uint32_t number) {
    add(found[number - 1]);
  });
}

absl::Status ListStops(Transaction& snapshot, const v1::ListStopsRequest& request,
                       v1::ListStopsResponse& response) {
  return SearchTariff(snapshot, request, response, StopsOf, [&](const NamedStop& stop) {
    v1::ListedStop* out = response.add_stops();
    out->set_stop(stop.id);
    out->set_name(stop.name);
    out->mutable_operator_ids()->Add(stop.operators.begin(), stop.operators.end());
    out->mutable_lines()->Add(stop.lines.begin(), stop.lines.end());
    out->set_station(stop.station);
  });
}

absl::Status ListLines(Transaction& snapshot, const v1::ListLinesRequest& request,
                       v1::ListLinesResponse& response) {
  return SearchTariff(snapshot, request, response, LinesOf, [&](const NamedLine& line) {
    v1::ListedLine* out = response.add_lines();
    out->set_line(line.id);
    out->set_short_name(line.short_name);
    out->set_name(line.name);
    out->set_operator_id(line.operator_id);
  });
}

void ConvertOperator(const Tariff& tariff, const Operator& op, v1::ListedOperator* out) {
  out->set_operator_id(op.id);
  out->set_name(op.name);
  out->set_takes_taps(op.pricing != Pricing::kNone);
  out->set_needs_line(op.pricing == Pricing::kDistance);
  if (const DelayScheme* scheme = tariff.DelaySchemeOf(op.id)) {
    for (const TicketShare& share : scheme->tickets) out->add_delay_tickets(share.ticket);
  }
}

absl::Status GetCatalogue(Transaction& snapshot, const v1::GetCatalogueRequest& request,
                          v1::GetCatalogueResponse& response) {
  const Instant time = TimeAskedFor(snapshot, request.travel_date());
  const TariffVersion& version = snapshot.tariffs().VersionAt(time);
  const Terms& terms = version.tariff->terms();
  for (const Operator& op : terms.operators) {
    ConvertOperator(*version.tariff, op, response.add_operators());
  }
  for (const Product& product : terms.products) {
    v1::ListedProduct* out = response.add_products();
    out->set_product_id(product.id);
    out->set_name(product.name);
    for (const Area& area : product.areas) {
      if (!Contains(out->operator_ids(), area.operator_id)) out->add_operator_ids(area.operator_id);
    }
  }
  for (const RiderCategory& category : terms.categories) {
    v1::ListedCategory* out = response.add_categories();
    out->set_category(category.id);
    out->set_name(category.name);
  }
  response.set_travel_date(FormatDate(snapshot.calendar().TravelDateOf(time)));
  response.set_tariff_version(version.number);
  response.set_approval_above_cents(terms.accounts.ApprovalLimit().value);
  return absl::OkStatus();
}

}  // namespace

void AddNetworkHandlers(Handlers& handlers) { handlers.AddAll(ListStops, ListLines, GetCatalogue); }

}  // namespace tapledger
