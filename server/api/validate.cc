#include "server/api/validate.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "common/bytes.h"
#include "common/errors.h"
#include "tapledger/v1/options.pb.h"

namespace tapledger {
namespace {

using google::protobuf::FieldDescriptor;

bool IsControl(char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7F; }

// Eight bytes at a time, as a tap has five ids.
bool HasControl(string_view text) {
  if (text.size() < 8) return std::any_of(text.begin(), text.end(), IsControl);
  constexpr uint64_t kOnes = 0x0101010101010101;
  uint64_t found = 0;
  for (size_t at = 0; at < text.size(); at += 8) {
    const uint64_t word = LoadBytes<uint64_t>(text.data() + std::min(at, text.size() - 8));
    // With one added, and less its top bit, a control character is at most 0x20.
    const uint64_t shifted = ((word & 0x7F * kOnes) + kOnes) & 0x7F * kOnes;
    found |= ~(shifted + 0x5F * kOnes) & ~word;
  }
  return (found & 0x80 * kOnes) != 0;
}

// Each of these returns what is wrong with a value, or an empty string.

std::string TextFault(const std::string& name, const std::string& text) {
  if (name.ends_with("card_id") || name == "card_ids") {
    const char* fault = IdFault(text);
    return fault != nullptr ? fault : "";
  }
  if (name.ends_with("_date") || name.ends_with("_dates")) {
    const absl::StatusOr<Date> date = ParseDate(text);
    if (date.ok() && FormatDate(*date) == text) return "";
    return StrCat(Quoted(text), " is not a date such as 2024-03-31");
  }
  const bool prose = name == "why" || name == "description" || name == "page_token";
  const size_t max = prose ? kMaxProseBytes : kMaxTextBytes;
  if (text.size() > max) return StrCat("is over ", max, " bytes");
  if (absl::StripAsciiWhitespace(text).empty()) return "is blank";
  const bool control = std::any_of(text.begin(), text.end(),
                                   [&](char c) { return IsControl(c) && !(prose && c == '\n'); });
  return control ? "holds a control character" : "";
}

std::string NumberFault(const std::string& name, int64_t number, const Currency& currency) {
  if (name.ends_with("_cents") && (number < 0 || Cents(number) > currency.max_amount())) {
    return StrCat(number, " is not from 0 to ", currency.max_amount().value, ", which is ",
                  currency.Format(currency.max_amount()), " ", currency.code);
  }
  if (name == "minutes" && (number < 0 || number > 10'000)) return "is not from 0 to 10000";
  return name == "page_size" && number < 0 ? "is below zero" : "";
}

// `index` is -1 for a field that does not repeat.
std::string ValueFault(const Proto& message, const FieldDescriptor* field, int index,
                       const Currency& currency) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  switch (field->type()) {
    case FieldDescriptor::TYPE_STRING:
      return TextFault(field->name(), index < 0
                                          ? reflection.GetString(message, field)
                                          : reflection.GetRepeatedString(message, field, index));
    case FieldDescriptor::TYPE_INT32:
      return NumberFault(field->name(), reflection.GetInt32(message, field), currency);
    case FieldDescriptor::TYPE_INT64:
      return NumberFault(field->name(), reflection.GetInt64(message, field), currency);
    case FieldDescriptor::TYPE_ENUM:
      return field->enum_type()->FindValueByNumber(reflection.GetEnumValue(message, field)) !=
                     nullptr
                 ? ""
                 : "is not a known value";
    default:
      return "";
  }
}

struct FieldFault {
  // Such as "services[2].calls[0].station".
  std::string path;
  std::string cause;
};

// The path is put together only on the way out of a fault, as an import has millions of fields.
std::optional<FieldFault> FindFault(const Proto& message, const Currency& currency) {
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  if (&type == Timestamp::descriptor()) {
    if (IsInRange(static_cast<const Timestamp&>(message))) return std::nullopt;
    return FieldFault{"", "is not a time in the years 1971 to 2199"};
  }
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  for (int f = 0; f < type.field_count(); ++f) {
    const FieldDescriptor* field = type.field(f);
    const bool repeats = field->is_repeated();
    const int count =
        repeats ? reflection.FieldSize(message, field) : int{reflection.HasField(message, field)};
    if (count == 0 && field->options().GetExtension(v1::required))
      return FieldFault{field->name(), "is needed"};
    if (count > kMaxItems)
      return FieldFault{field->name(), StrCat("has over ", kMaxItems, " items")};
    for (int i = 0; i < count; ++i) {
      const auto item = [&] {
        return repeats ? StrCat(field->name(), "[", i, "]") : field->name();
      };
      if (field->type() != FieldDescriptor::TYPE_MESSAGE) {
        std::string cause = ValueFault(message, field, repeats ? i : -1, currency);
        if (!cause.empty()) return FieldFault{item(), std::move(cause)};
      } else if (std::optional<FieldFault> fault =
                     FindFault(repeats ? reflection.GetRepeatedMessage(message, field, i)
                                       : reflection.GetMessage(message, field),
                               currency)) {
        fault->path = StrCat(item(), fault->path.empty() ? "" : ".", fault->path);
        return fault;
      }
    }
  }
  return std::nullopt;
}

}  // namespace

absl::Status InvalidField(string_view field, string_view cause) {
  return Failure(absl::StatusCode::kInvalidArgument, "invalid_field", StrCat(field, ": ", cause));
}

const char* IdFault(string_view id) {
  if (id.empty()) return "is needed";
  if (id.size() > kMaxIdBytes) return "is over 64 bytes";
  if (id.front() == ' ' || id.back() == ' ') return "starts or ends with a space";
  return HasControl(id) ? "holds a control character" : nullptr;
}

absl::Status Validate(const Proto& request, const Currency& currency) {
  const std::optional<FieldFault> fault = FindFault(request, currency);
  return fault ? InvalidField(fault->path, fault->cause) : absl::OkStatus();
}

}  // namespace tapledger
