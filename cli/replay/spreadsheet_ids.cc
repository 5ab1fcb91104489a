#include "cli/replay/spreadsheet_ids.h"

#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "cli/framework/place_spellings.h"
#include "common/log.h"
#include "io/table_reader.h"

namespace tapledger {
namespace {

// A warning names so many cards, and only counts the rest.
constexpr size_t kMaxNamedCards = 10;

// The id without what a reader may not notice: letter case, accents however they are encoded,
// full-width forms, and a closing point or ".0".
std::string Likeness(string_view card) {
  // The plain letters of U+00C0 to U+00FF.
  constexpr string_view kPlain = "aaaaaaaceeeeiiiidnooooo*ouuuuytsaaaaaaaceeeeiiiidnooooo/ouuuuyty";
  const string_view id = absl::StripSuffix(Unpadded(card), ".");
  const auto low_bits = [&](size_t i) { return i < id.size() ? id[i] & 0x3F : 0; };
  std::string plain;
  for (size_t i = 0; i < id.size(); ++i) {
    if (id[i] == '\xC3') {
      plain += kPlain[low_bits(++i)];
    } else if (id[i] == '\xCC') {
      // A combining accent.
      ++i;
    } else if (id.substr(i, 2) == "\xEF\xBC" || id.substr(i, 2) == "\xEF\xBD") {
      plain += static_cast<char>(' ' + (low_bits(i + 1) & 1) * 0x40 + low_bits(i + 2));
      i += 2;
    } else {
      plain += id[i];
    }
  }
  return absl::AsciiStrToLower(plain);
}

}  // namespace

void WarnOfAlikeCards(const std::vector<Event>& events) {
  absl::flat_hash_set<string_view> seen;
  absl::flat_hash_map<std::string, size_t> first_rows;
  std::vector<std::string> named;
  size_t count = 0;
  for (const Event& event : events) {
    for (const string_view card : {string_view(event.card), string_view(event.other_card)}) {
      if (card.empty() || !seen.insert(card).second) continue;
      const auto [first, is_new] = first_rows.try_emplace(Likeness(card), event.row);
      // By their rows, as no log may hold a card's number.
      if (!is_new && ++count <= kMaxNamedCards) {
        named.push_back(StrCat("rows ", first->second, " and ", event.row));
      }
    }
  }
  if (count == 0) return;
  if (count > kMaxNamedCards) named.push_back(StrCat("and ", count - kMaxNamedCards, " more"));
  Log(Level::kWarning,
      "card ids that differ only in letter case, accents or a closing .0 are different cards",
      {{"rows", absl::StrJoin(named, ", ")}, {"remedy", "if they are one card, spell it one way"}});
}

void UnpadPlaces(const Session& session, std::vector<Event>& events) {
  PlaceSpellings spellings(session);
  for (Event& event : events) spellings.Unpad(*event.request);
}

}  // namespace tapledger
