#include "server/engine/schema/finance/revenue.h"

#include <algorithm>
#include <map>

#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"
#include "tapledger/v1/books_service.pb.h"

namespace tapledger {
namespace {

void ConvertRevenue(const RevenueGroup& group, const RevenueFigures& figures, v1::Revenue* out) {
  out->set_travel_date(FormatDate(group.date));
  out->set_operator_id(group.operator_id.str());
  out->set_line(group.line.str());
  out->set_product_id(group.product.str());
  out->set_trip_count(figures.trips);
  out->set_incomplete_count(figures.incomplete);
  out->set_fares_cents(figures.fares.value);
  out->set_kept_deposits_cents(figures.kept_deposits.value);
  out->set_product_sales_cents(figures.product_sales.value);
  out->set_total_cents((figures.fares + figures.kept_deposits + figures.product_sales).value);
}

absl::Status CheckEverAnOperator(const Tariffs& tariffs, const Name& id) {
  const auto has_it = [&](const TariffVersion& it) {
    return it.tariff->FindOperator(id) != nullptr;
  };
  if (id.empty() || std::any_of(tariffs.versions().begin(), tariffs.versions().end(), has_it))
    return absl::OkStatus();
  return InvalidField("operator_id", StrCat("no tariff has an operator ", Quoted(id)));
}

// A task, as years of a large network are millions of totals.
absl::Status ListRevenue(Backend& backend, const v1::ListRevenueRequest& request,
                         v1::ListRevenueResponse& response) {
  Pager pager(request, response);
  RevenueGroup first;
  TL_RETURN_IF_ERROR(pager.Resume(first));
  const Name only = Name::Lower(request.operator_id());
  const TravelDate from = DateOf(request.from_date());

  std::map<RevenueGroup, RevenueFigures> rows;
  // Returns whether the page has room for more.
  const auto send_rows = [&] {
    for (const auto& [group, figures] : std::exchange(rows, {})) {
      if (group < first || figures == RevenueFigures()) continue;
      if (!pager.Take(group)) return false;
      ConvertRevenue(group, figures, response.add_revenue());
    }
    return true;
  };
  const auto add_day = [&](const RevenueOfDay& day) {
    for (const auto& [group, totals] : day) {
      if (!only.empty() && group.operator_id != only) continue;
      rows[{request.by_day() ? group.date : TravelDate(), group.operator_id,
            request.by_line() ? group.line : Name(),
            request.by_product() ? group.product : Name()}] += totals.all;
    }
    return !request.by_day() || send_rows();
  };
  TL_RETURN_IF_ERROR(backend.CompleteRevenue());
  return backend.engine().Read([&](Transaction& snapshot) -> absl::Status {
    TL_RETURN_IF_ERROR(CheckEverAnOperator(snapshot.tariffs(), only));
    const TravelDate counted_from = snapshot.globals().revenue_from;
    if (from < counted_from) response.set_counted_from_date(FormatDate(counted_from));
    ReadRevenue(snapshot.store(), std::max({from, first.date, counted_from}),
                DateOf(request.through_date()), add_day);
    send_rows();
    return absl::OkStatus();
  });
}

}  // namespace

void AddRevenueHandlers(Handlers& handlers) {
  handlers.AddAll(CheckPeriod<v1::ListRevenueRequest>, ListRevenue);
}

}  // namespace tapledger
