#include "audit/station_names.h"

#include <algorithm>
#include <iterator>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace tapledger {
namespace {

using Words = std::span<const std::string>;

// No station has more, and matching tries many ways through them.
constexpr size_t kMaxWords = 10;

bool IsAnyOf(string_view word, string_view list) {
  return absl::StrContains(list, StrCat(" ", word, " "));
}

bool IsParticle(string_view word) { return IsAnyOf(word, " aan de den der het op s t v van "); }

// Words that come and go as a station is renamed.
bool IsSuffix(string_view word) { return IsAnyOf(word, " airport c centr centraal central ctr "); }

// In lower case, without accents or punctuation, and with "Haag(Den)" as "den", "haag".
std::vector<std::string> WordsOf(string_view name) {
  std::string text = absl::AsciiStrToLower(name);
  if (const size_t bracket = text.rfind('('); bracket != std::string::npos) {
    if (IsParticle(Folded(text.substr(bracket)))) {
      text = StrCat(text.substr(bracket), " ", text.substr(0, bracket));
    }
  }
  text = absl::StrReplaceAll(text, {{"ä", "a"},
                                    {"â", "a"},
                                    {"à", "a"},
                                    {"á", "a"},
                                    {"é", "e"},
                                    {"è", "e"},
                                    {"ë", "e"},
                                    {"ê", "e"},
                                    {"ï", "i"},
                                    {"î", "i"},
                                    {"ö", "o"},
                                    {"ô", "o"},
                                    {"ó", "o"},
                                    {"ü", "u"},
                                    {"û", "u"},
                                    {"ú", "u"},
                                    {"ß", "ss"},
                                    {"c.s.", " cs "},
                                    {"den bosch", " s hertogenbosch "},
                                    {"gravenhage", " den haag "}});
  std::vector<std::string> words;
  for (const string_view part : absl::StrSplit(text, absl::ByAnyChar(" -./,()"))) {
    std::string word = Folded(part);
    if (word == "den" && words == std::vector<std::string>{"s"}) words.clear();
    if (word.empty() || word == "station" || (word == "ns" && !words.empty())) continue;
    words.push_back(word == "cs" ? "centraal" : word);
  }
  return words;
}

// Whether `part` starts as `word` does and has only letters of it, in order: "rdam", "centr".
bool IsShortFor(string_view part, string_view word) {
  if (part[0] != word[0]) return false;
  size_t matched = 0;
  for (const char letter : word) {
    if (matched < part.size() && part[matched] == letter) ++matched;
  }
  return matched == part.size();
}

// Whether each word of `brief` stands for a word of `full`, or is the initials of several, as "hs"
// and "noi" are. Particles may be left out. Unless `shortened`, other words must be whole.
bool StandsFor(Words brief, Words full, bool shortened) {
  if (full.empty()) return brief.empty();
  if (IsParticle(full[0]) && StandsFor(brief, full.subspan(1), shortened)) return true;
  if (brief.empty()) return false;
  const std::string& word = brief[0];
  if ((shortened ? IsShortFor(word, full[0]) : word == full[0]) &&
      StandsFor(brief.subspan(1), full.subspan(1), shortened)) {
    return true;
  }
  if (full.size() > 1 && word == full[0] + full[1] &&
      StandsFor(brief.subspan(1), full.subspan(2), shortened)) {
    return true;
  }
  const auto starts = [](char initial, const std::string& whole) { return whole[0] == initial; };
  return word.size() > 1 && word.size() <= full.size() &&
         std::equal(word.begin(), word.end(), full.begin(), starts) &&
         StandsFor(brief.subspan(1), full.subspan(word.size()), shortened);
}

// A lone word has no other to confirm it, and "Ede" must not pass for Enschede. It has to be cut
// off, or have lost only vowels, or show by an apostrophe that letters are missing.
bool IsSafeAlone(string_view written, const std::string& word, const std::string& whole) {
  const auto consonants = [](std::string text) {
    std::erase_if(text, [](char letter) { return absl::StrContains("aeiou", letter); });
    return text;
  };
  const bool marked =
      written.find_first_of("'.") != string_view::npos || absl::StrContains(written, "\u2019");
  return marked ||
         (word.size() >= 4 && (whole.starts_with(word) || consonants(word) == consonants(whole)));
}

Words WithoutSuffix(Words words) {
  return words.size() > 1 && IsSuffix(words.back()) ? words.first(words.size() - 1) : words;
}

bool Fits(string_view written, Words words, Words name) {
  if (words.empty() || name.empty() || words.size() > kMaxWords || name.size() > kMaxWords) {
    return false;
  }
  if (StandsFor(name, words, /*shortened=*/false)) return true;
  const std::string& whole = WithoutSuffix(name).back();
  return StandsFor(words, name, /*shortened=*/true) &&
         (WithoutSuffix(words).size() > 1 || words[0] == whole ||
          IsSafeAlone(written, words[0], whole));
}

// Whether the words are the end of the name, as "Sloterdijk" is, or two or more at its start. One
// at its start would be the town.
bool IsPartOfName(Words words, Words name) {
  const auto plain = [](Words all) {
    std::vector<std::string> kept;
    std::ranges::remove_copy_if(all, std::back_inserter(kept), IsParticle);
    return kept;
  };
  const std::vector<std::string> part = plain(words);
  const std::vector<std::string> whole = plain(name);
  if (part.empty() || part.size() >= whole.size() || IsSuffix(part[0])) return false;
  return std::equal(part.rbegin(), part.rend(), whole.rbegin()) ||
         (part.size() > 1 && std::equal(part.begin(), part.end(), whole.begin()));
}

}  // namespace

StationNames::StationNames(const std::vector<Station>& stations) {
  // A station's full name goes before another's short one, and that before a code.
  constexpr size_t kMaxNames = 4;
  for (size_t rank = 0; rank <= kMaxNames; ++rank) {
    for (const Station& station : stations) {
      if (rank == kMaxNames) codes_by_name_.emplace(Folded(station.code), station.code);
      if (rank >= station.names.size()) continue;
      const std::vector<std::string> words = WordsOf(station.names[rank]);
      codes_by_name_.emplace(Folded(station.names[rank]), station.code);
      codes_by_name_.emplace(absl::StrJoin(words, ""), station.code);
      if (rank == 0) entries_.push_back({station.code, station.names[0], words});
    }
  }
  codes_by_name_.erase("");
}

absl::StatusOr<std::string> StationNames::CodeOf(string_view name) const {
  const std::vector<std::string> words = WordsOf(name);
  for (const std::string& key : {Folded(name), absl::StrJoin(words, "")}) {
    const auto found = codes_by_name_.find(key);
    if (found != codes_by_name_.end()) return found->second;
  }
  const auto fits = [&](int attempt, Words full) {
    // A whole word of one name weighs as much as the start of another.
    if (attempt == 0)
      return Fits(name, words, full) || (words.size() == 1 && IsPartOfName(words, full));
    return attempt == 1 ? Fits(name, WithoutSuffix(words), WithoutSuffix(full))
                        : IsPartOfName(words, full);
  };
  for (int attempt = 0; attempt < 3; ++attempt) {
    std::vector<const Entry*> fitting;
    for (const Entry& entry : entries_) {
      if (fits(attempt, entry.words)) fitting.push_back(&entry);
    }
    if (fitting.size() == 1) return fitting[0]->code;
    if (fitting.empty()) continue;
    return Invalid("station ", Quoted(name), " could be ", Quoted(fitting[0]->name), " or ",
                   Quoted(fitting[1]->name));
  }
  return Invalid("the tariff has no station ", Quoted(name));
}

bool MayBeOneStation(string_view a, string_view b) {
  if (Folded(a) == Folded(b)) return true;
  const std::vector<std::string> first = WordsOf(a);
  const std::vector<std::string> second = WordsOf(b);
  return Fits(a, first, second) || Fits(b, second, first);
}

}  // namespace tapledger
