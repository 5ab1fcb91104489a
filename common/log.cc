#include "common/log.h"

#include <array>
#include <atomic>
#include <cstdio>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"

namespace tapledger {
namespace {

std::atomic<Level> least_level = Level::kInfo;
std::atomic<bool> log_as_json = false;

}  // namespace

void ConfigureLog(Level least, bool json) {
  least_level = least;
  log_as_json = json;
}

void Log(Level level, string_view event,
         std::initializer_list<std::pair<string_view, std::string>> fields) {
  if (level < least_level) return;
  constexpr std::array kNames = {"info", "warning", "error"};
  const char* name = kNames[static_cast<size_t>(level)];
  const std::string time =
      absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::Now(), absl::UTCTimeZone());
  const bool json = log_as_json;
  std::string line = json ? absl::StrFormat(R"({"time":"%s","level":"%s","event":%s)", time, name,
                                            JsonString(event))
                          : StrCat(time, " ", name, " ", event);
  for (const auto& [key, value] : fields) {
    StrAppend(&line, json ? ",\"" : " ", key, json ? "\":" : "=", JsonString(value));
  }
  line += json ? "}\n" : "\n";
  // One call, so that the lines of two threads never mix.
  (void)std::fputs(line.c_str(), stderr);
}

}  // namespace tapledger
