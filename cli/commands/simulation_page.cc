// The HTML page of a simulation. Its charts are bars in tables, and one inline SVG, so it needs no
// script, and reads the same on paper and with a screen reader.

#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "cli/commands/simulation_report.h"
#include "common/calendar.h"

namespace tapledger {
namespace {

constexpr const char* kSimulationHead = R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { --ink: #1b2430; --soft: #586273; --rule: #dfe3e9; --paper: #fff; --now: #98a2b1;
        --draft: #2458c5; --more: #c2571a; --less: #0e7f76; color-scheme: light dark }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e8ebf0; --soft: #a3adbc; --rule: #333b47; --paper: #14181e; --now: #6d7787;
          --draft: #76a2ff; --more: #f0955c; --less: #45c2b6 } }
* { box-sizing: border-box; print-color-adjust: exact }
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
       max-width: 60rem; margin: 2.5rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; margin: 0; overflow-wrap: anywhere }
h2 { font-size: 1.1rem; margin: 2.5rem 0 .5rem }
p, dt, thead th, small { color: var(--soft); font-weight: 400 }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(10rem, 1fr)); gap: .75rem }
dl div { border: 1px solid var(--rule); border-radius: .5rem; padding: .75rem 1rem }
dd { margin: 0; font-size: 1.25rem; font-weight: 600 }
dd small { display: block; font-size: .85rem }
li { overflow-wrap: anywhere }
section { overflow-x: auto }
table { width: 100%; min-width: 44rem; border-collapse: collapse; table-layout: fixed;
        font-variant-numeric: tabular-nums }
th, td { padding: .35rem .5rem; border-bottom: 1px solid var(--rule); text-align: right }
tr > :first-child { text-align: left; font-weight: 400; overflow-wrap: anywhere }
i { display: block; height: .5rem; margin: 2px 0; border-radius: 2px; background: var(--now) }
i:only-child { height: .9rem }
p i:is(.now, .draft) { display: inline-block; width: 1rem; height: .5rem; margin: 0 .35rem 1px 0 }
i.draft { background: var(--draft) } i.more { background: var(--more) }
i.less { background: var(--less) }
svg { width: 100%; min-width: 44rem; font-size: 13px } text { fill: var(--soft) }
line { stroke: var(--rule) } rect.now { fill: var(--now) } rect.draft { fill: var(--draft) }
@media (max-width: 46rem) {
  table { min-width: 0; table-layout: auto; font-size: 13px }
  th, td { width: auto !important; padding: .35rem .2rem }
  tr > :nth-child(2) { display: none }
  svg { min-width: 0; font-size: 24px } }
</style>
)";

constexpr const char* kSimulationLegend =
    R"(<p><i class="now"></i>Now &emsp; <i class="draft"></i>Under the draft</p>)";

std::string AsHtmlText(string_view text) {
  return absl::StrReplaceAll(
      text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

// "1,234,567.80" for "1234567.80".
std::string WithThousands(std::string number) {
  const size_t first = number.find_first_of("0123456789");
  for (size_t at = std::min(number.find('.'), number.size()); at > first + 3; at -= 3) {
    number.insert(at - 3, ",");
  }
  return number;
}

class SimulationPageWriter {
 public:
  SimulationPageWriter(const v1::Simulation& simulation, const Currency& currency)
      : simulation_(simulation), currency_(currency) {}

  std::string Write() && {
    const std::string name = AsHtmlText(simulation_.draft_name());
    const std::string title = StrCat("Simulation of ", name.empty() ? "a draft" : name);
    StrAppend(&page_, "<title>", title, "</title>\n<main>\n<h1>", title, "</h1>\n<p>",
              Count(simulation_.current_trip_count()), " trips from ",
              AsHtmlText(simulation_.from_date()), " through ",
              AsHtmlText(simulation_.through_date()), ", in ", AsHtmlText(currency_.code),
              ". The same travel is priced again, and nothing was changed.</p>\n");
    AddHeadlines();
    if (!simulation_.warnings().empty()) page_ += "<h2>Warnings</h2>\n<ul>\n";
    for (const std::string& warning : simulation_.warnings()) {
      StrAppend(&page_, "<li>", AsHtmlText(warning), "</li>\n");
    }
    if (!simulation_.warnings().empty()) page_ += "</ul>\n";
    if (!simulation_.dates().empty()) {
      AddRiders();
      AddDates();
      for (const RevenueTable& table : RevenueTables(simulation_)) AddRevenue(table);
    }
    return std::move(page_) + "</main>\n</html>\n";
  }

 private:
  static std::string Count(uint64_t count) { return WithThousands(StrCat(count)); }
  std::string Money(int64_t cents) const { return WithThousands(currency_.Format(Cents(cents))); }
  std::string Change(int64_t cents) const { return WithThousands(SignedAmount(cents, currency_)); }

  static std::string Bar(const char* kind, double size, double largest) {
    return absl::StrFormat(R"(<i class="%s" style="width:%.1f%%"></i>)", kind,
                           size > 0 ? std::max(100 * size / largest, 0.5) : 0);
  }

  void AddHeadlines() {
    const auto add = [&](const char* term, const std::string& figure, const std::string& note) {
      StrAppend(&page_, "<div><dt>", term, "</dt><dd>", figure, "<small>", note,
                "</small></dd></div>\n");
    };
    const auto add_riders = [&](const char* term, const v1::RiderChanges& changes) {
      const auto riders = static_cast<int64_t>(changes.rider_count());
      add(term, Count(riders) + (riders == 1 ? " rider" : " riders"),
          riders == 0 ? ""
                      : StrCat(Money(ShareOf(Cents(changes.change_cents()), 1, riders).value),
                               " on average, ", Money(changes.largest_cents()), " at most"));
    };
    const int64_t now = simulation_.current_cents();
    const int64_t draft = simulation_.draft_cents();
    page_ += "<dl>\n";
    add("Revenue now", Money(now), "");
    add("Under the draft", Money(draft), "");
    add("Change", Change(draft - now), PercentChange(now, draft));
    add_riders("Paying more", simulation_.paying_more());
    add_riders("Paying less", simulation_.paying_less());
    page_ += "</dl>\n";
  }

  void AddRiders() {
    const std::vector<RiderRow> rows = RiderRows(simulation_);
    uint64_t most = 0;
    for (const RiderRow& row : rows) most = std::max(most, row.riders);
    page_ += R"(<h2>What riders would pay</h2>
<section><table><thead><tr><th style="width:22%">Against now<td style="width:50%"><th>Riders
<th>Together</thead>
)";
    for (const RiderRow& row : rows) {
      const char* kind = row.change_cents > 0 ? "more" : (row.change_cents < 0 ? "less" : "now");
      StrAppend(&page_, "<tr><th>", row.label, "<td>", Bar(kind, row.riders, most), "<td>",
                Count(row.riders), "<td>", Change(row.change_cents), "\n");
    }
    page_ += "</table></section>\n";
  }

  void AddRevenue(const RevenueTable& table) {
    int64_t most = 0;
    for (const v1::SimulatedRevenue& row : table.rows) {
      most = std::max({most, row.current_cents(), row.draft_cents()});
    }
    StrAppend(&page_, "<h2>Revenue by ", table.subject, "</h2>\n", R"(<section><table><thead><tr>
<th style="width:22%">Id<td style="width:18%"><th style="width:10%">Trips<th>Now<th>Draft<th>Change
<th style="width:9%">%</thead>
)");
    for (const v1::SimulatedRevenue& row : table.rows) {
      const int64_t now = row.current_cents();
      const int64_t draft = row.draft_cents();
      StrAppend(&page_, "<tr><th>", AsHtmlText(row.key()), "<td>", Bar("now", now, most),
                Bar("draft", draft, most), "<td>", Count(row.current_trip_count()), "<td>",
                Money(now), "<td>", Money(draft), "<td>", Change(draft - now), "<td>",
                PercentChange(now, draft), "\n");
    }
    page_ += "</table></section>\n";
  }

  // The least of 1, 2, 5, 10, 20 and so on of which four reach `most`.
  static int64_t AxisStep(int64_t most) {
    for (int64_t power = 1;; power *= 10) {
      for (const int64_t step : {power, 2 * power, 5 * power}) {
        if (4 * step >= most) return step;
      }
    }
  }

  // A pair of bars for each day from the first with trips to the last.
  void AddDates() {
    constexpr double kLeft = 100;
    constexpr double kWidth = 820;
    constexpr double kBottom = 230;
    constexpr double kHeight = 220;
    constexpr int64_t kMaxLabels = 8;
    const auto& dates = simulation_.dates();
    const auto date_of = [](const auto& row) { return ParseDate(row.key()).value_or(Date()); };
    const Date first = date_of(dates[0]);
    const int64_t days = (date_of(dates[dates.size() - 1]) - first).count() + 1;
    int64_t most = 1;
    for (const auto& row : dates) most = std::max({most, row.current_cents(), row.draft_cents()});
    const int64_t step = AxisStep(most);
    const int64_t top = (most + step - 1) / step * step;
    const auto height = [&](int64_t cents) { return kHeight * std::max<int64_t>(cents, 0) / top; };
    const double slot = kWidth / days;
    const double bar = std::min(0.4 * slot, 40.0);

    StrAppend(&page_, "<h2>Revenue by travel date</h2>\n", kSimulationLegend, R"(
<section><svg viewBox="0 0 960 260" role="img" aria-label="Revenue by travel date">
)");
    for (int64_t cents = 0; cents <= top; cents += step) {
      const double y = kBottom - height(cents);
      absl::StrAppendFormat(&page_,
                            R"(<line x1="%g" x2="%g" y1="%g" y2="%g"/>)"
                            R"(<text x="%g" y="%g" text-anchor="end">%s</text>)",
                            kLeft, kLeft + kWidth, y, y, kLeft - 8, y + 4, Money(cents));
    }
    for (int64_t day = 0; day < days; day += (days + kMaxLabels - 1) / kMaxLabels) {
      absl::StrAppendFormat(&page_, R"(<text x="%g" y="%g" text-anchor="middle">%s</text>)",
                            kLeft + (day + 0.5) * slot, kBottom + 20,
                            FormatDate(first + Days(day)));
    }
    for (const v1::SimulatedRevenue& row : dates) {
      const double middle = kLeft + ((date_of(row) - first).count() + 0.5) * slot;
      const auto rect = [&](const char* kind, double x, int64_t cents) {
        return absl::StrFormat(R"(<rect class="%s" x="%g" y="%g" width="%g" height="%g"/>)", kind,
                               x, kBottom - height(cents), bar, height(cents));
      };
      StrAppend(&page_, "\n<g><title>", AsHtmlText(row.key()), ": ", Money(row.current_cents()),
                " now, ", Money(row.draft_cents()), " under the draft</title>",
                rect("now", middle - bar, row.current_cents()),
                rect("draft", middle, row.draft_cents()), "</g>");
    }
    page_ += "\n</svg></section>\n";
  }

  const v1::Simulation& simulation_;
  const Currency& currency_;
  std::string page_ = kSimulationHead;
};

}  // namespace

std::string SimulationPage(const v1::Simulation& simulation, const Currency& currency) {
  return SimulationPageWriter(simulation, currency).Write();
}

}  // namespace tapledger
