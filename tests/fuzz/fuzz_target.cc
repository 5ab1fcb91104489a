#include "tests/fuzz/fuzz_target.h"

#include <filesystem>
#include <iostream>
#include <utility>

#include "absl/strings/str_split.h"
#include "common/check.h"
#include "common/log.h"
#include "io/output.h"

namespace tapledger {
namespace {

void (*run_input)(string_view) = nullptr;
Seeds (*make_seeds)() = nullptr;

void WriteSeeds(const std::string& folder) {
  size_t number = 0;
  for (const std::string& seed : make_seeds())
    TL_CHECK(WriteFile(StrCat(folder, "/seed-", ++number), seed).ok());
}

}  // namespace

FuzzTarget::FuzzTarget(void (*run)(string_view), Seeds (*seeds)()) noexcept {
  run_input = run;
  make_seeds = seeds;
}

void MustBeOk(const absl::Status& status) {
  if (!status.ok()) std::cerr << status.message() << "\n";
  TL_CHECK(status.ok());
}

size_t TakeChoice(string_view& input, size_t count) {
  if (input.empty()) return 0;
  const auto byte = static_cast<unsigned char>(input.front());
  input.remove_prefix(1);
  return byte % count;
}

std::string WithChoice(size_t choice, string_view rest) {
  return StrCat(std::string(1, static_cast<char>(choice)), rest);
}

std::string Bundle(const FileSet& files) {
  std::string bundle;
  for (const std::string& name : files.Names())
    StrAppend(&bundle, "\f", name, "\n", files.Read(name).value());
  return bundle;
}

FileSet Unbundle(string_view input) {
  FileSet files;
  for (const string_view file : absl::StrSplit(input, '\f', absl::SkipEmpty())) {
    std::pair<std::string, std::string> parts = absl::StrSplit(file, absl::MaxSplits('\n', 1));
    files.Add(std::move(parts.first), std::move(parts.second));
  }
  return files;
}

std::string SourceFile(const std::string& path) {
  return ReadFile(StrCat(TAPLEDGER_ROOT, "/", path), size_t{1} << 20).value();
}

FileSet SourceFolder(const std::string& path) {
  return FileSet::FromFolder(StrCat(TAPLEDGER_ROOT, "/", path)).value();
}

const Calendar& FuzzCalendar() {
  static const Calendar kCalendar = Calendar::Make("Europe/Amsterdam", Hours(4)).value();
  return kCalendar;
}

}  // namespace tapledger

extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  tapledger::ConfigureLog(tapledger::Level::kNone, /*json=*/false);
  if (*argc > 1 && std::filesystem::is_directory((*argv)[1])) tapledger::WriteSeeds((*argv)[1]);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  tapledger::run_input({data, size});
  return 0;
}
