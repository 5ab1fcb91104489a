#include "server/tariff_files/gtfs/gtfs_folder.h"

#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"

namespace tapledger {
namespace {

// What is read of a feed is kept in memory, so each table has a limit by what it lists.
size_t MaxLinesOf(string_view table) {
  if (table == "stop_times.txt" || table == "shapes.txt") return 60'000'000;
  for (const string_view it : {"trips.txt", "calendar_dates.txt", "stop_areas.txt",
                               "fare_rules.txt", "fare_leg_rules.txt", "fare_products.txt"}) {
    if (table == it) return 10'000'000;
  }
  return 2'000'000;
}

}  // namespace

absl::StatusOr<GtfsFolder> GtfsFolder::Find(const FileSet& files) {
  std::vector<std::string> feeds = files.Names();
  std::erase_if(feeds, [](const std::string& name) {
    for (const string_view place : {"gtfs", "bus"}) {
      string_view rest = name;
      if (!absl::ConsumePrefix(&rest, place)) continue;
      return rest != "/routes.txt" && rest != ".zip" &&
             !(absl::StartsWith(rest, "/") && name.ends_with(".zip"));
    }
    return true;
  });
  if (feeds.empty()) {
    return Invalid(files.Shown("bus/routes.txt"),
                   ": no such file, nor one in gtfs/, and no zipped feed either");
  }
  const std::string place = feeds[0].starts_with("bus") ? "bus" : "gtfs";
  if (feeds.size() > 1) {
    return Invalid(files.Shown(place),
                   ": keep only one of these GTFS feeds: ", absl::StrJoin(feeds, ", "));
  }
  GtfsFolder folder;
  folder.files_ = &files;
  folder.prefix_ = place + "/";
  folder.shown_ = files.Shown(folder.prefix_);
  if (!feeds[0].ends_with(".zip")) return folder;

  TL_ASSIGN_OR_RETURN(std::string bytes, files.Read(feeds[0]));
  TL_RETURN_IF_ERROR(folder.TakeZip(std::move(bytes), files.Shown(feeds[0])));
  return folder;
}

absl::StatusOr<GtfsFolder> GtfsFolder::OpenPath(const std::string& path) {
  constexpr size_t kMaxZipBytes = size_t{2} << 30;
  GtfsFolder folder;
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) {
    TL_ASSIGN_OR_RETURN(std::string bytes, ReadFile(path, kMaxZipBytes));
    TL_RETURN_IF_ERROR(folder.TakeZip(std::move(bytes), path));
    return folder;
  }
  TL_ASSIGN_OR_RETURN(FileSet files, FileSet::FromFolder(path));
  folder.own_files_ = std::make_unique<FileSet>(std::move(files));
  folder.files_ = folder.own_files_.get();
  folder.shown_ = folder.files_->Shown("");
  return folder;
}

absl::Status GtfsFolder::TakeZip(std::string bytes, const std::string& shown) {
  shown_ = shown + "/";
  zip_bytes_ = std::make_unique<std::string>(std::move(bytes));
  absl::StatusOr<ZipArchive> zip = ZipArchive::Open(*zip_bytes_);
  if (!zip.ok()) return Within(shown, zip.status());
  for (const std::string& name : zip->Names()) {
    entries_.emplace(name.substr(name.find_last_of("/\\") + 1), name);
  }
  zip_ = *std::move(zip);
  return absl::OkStatus();
}

bool GtfsFolder::Has(const std::string& table) const {
  return zip_ ? entries_.contains(table) : files_->Has(prefix_ + table);
}

absl::StatusOr<OwnedSource> GtfsFolder::OpenSource(const std::string& table) const {
  return zip_ ? zip_->OpenEntry(entries_.at(table)) : files_->Open(prefix_ + table);
}

bool GtfsFolder::IsBlank(const std::string& table) const {
  constexpr size_t kLongestBlank = 4096;
  absl::StatusOr<OwnedSource> source = OpenSource(table);
  if (!source.ok()) return false;
  const absl::StatusOr<std::string> text = ReadAll(*DecodeText(*std::move(source)), kLongestBlank);
  return text.ok() && absl::StripAsciiWhitespace(*text).empty();
}

absl::StatusOr<TableReader> GtfsFolder::Open(const std::string& table,
                                             const std::vector<string_view>& required) const {
  if (!Has(table)) return absl::NotFoundError(StrCat(Shown(table), ": no such file"));
  TL_ASSIGN_OR_RETURN(OwnedSource source, OpenSource(table));
  TL_RETURN_IF_ERROR(CheckLineCount(std::move(source), Shown(table), MaxLinesOf(table)));
  TL_ASSIGN_OR_RETURN(source, OpenSource(table));
  return TableReader::Open(std::move(source), Shown(table), required);
}

}  // namespace tapledger
