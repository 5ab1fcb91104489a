// The tables that commands read: events, a rider's history, and the archives of trains.

#include <sys/mman.h>
#include <unistd.h>

#include <array>

#include "audit/audit.h"
#include "cli/replay/events_file.h"
#include "common/check.h"
#include "server/tariff_files/load.h"
#include "server/timetable/archive.h"
#include "server/timetable/day_timetable.h"
#include "tests/fuzz/fuzz_target.h"

namespace tapledger {
namespace {

const std::shared_ptr<const Tariff>& ExampleTariff() {
  static const std::shared_ptr<const Tariff> kExample = LoadTariff("").value();
  return kExample;
}

// The path of a file in memory, which holds `bytes` until the next call.
std::string AsFile(string_view bytes) {
  static const int kFile = memfd_create("input", 0);
  TL_CHECK(ftruncate(kFile, 0) == 0 &&
           pwrite(kFile, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  return StrCat("/proc/self/fd/", kFile);
}

void FuzzEvents(const std::string& path) { ReadEvents(path, {FuzzCalendar()}).IgnoreError(); }

void FuzzHistory(const std::string& path) {
  const absl::StatusOr<Audit> audit = RunAudit(
      {{Date(), ExampleTariff()}}, {.history = path, .today = ParseDate("2024-04-01").value()});
  if (audit.ok()) TL_CHECK(IsUtf8(AuditText(*audit) + AuditJson(*audit)));
}

void FuzzServices(const std::string& path) {
  ReadServices(path, FuzzCalendar(), {}, [](Service&& service) {
    const Instant start(service.date.time_since_epoch());
    DayTimetable({&service, 1}, {}, nullptr)
        .Measure({"amf", start, "ut", start + Hours(20)}, *ExampleTariff()->DelaySchemeOf("ns"),
                 FuzzCalendar());
    return absl::OkStatus();
  }).IgnoreError();
}

void FuzzDisruptions(const std::string& path) {
  ReadDisruptions(path, FuzzCalendar(), {}, [](Disruption&&) {
    return absl::OkStatus();
  }).IgnoreError();
}

void FuzzImport(string_view input) {
  constexpr std::array kReaders = {FuzzEvents, FuzzHistory, FuzzServices, FuzzDisruptions};
  const auto read = kReaders[TakeChoice(input, kReaders.size())];
  read(AsFile(input));
}

Seeds ImportSeeds() {
  return {
      WithChoice(0, SourceFile("demo/events.csv")),
      WithChoice(1, R"(Datum;Check-in;Vertrek;Check-uit;Bestemming;Bedrag;Transactie;Klasse;Product
04-03-2024;08:00;Gouda;;;20,00;Check-in;2;Dal Voordeel
04-03-2024;;Gouda;08:30;Haag Centraal(Den);5,70;Check-uit;2;Dal Voordeel
04-03-2024;09:00;Akker;09:20;Dijk;2,55;Reis;;
05-03-2024;09:00;Gouda;;;20,00;Reis;1;Vol tarief
)"),
      WithChoice(2, SourceFile("demo/services.csv")),
      WithChoice(3, R"(rdt_id,rdt_station_codes,cause_en,start_time,end_time,duration_minutes
1,"UT, GD",strike,2024-10-27 01:30:00,2024-10-27 02:30:00,120
)")};
}

const FuzzTarget kImports(FuzzImport, ImportSeeds);

}  // namespace
}  // namespace tapledger
