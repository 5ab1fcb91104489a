#include "common/currency.h"

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/numbers.h"

namespace tapledger {
namespace {

// The codes of ISO 4217, by their number of decimals.
constexpr std::array<string_view, 5> kCodes = {
    "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF", "",
    "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BMD BND BOB BOV BRL BSD BTN BWP "
    "BYN BZD CAD CDF CHE CHF CHW CNY COP COU CRC CUC CUP CVE CZK DKK DOP DZD EGP ERN ETB EUR "
    "FJD FKP GBP GEL GHS GIP GMD GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IRR JMD KES KGS KHR "
    "KPW KYD KZT LAK LBP LKR LRD LSL MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MXV MYR "
    "MZN NAD NGN NIO NOK NPR NZD PAB PEN PGK PHP PKR PLN QAR RON RSD RUB SAR SBD SCR SDG SEK "
    "SGD SHP SLE SLL SOS SRD SSP STN SVC SYP SZL THB TJS TMT TOP TRY TTD TWD TZS UAH USD USN "
    "UYU UZS VED VES WST XCD XCG YER ZAR ZMW ZWG ZWL",
    "BHD IQD JOD KWD LYD OMR TND", "CLF UYW"};

// Those of which ten million of the smallest unit are worth no more than a few hundred euros.
constexpr string_view kOfSmallUnits =
    "AMD AOA ARS CDF COP CRC HUF IDR IQD IRR KHR KPW KZT LAK LBP LKR MGA MMK MNT MWK NGN PKR SDG "
    "SLL SOS SSP SYP TZS UZS VED VES VND YER";

// What people write for a currency beside its code, in lower case, and the codes that it fits.
constexpr std::array<std::pair<string_view, string_view>, 8> kSigns = {{
    {"€", "EUR"},
    {"euro", "EUR"},
    {"$", "ARS AUD CAD CLP COP HKD MXN NZD SGD TWD USD UYU"},
    {"£", "GBP"},
    {"¥", "CNY JPY"},
    {"￥", "CNY JPY"},
    {"円", "JPY"},
    {"₩", "KRW"},
}};

constexpr size_t kMaxWholeDigits = 12;

// The digits before the decimal mark, perhaps in groups of three.
std::optional<int64_t> WholePart(string_view text) {
  const std::vector<string_view> groups = absl::StrSplit(text, absl::ByAnyChar("., "));
  std::string digits;
  for (const string_view group : groups) {
    const bool sized = digits.empty() ? !group.empty() && group.size() <= 3 : group.size() == 3;
    if (!AllDigits(group) || (groups.size() > 1 && !sized)) return std::nullopt;
    StrAppend(&digits, group);
  }
  int64_t whole = 0;
  if (digits.size() > kMaxWholeDigits) return std::nullopt;
  if (!digits.empty() && !absl::SimpleAtoi(digits, &whole)) return std::nullopt;
  return whole;
}

// The digits after the decimal mark in the smallest unit, allowing for what binary floating point
// leaves behind: 8.199999999999999 is 8.20.
std::optional<int64_t> FractionPart(string_view digits, size_t decimals) {
  constexpr size_t kNoiseAfter = 9;
  const int64_t units = LeadingDigits(digits, decimals);
  const string_view rest = digits.substr(std::min(decimals, digits.size()), kNoiseAfter);
  if (rest.find_first_not_of('0') == string_view::npos) return units;
  if (rest == std::string(kNoiseAfter, '9')) return units + 1;
  return std::nullopt;
}

std::string WithoutSigns(const Currency& currency, string_view text) {
  std::string bare = absl::AsciiStrToLower(text);
  for (const auto& [sign, codes] : kSigns) {
    if (absl::StrContains(codes, currency.code)) absl::StrReplaceAll({{sign, ""}}, &bare);
  }
  return absl::StrReplaceAll(bare, {{absl::AsciiStrToLower(currency.code), ""},
                                    {"\u00A0", " "},
                                    {"\u202F", " "},
                                    {"\u2212", "-"}});
}

}  // namespace

absl::StatusOr<Currency> Currency::Of(string_view code) {
  const std::string upper = absl::AsciiStrToUpper(code);
  for (uint32_t decimals = 0; decimals < kCodes.size(); ++decimals) {
    for (const string_view known : absl::StrSplit(kCodes[decimals], ' ', absl::SkipEmpty())) {
      if (known == upper) return Currency{upper, decimals};
    }
  }
  return Invalid(Quoted(code), " is not an ISO 4217 currency code, such as EUR or USD");
}

int64_t Currency::scale() const { return absl::StrContains(kOfSmallUnits, code) ? 1000 : 1; }

int64_t Currency::whole() const {
  constexpr std::array<int64_t, kCodes.size()> kPowers = {1, 10, 100, 1000, 10'000};
  return kPowers.at(decimals);
}

absl::StatusOr<Cents> Currency::Parse(string_view text) const {
  const std::string bare = WithoutSigns(*this, text);
  string_view rest = absl::StripAsciiWhitespace(bare);
  const bool negative = absl::ConsumePrefix(&rest, "-");
  if (!negative) absl::ConsumePrefix(&rest, "+");
  rest = absl::StripAsciiWhitespace(rest);

  size_t mark = rest.find_last_of(".,");
  // Where there are no decimals, a mark before three digits parts thousands.
  if (decimals == 0 && !absl::StartsWith(rest, "0") && WholePart(rest)) mark = string_view::npos;
  const string_view before = rest.substr(0, mark);
  string_view after = mark == string_view::npos ? "" : rest.substr(mark + 1);
  if (after == "-") after = "";
  const bool mark_twice = mark != string_view::npos && absl::StrContains(before, rest[mark]);
  const std::optional<int64_t> wholes = WholePart(before);
  if (!wholes || mark_twice || !AllDigits(after) || (before.empty() && after.empty())) {
    return Invalid(Quoted(text), " is not an amount in ", code == "EUR" ? "euros" : code,
                   ", such as ", Format(Cents(820)));
  }
  const bool as_printed = decimals == 3 && mark != string_view::npos && rest[mark] == '.';
  if (after.size() == 3 && *wholes > 0 && before.size() <= 3 && !as_printed) {
    return Invalid(Quoted(text), " may hold thousands or decimals: write it with ",
                   decimals == 2 ? "two decimals" : StrCat("a point and ", decimals, " decimals"));
  }
  const std::optional<int64_t> fraction = FractionPart(after, decimals);
  if (!fraction) {
    return Invalid(Quoted(text), " holds a part of ",
                   decimals == 2 ? "a cent" : StrCat(Format(Cents(1)), " ", code));
  }
  const Cents amount(*wholes * whole() + *fraction);
  return negative ? -amount : amount;
}

std::string Currency::Format(Cents amount) const {
  if (decimals == 0) return StrCat(amount.value);
  const int64_t size = std::abs(amount.value);
  return absl::StrFormat("%s%d.%0*d", amount.value < 0 ? "-" : "", size / whole(),
                         static_cast<int>(decimals), size % whole());
}

std::string Currency::Format(Millionths rate) const {
  std::string text = absl::StrFormat("%d.%06d", rate.value / kMillion, rate.value % kMillion);
  const size_t shortest = text.size() - 6 + decimals;
  while (text.size() > shortest && text.back() == '0') text.pop_back();
  if (text.back() == '.') text.pop_back();
  return text;
}

}  // namespace tapledger
