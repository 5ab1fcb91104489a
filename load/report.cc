#include "load/report.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "common/version.h"

namespace tapledger {
namespace {

double TapsPerSecond(const LoadResult& result) {
  return result.seconds > 0 ? static_cast<double>(result.acknowledged) / result.seconds : 0;
}

std::string PercentileLine(string_view what, const Latencies& latencies) {
  return absl::StrFormat("%-8s p50 %.2f ms   p90 %.2f   p99 %.2f   p99.9 %.2f   max %.2f\n", what,
                         latencies.Percentile(50), latencies.Percentile(90),
                         latencies.Percentile(99), latencies.Percentile(99.9),
                         latencies.Percentile(100));
}

std::string StartText(const LoadResult& result) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::FromUnixMillis(UnixMillis(result.began)),
                          absl::UTCTimeZone());
}

// The flags that repeat the run, but for the server and the tariff.
std::string SettingsText(const LoadPlan& plan) {
  std::string text = absl::StrFormat("--cards %d --taps %d --seed %d --validators %d --batch %d",
                                     plan.cards, plan.taps, plan.seed, plan.validators, plan.batch);
  StrAppend(&text, plan.rate > 0 ? absl::StrFormat(" --rate %.0f", plan.rate)
                                 : StrCat(" --in-flight ", plan.in_flight));
  if (plan.query_rate > 0) absl::StrAppendFormat(&text, " --queries %.0f", plan.query_rate);
  return StrCat(text, plan.depot ? " --depot" : "", plan.check ? "" : " --no-check");
}

struct Series {
  const char* name;
  const char* colour;
  // Nothing is drawn for one that is not a number.
  std::vector<double> values;
};

// The next round number at or above `value`, of which quarters are round too.
double AxisTop(double value) {
  if (value <= 0) return 1;
  const double scale = std::pow(10, std::floor(std::log10(value)));
  for (const double step : {1.0, 1.2, 1.6, 2.0, 4.0, 6.0, 8.0}) {
    if (step * scale >= value) return step * scale;
  }
  return 10 * scale;
}

std::string Plot(string_view title, double slice_seconds, const std::vector<Series>& all) {
  constexpr double kLeft = 80;
  constexpr double kTop = 30;
  constexpr double kWidth = 700;
  constexpr double kHeight = 220;
  double highest = 0;
  for (const Series& series : all) {
    for (const double value : series.values) highest = std::max(highest, value);
  }
  const double top = AxisTop(highest);
  const double span = AxisTop(static_cast<double>(all.front().values.size()) * slice_seconds);
  std::string svg = absl::StrFormat(
      R"(<h2>%s</h2><svg viewBox="0 0 820 290" role="img" aria-label="%s">)", title, title);
  for (int quarter = 0; quarter <= 4; ++quarter) {
    const double y = kTop + kHeight * (4 - quarter) / 4;
    absl::StrAppendFormat(
        &svg,
        R"(<path d="M%g %gh%g" stroke="#ddd"/><text x="%g" y="%g" text-anchor="end">%.10g</text>)"
        R"(<text x="%g" y="%g" text-anchor="middle">%g s</text>)",
        kLeft, y, kWidth, kLeft - 8, y + 4, top * quarter / 4, kLeft + kWidth * quarter / 4,
        kTop + kHeight + 22, span * quarter / 4);
  }
  double legend = kLeft;
  for (const Series& series : all) {
    absl::StrAppendFormat(&svg, R"(<text x="%g" y="16" fill="%s">%s</text>)", legend, series.colour,
                          series.name);
    absl::StrAppendFormat(&svg, R"(<polyline fill="none" stroke="%s" stroke-width="2" points=")",
                          series.colour);
    std::string dots;
    for (size_t i = 0; i < series.values.size(); ++i) {
      if (std::isnan(series.values[i])) continue;
      const double second = (static_cast<double>(i) + 0.5) * slice_seconds;
      const double x = kLeft + kWidth * second / span;
      const double y = kTop + kHeight * (1 - series.values[i] / top);
      absl::StrAppendFormat(&svg, "%.1f,%.1f ", x, y);
      // A short run may be a single point, which makes no line.
      absl::StrAppendFormat(&dots, R"(<circle cx="%.1f" cy="%.1f" r="2.5" fill="%s"/>)", x, y,
                            series.colour);
    }
    StrAppend(&svg, "\"/>", dots);
    legend += 60;
  }
  return svg + "</svg>\n";
}

}  // namespace

std::string LoadText(const LoadPlan& plan, const LoadResult& result) {
  std::string text = absl::StrFormat(
      "%d generated taps of %d cards in %.2f s: %.0f a second, %d refused, %d sent again\n"
      "%d validators, up to %d taps a message, %s\n",
      result.acknowledged, plan.cards, result.seconds, TapsPerSecond(result), result.refused,
      result.resent, plan.validators, plan.batch,
      plan.rate > 0 ? absl::StrFormat("open loop at %g a second", plan.rate) : "closed loop");
  text += PercentileLine("taps", result.taps);
  if (result.queries.count() > 0) text += PercentileLine("queries", result.queries);
  if (result.cards_checked > 0) {
    absl::StrAppendFormat(&text, "checked every card: %d acknowledged taps missing, %d too many\n",
                          result.missing, result.surplus);
  }
  absl::StrAppendFormat(
      &text,
      "began    %s, by tapledger %s\nserver   %s, release %s, on %s\nsettings %s\ntariff   %s\n",
      StartText(result), Release(), Printable(plan.server), Printable(result.server_release),
      result.manual_clock ? "a manual clock" : "the wall clock", SettingsText(plan),
      plan.tariff.empty() ? "the built-in example" : Printable(plan.tariff));
  return text;
}

std::string LoadJson(const LoadPlan& plan, const LoadResult& result) {
  std::string json = absl::StrFormat(
      R"({"acknowledged":%d,"refused":%d,"resent":%d,"seconds":%.3f,"taps_per_second":%.0f,)"
      R"("longest_silence_ms":%.1f,"cards_checked":%d,"missing":%d,"surplus":%d,"queries":%d)",
      result.acknowledged, result.refused, result.resent, result.seconds, TapsPerSecond(result),
      result.longest_silence_ms, result.cards_checked, result.missing, result.surplus,
      result.queries.count());
  for (const auto& [name, percent] :
       {std::pair("p50", 50.0), {"p90", 90}, {"p99", 99}, {"p999", 99.9}, {"max", 100}}) {
    absl::StrAppendFormat(&json, R"(,"%s_ms":%.3f,"query_%s_ms":%.3f)", name,
                          result.taps.Percentile(percent), name,
                          result.queries.Percentile(percent));
  }
  absl::StrAppendFormat(
      &json,
      R"(,"began":"%s","release":"%s","server":%s,"server_release":%s,"manual_clock":%s,"settings":"%s","tariff":%s)",
      StartText(result), Release(), JsonString(plan.server), JsonString(result.server_release),
      result.manual_clock ? "true" : "false", SettingsText(plan), JsonString(plan.tariff));
  return json + "}\n";
}

std::string LoadHtml(const LoadPlan& plan, const LoadResult& result) {
  Series rate{"taps", "#1f5fa8"};
  Series median{"p50", "#1f5fa8"};
  Series tail{"p99", "#c2410c"};
  const double slice_seconds = result.series.slice_seconds();
  for (size_t i = 0; i < result.series.slices().size(); ++i) {
    const Latencies& slice = result.series.slices()[i];
    const double lasted = result.seconds - static_cast<double>(i) * slice_seconds;
    // A last slice that has hardly begun says nothing.
    if (i > 0 && lasted < slice_seconds / 2) break;
    rate.values.push_back(static_cast<double>(slice.count()) / std::min(lasted, slice_seconds));
    median.values.push_back(slice.count() > 0 ? slice.Percentile(50) : NAN);
    tail.values.push_back(slice.count() > 0 ? slice.Percentile(99) : NAN);
  }
  return StrCat(
      R"(<!doctype html><html lang="en"><meta charset="utf-8"><title>tapledger load</title>)"
      R"(<meta name="viewport" content="width=device-width"><style>body{font:15px system-ui,sans-serif;)"
      R"(max-width:860px;margin:2em auto;padding:0 1em}pre{overflow:auto}svg{font-size:13px}</style>)"
      "\n<h1>tapledger load</h1><pre>",
      absl::StrReplaceAll(LoadText(plan, result), {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}}),
      "</pre>\n", Plot("Taps acknowledged a second", slice_seconds, {rate}),
      Plot("Latency in milliseconds", slice_seconds, {median, tail}), "</html>\n");
}

}  // namespace tapledger
