// One target for all our parsers. An input's first byte picks one, as seed.py does.

#include <array>

#include "audit/audit.h"
#include "cli/replay/events_file.h"
#include "common/check.h"
#include "common/currency.h"
#include "common/numbers.h"
#include "io/output.h"
#include "server/api/access.h"
#include "server/bank/bank_report.h"
#include "server/bank/sepa.h"
#include "server/engine/schema/accounts/page_codec.h"
#include "server/rules/money/bank_codes.h"
#include "server/rules/money/return_reasons.h"
#include "server/tariff_files/load.h"
#include "server/timetable/archive.h"
#include "server/timetable/day_timetable.h"
#include "storage/journal/postgres_tables.h"
#include "storage/journal/record.h"

namespace tapledger {
namespace {

const std::shared_ptr<const Tariff>& Example() {
  static const std::shared_ptr<const Tariff> kExample = LoadTariff("").value();
  return kExample;
}

std::string AsFile(string_view bytes) {
  static const TemporaryFolder kFolder = TemporaryFolder::Make().value();
  std::string path = kFolder.path() + "/input";
  TL_CHECK(WriteFile(path, bytes).ok());
  return path;
}

void FuzzValues(string_view text) {
  if (const absl::StatusOr<Cents> amount = Currency().Parse(text); amount.ok()) {
    TL_CHECK(Currency().Parse(Currency().Format(*amount)).value_or(*amount) == *amount);
  }
  const Calendar& calendar = Example()->calendar();
  if (const absl::StatusOr<Instant> time = calendar.Parse(text); time.ok()) {
    TL_CHECK(calendar.Parse(calendar.Rfc3339(*time)).value_or(*time) == *time);
  }
  TL_CHECK(IsUtf8(ToUtf8(std::string(text))) && IsUtf8(Quoted(text)));
  ParseRate(text).IgnoreError();
  ParseIban(text).IgnoreError();
  ParseCreditorId(text).IgnoreError();
  ParseBic(text).IgnoreError();
  ParseReasonCode(text).IgnoreError();
  (void)BatchNumberIn(text);
  ParseIdentity(text).IgnoreError();
}

void FuzzRecords(string_view bytes) {
  Page page;
  Account account;
  Claim claim;
  std::string record;
  (void)DecodePage(bytes, page);
  (void)Decode(bytes, account);
  (void)Decode(bytes, claim);
  (void)storage::ForEachWrite(bytes, [](auto...) {});
  storage::UnpackRecord(1, bytes, record).IgnoreError();
}

void FuzzEvents(string_view bytes) {
  ReadEvents(AsFile(bytes), {Example()->calendar()}).IgnoreError();
}

void FuzzHistory(string_view bytes) {
  const absl::StatusOr<Audit> audit = RunAudit(
      {{Date(), Example()}}, {.history = AsFile(bytes), .today = ParseDate("2024-04-01").value()});
  if (audit.ok()) TL_CHECK(IsUtf8(AuditText(*audit) + AuditJson(*audit)));
}

void FuzzServices(string_view bytes) {
  ReadServices(AsFile(bytes), Example()->calendar(), {}, [](Service&& service) {
    const Instant start(service.date.time_since_epoch());
    DayTimetable({&service, 1}, {}, nullptr)
        .Measure({"amf", start, "ut", start + Hours(20)}, *Example()->DelaySchemeOf("ns"),
                 Example()->calendar());
    return absl::OkStatus();
  }).IgnoreError();
}

void FuzzDisruptions(string_view bytes) {
  ReadDisruptions(AsFile(bytes), Example()->calendar(), {}, [](Disruption&&) {
    return absl::OkStatus();
  }).IgnoreError();
}

void FuzzBankReport(string_view bytes) {
  const absl::StatusOr<BankReport> report = ReadBankReport(bytes);
  TL_CHECK(IsUtf8(report.ok() ? report->message_id : Message(report.status())));
  if (!report.ok()) return;
  for (const BankNotice& notice : report->notices) {
    TL_CHECK(IsUtf8(notice.reference()) && IsUtf8(notice.fault) && IsUtf8(notice.reason_code));
    TL_CHECK(notice.amount.value_or(kNoCents) >= kNoCents);
  }
}

void FuzzTariff(size_t file, string_view bytes) {
  FileSet files = ExampleTariffFiles();
  const std::vector<std::string> names = files.Names();
  files.Add(names[file % names.size()], std::string(bytes));
  Findings findings;
  LoadTariff(files, findings).IgnoreError();
}

void Fuzz(size_t choice, string_view bytes) {
  constexpr std::array kParsers = {FuzzValues,   FuzzRecords,     FuzzEvents,    FuzzHistory,
                                   FuzzServices, FuzzDisruptions, FuzzBankReport};
  if (choice < kParsers.size()) return kParsers[choice](bytes);
  FuzzTariff(choice - kParsers.size(), bytes);
}

}  // namespace
}  // namespace tapledger

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  if (size > 0) tapledger::Fuzz(static_cast<unsigned char>(data[0]), {data + 1, size - 1});
  return 0;
}
