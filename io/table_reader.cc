#include "io/table_reader.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/log.h"
#include "common/numbers.h"

namespace tapledger {
namespace {

// Drops what nobody can see, and the ="..." that keeps a spreadsheet from changing a value.
void Tidy(std::string& field) {
  field = ToUtf8(std::move(field));
  string_view text = field;
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    text = absl::StripAsciiWhitespace(text);
    for (const string_view blank : {"\u00A0", "\u200B", "\uFEFF"}) {
      text = absl::StripSuffix(absl::StripPrefix(text, blank), blank);
    }
  }
  if (text.size() >= 3 && absl::StartsWith(text, "=\"") && text.find('"', 2) == text.size() - 1) {
    text = text.substr(2, text.size() - 3);
  }
  if (text.size() != field.size()) field = std::string(text);
}

enum class Split { kWhole, kInsideQuotes, kTextAfterQuotes, kTooManyColumns };

// Reads the quoted field that starts `rest`, and leaves `rest` just after it.
bool ReadQuoted(string_view& rest, std::string& field) {
  while (absl::ConsumePrefix(&rest, "\"")) {
    const size_t close = rest.find('"');
    if (close == string_view::npos) return false;
    StrAppend(&field, rest.substr(0, close));
    rest.remove_prefix(close + 1);
    if (absl::StartsWith(rest, "\"")) field += '"';
  }
  return true;
}

Split SplitFields(string_view rest, char separator, std::vector<std::string>& fields) {
  fields.clear();
  while (true) {
    if (fields.size() == TableReader::kMaxColumns) return Split::kTooManyColumns;
    std::string& field = fields.emplace_back();
    while (absl::ConsumePrefix(&rest, " ")) {
    }
    const bool quoted = absl::StartsWith(rest, "\"");
    if (quoted && !ReadQuoted(rest, field)) return Split::kInsideQuotes;
    const size_t end = rest.find(separator);
    const string_view plain = rest.substr(0, end);
    if (quoted && !absl::StripAsciiWhitespace(plain).empty()) return Split::kTextAfterQuotes;
    if (!quoted) field.assign(plain.data(), plain.size());
    Tidy(field);
    if (end == string_view::npos) return Split::kWhole;
    rest.remove_prefix(end + 1);
  }
}

std::string TooManyColumns() {
  return StrCat("the row is over the limit of ", TableReader::kMaxColumns, " columns");
}

std::vector<size_t> Matches(const std::vector<std::string>& header, string_view spellings) {
  for (const string_view spelling : absl::StrSplit(spellings, '|')) {
    std::vector<size_t> found;
    for (size_t i = 0; i < header.size(); ++i) {
      if (Folded(header[i]) == Folded(spelling)) found.push_back(i);
    }
    if (!found.empty()) return found;
  }
  return {};
}

// "3.528E+15", as a spreadsheet shows a long number.
bool IsScientific(string_view text) {
  const size_t exponent = text.find_first_of("Ee");
  return exponent != string_view::npos && absl::StartsWith(text.substr(exponent + 1), "+") &&
         ParseDecimal(text).ok();
}

// Nearly any bytes can be read as Windows-1252. What gives a wrong guess away is a byte that it
// leaves undefined, an accented letter in UTF-8, or a run of accents as another script makes.
bool LooksLikeWindows1252(string_view text) {
  constexpr int kLongestRun = 3;
  if (text.find_first_of("\x81\x8D\x8F\x90\x9D") != string_view::npos) return false;
  int run = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    run = absl::ascii_isascii(text[i]) ? 0 : run + 1;
    if (run > kLongestRun || (text[i] == '\xC3' && IsUtf8(text.substr(i, 2)))) return false;
  }
  return true;
}

}  // namespace

void LogFileWarning(string_view where, string_view cause) {
  Log(Level::kWarning, cause, {{"file", std::string(where)}});
}

string_view Unpadded(string_view id) {
  const size_t mark = id.find_first_not_of("0123456789");
  const bool padded = mark != string_view::npos && mark > 0 && mark + 1 < id.size() &&
                      (id[mark] == '.' || id[mark] == ',') &&
                      id.find_first_not_of('0', mark + 1) == string_view::npos;
  return padded ? id.substr(0, mark) : id;
}

absl::Status CheckLineCount(OwnedSource source, string_view name, size_t max_lines) {
  const OwnedSource text = DecodeText(std::move(source));
  size_t lines = 0;
  char last = '\n';
  while (true) {
    const absl::StatusOr<string_view> piece = text->Next();
    if (!piece.ok())
      return Invalid(name, ":", lines + (last == '\n' ? 1 : 0), ": ", piece.status().message());
    if (piece->empty()) return absl::OkStatus();
    for (const char c : *piece) {
      // A line is counted at its first byte.
      if (last == '\n' || (last == '\r' && c != '\n')) ++lines;
      last = c;
    }
    if (lines > max_lines)
      return Invalid(name, ": the table is over the limit of ", max_lines, " lines");
  }
}

absl::StatusOr<TableReader> TableReader::Open(OwnedSource source, std::string name,
                                              const std::vector<string_view>& required) {
  TableReader reader;
  reader.source_ = DecodeText(std::move(source));
  reader.name_ = std::move(name);
  TL_RETURN_IF_ERROR(reader.FindHeader(required));
  return reader;
}

absl::StatusOr<TableReader> TableReader::OpenPath(const std::string& path,
                                                  const std::vector<string_view>& required) {
  TL_ASSIGN_OR_RETURN(OwnedSource source, OpenFile(path));
  return Open(std::move(source), path, required);
}

absl::Status TableReader::FindHeader(const std::vector<string_view>& required) {
  std::vector<string_view> fewest_missing = required;
  size_t nearest_line = 1;
  for (row_line_ = 1; row_line_ <= kMaxTitleLines + 1; ++row_line_) {
    row_.clear();
    if (!ReadLine(row_)) break;
    for (const char separator : {',', ';', '\t', '|'}) {
      const Split split = SplitFields(row_, separator, header_);
      if (split == Split::kTooManyColumns) return Invalid(Where(), ": ", TooManyColumns());
      if (split != Split::kWhole) continue;
      std::vector<string_view> missing = required;
      std::erase_if(missing, [&](string_view name) { return !Matches(header_, name).empty(); });
      separator_ = separator;
      if (missing.empty()) return absl::OkStatus();
      if (missing.size() < fewest_missing.size()) {
        fewest_missing = missing;
        nearest_line = row_line_;
      }
    }
  }
  TL_RETURN_IF_ERROR(status_);
  if (lines_read_ == 0) return Invalid(name_, ":1: the file is empty");
  return Invalid(name_, ":", nearest_line, ": the header has no column ",
                 absl::StrReplaceAll(absl::StrJoin(fewest_missing, ", and no "), {{"|", " or "}}));
}

TableReader::Column TableReader::Find(string_view spellings) {
  const std::vector<size_t> found = Matches(header_, spellings);
  if (found.empty()) return {};
  if (found.size() > 1) Fail(StrCat("the header has column ", Quoted(header_[found[0]]), " twice"));
  return {found[0]};
}

bool TableReader::Fail(string_view cause) {
  status_.Update(Invalid(Where(), ": ", cause));
  return false;
}

// Adds the next line to `line`, without its end.
bool TableReader::ReadLine(std::string& line) {
  for (bool any = false;;) {
    if (unread_.empty()) {
      const absl::StatusOr<string_view> piece = source_->Next();
      if (!piece.ok()) return Fail(piece.status().message());
      unread_ = *piece;
      if (unread_.empty()) {
        lines_read_ += any ? 1 : 0;
        return any;
      }
    }
    if (std::exchange(after_carriage_return_, false) && absl::ConsumePrefix(&unread_, "\n")) {
      continue;
    }
    const size_t end = std::find_if(unread_.begin(), unread_.end(),
                                    [](char c) { return c == '\n' || c == '\r' || c == '\0'; }) -
                       unread_.begin();
    line.append(unread_.data(), end);
    any = true;
    unread_.remove_prefix(end);
    if (line.size() > kMaxRowBytes) {
      return Fail(StrCat("the row is over the limit of ", kMaxRowBytes, " bytes"));
    }
    if (unread_.empty()) continue;
    if (unread_[0] == '\0') return Fail("this is not a text file: save it as CSV");
    after_carriage_return_ = unread_[0] == '\r';
    unread_.remove_prefix(1);
    ++lines_read_;
    return true;
  }
}

void TableReader::CheckEncoding() {
  const auto is_ascii = [](char c) { return absl::ascii_isascii(c); };
  if (encodings_.warned || std::all_of(row_.begin(), row_.end(), is_ascii)) return;
  const bool utf8 = IsUtf8(row_);
  (utf8 ? encodings_.utf8 : encodings_.windows) = true;
  const bool undefined = !utf8 && !LooksLikeWindows1252(row_);
  if (!undefined && !(encodings_.utf8 && encodings_.windows)) return;
  encodings_.warned = true;
  warn_(Where(), StrCat(undefined ? "this row has bytes that are neither UTF-8 nor Windows-1252"
                                  : "the file is UTF-8 in some rows and not in others",
                        ", so names and ids may be misread: save it in the UTF-8 encoding"));
}

bool TableReader::Next() {
  row_status_ = absl::OkStatus();
  const auto filled = [](const std::string& field) { return !field.empty(); };
  do {
    row_.clear();
    row_line_ = lines_read_ + 1;
    if (!status_.ok() || !ReadLine(row_)) return false;
    Split split = SplitFields(row_, separator_, fields_);
    while (split == Split::kInsideQuotes) {
      const size_t known = row_.size();
      row_ += '\n';
      if (!ReadLine(row_)) return Fail("a quote opens here and never closes");
      if (row_.find('"', known) == std::string::npos) continue;
      // The new line alone says whether the row ends here. Splitting all of the row again for each
      // of its lines would take quadratic time.
      split = SplitFields('"' + row_.substr(known), separator_, fields_);
      if (split != Split::kInsideQuotes) split = SplitFields(row_, separator_, fields_);
    }
    if (split == Split::kTooManyColumns) return Fail(TooManyColumns());
    if (split == Split::kTextAfterQuotes) return Fail("a value goes on after its closing quote");
  } while (std::none_of(fields_.begin(), fields_.end(), filled));
  CheckEncoding();

  for (size_t i = 0; i < fields_.size(); ++i) {
    if (fields_[i].size() > kMaxFieldBytes) {
      return Fail(StrCat("a value is over the limit of ", kMaxFieldBytes, " bytes"));
    }
    if (i >= header_.size() && filled(fields_[i])) {
      Reject(StrCat("the row has ", fields_.size(), " values and the header ", header_.size(),
                    ": put quotes around a value that holds the separator"));
    }
  }
  return true;
}

void TableReader::Reject(string_view cause) { row_status_.Update(Invalid(Where(), ": ", cause)); }

void TableReader::Reject(Column column, string_view cause) {
  if (!column.index) return Reject(cause);
  Reject(StrCat("column ", Printable(header_[*column.index]), ": ", cause));
}

const std::string& TableReader::Text(Column column) const {
  static const std::string* const kNothing = new std::string();
  return column.index && *column.index < fields_.size() ? fields_[*column.index] : *kNothing;
}

const std::string& TableReader::Needed(Column column) {
  if (Text(column).empty()) Reject(column, "a value is needed");
  return Id(column);
}

const std::string& TableReader::Id(Column column) {
  if (IsScientific(Text(column))) {
    Reject(column, StrCat(Quoted(Text(column)), " is a number whose digits a spreadsheet dropped: ",
                          "save the column as text from the original"));
  }
  return Text(column);
}

template <typename T, typename Parse>
T TableReader::Parsed(Column column, Parse parse) {
  if (Text(column).empty()) return T{};
  return Checked<T>(column, parse(Text(column)));
}

int64_t TableReader::Whole(Column column) { return Parsed<int64_t>(column, ParseWhole); }
double TableReader::Decimal(Column column) { return Parsed<double>(column, ParseDecimal); }

Cents TableReader::Amount(Column column, const Currency& currency) {
  return Parsed<Cents>(column, [&](string_view text) { return currency.Parse(text); });
}

bool TableReader::Flag(Column column) {
  return Parsed<bool>(column, [](string_view text) -> absl::StatusOr<bool> {
    const std::string word = absl::AsciiStrToLower(text);
    if (word == "true" || word == "1" || word == "waar" || word == "yes") return true;
    if (word == "false" || word == "0" || word == "onwaar" || word == "no") return false;
    return Invalid(Quoted(text), " is neither true nor false");
  });
}

}  // namespace tapledger
