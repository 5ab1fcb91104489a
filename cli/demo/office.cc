// What the operator's other systems, and its finance and tariff staff, do in the demo's week.

#include <atomic>
#include <future>
#include <vector>

#include "absl/strings/str_replace.h"
#include "cli/demo/week.h"
#include "server/tariff_files/load.h"
#include "tapledger/v1/admin_service.pb.h"
#include "tapledger/v1/payment_service.pb.h"
#include "tapledger/v1/timetable_service.pb.h"

namespace tapledger::demo {
namespace {

// Reports that are sent together share a commit.
constexpr int kPaymentsAtOnce = 16;

constexpr const char* kAddedToExample = R"(
# Caps and concessions

caps { id: "bus-day" period: CAP_PERIOD_DAY amount: "9.00" operators: "connexxion" }
rider_categories { id: "youth" name: "Youth, 12 to 18" discount_percent: 40 }
rider_categories { id: "senior" name: "Senior, 65 and over" discount_percent: 20 }
)";

absl::Status ReportDebitsPaid(const Client& client) {
  TL_ASSIGN_OR_RETURN(const auto due,
                      client.CallForAllPages<v1::ListDueBillsResponse>(v1::ListDueBillsRequest()));
  std::atomic<int> next = 0;
  const auto report = [&]() -> absl::Status {
    for (int i = next++; i < due.bills_size(); i = next++) {
      const v1::Bill& bill = due.bills(i);
      if (bill.invoice() || bill.state() != v1::BILL_STATE_DUE) continue;
      v1::ReportPaymentRequest request;
      request.set_request_id(NewRequestId());
      request.set_card_id(bill.card_id());
      request.set_bill_number(bill.bill_number());
      request.set_status(v1::PAYMENT_STATUS_PAID);
      TL_RETURN_IF_ERROR(client.Call<v1::ReportPaymentResponse>(request).status());
    }
    return absl::OkStatus();
  };
  std::vector<std::future<absl::Status>> reporters(kPaymentsAtOnce);
  for (auto& reporter : reporters) reporter = std::async(std::launch::async, report);
  absl::Status status;
  for (auto& reporter : reporters) status.Update(reporter.get());
  return status;
}

// After each travel date, its realised times come in, and its bank cards are debited.
void PlanAfterDay(Week& week, TravelDate date) {
  week.agenda.At(week.At(date + Days(1), "03:30"), [&week, date] {
    PlanAfterDay(week, date + Days(1));
    v1::ImportServicesRequest request;
    request.set_request_id(NewRequestId());
    week.region.DescribeDay(date, request);
    return week.agenda.client().Call<v1::ImportServicesResponse>(request).status();
  });
  week.agenda.At(week.At(date + Days(1), "14:00"),
                 [&week] { return ReportDebitsPaid(week.agenda.client()); });
}

void PlanBatches(Week& week) {
  const auto make = [&](int days, const char* kind) {
    week.agenda.Call(week.At(week.Ago(days), "15:00"), "CreateBankBatch",
                     {{"kind", kind},
                      {"execution_date", FormatDate(week.Ago(days - 1))},
                      {"own_name", "Demo Vervoer"},
                      {"own_iban", InventedIban(1)},
                      {"creditor_id", "DE98ZZZ09999999999"},
                      {"notice_days", "1"}});
  };
  make(kDaysBack, "invoices");
  make(4, "payouts");
  const Instant answered = week.At(week.Ago(2), "09:00");
  week.agenda.Call(answered, "ReturnBatchItem",
                   {{"end_to_end_id", "TL-1-1"}, {"reason_code", "AM04"}, {"who", "karin"}});
  week.agenda.Call(answered, "SettleBankBatch", {{"batch_number", "1"}});
}

void PlanVersion(Week& week, int version, TravelDate published, TravelDate from) {
  week.agenda.At(week.At(published, "16:00"), [&week, version, from] {
    v1::PublishTariffRequest request;
    request.set_request_id(NewRequestId());
    request.set_from_date(FormatDate(from));
    const FileSet files = DemoTariff(version);
    for (const std::string& name : files.Names()) {
      v1::TariffFile& file = *request.add_files();
      file.set_name(name);
      file.set_content(files.Read(name).value());
    }
    return week.agenda.client().Call<v1::PublishTariffResponse>(request).status();
  });
}

}  // namespace

FileSet DemoTariff(int version) {
  struct Changes {
    const char* name;
    const char* bus;
  };
  constexpr Changes kVersions[] = {
      {"Demo fares", R"(base_fare: "0.96" per_km: "0.159")"},
      {"Demo fares, with dearer bus kilometres", R"(base_fare: "0.96" per_km: "0.166")"},
      {"Demo fares, with a higher base fare", R"(base_fare: "1.08" per_km: "0.166")"}};
  const Changes& changes = kVersions[version - 1];
  FileSet files = ExampleTariffFiles();
  files.Add("tariff.textproto",
            absl::StrReplaceAll(files.Read("tariff.textproto").value(),
                                {{"The Netherlands (example)", changes.name},
                                 {kVersions[0].bus, changes.bus},
                                 {R"(hold_above: "100.00")", R"(hold_above: "15.00")"}}) +
                kAddedToExample);
  return files;
}

void PlanOffice(Week& week) {
  PlanAfterDay(week, week.Ago(kDaysBack));
  PlanBatches(week);
  for (int days = kDaysBack - 2; days >= 1; --days) {
    week.agenda.Call(week.At(week.Ago(days), "16:30"), "CloseBooks",
                     {{"through_date", FormatDate(week.Ago(days + 2))}});
  }
  PlanVersion(week, 2, week.Ago(6), week.Ago(3));
  PlanVersion(week, 3, week.Ago(1), LastOfMonth(week.today + Days(14)) + Days(1));
}

}  // namespace tapledger::demo
