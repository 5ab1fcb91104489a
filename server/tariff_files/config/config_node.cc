#include "server/tariff_files/config/config_node.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/check.h"
#include "common/currency.h"
#include "common/numbers.h"

namespace tapledger {

const google::protobuf::FieldDescriptor* ConfigNode::Field(const char* name) const {
  const auto* field = message_->GetDescriptor()->FindFieldByName(name);
  TL_CHECK(field != nullptr);
  return field;
}

int ConfigNode::LineOf(const char* field, int index) const {
  if (lines_ == nullptr) return 0;
  return lines_->GetLocation(Field(field), Field(field)->is_repeated() ? index : -1).line + 1;
}

std::string ConfigNode::Where(const char* field) const {
  return StrCat(*file_, ":", Has(field) ? LineOf(field, 0) : line_);
}

void ConfigNode::Error(const char* field, string_view cause) const {
  findings_->Error(Where(field), StrCat(field, ": ", cause));
}

void ConfigNode::Warn(const char* field, string_view cause) const {
  findings_->Warn(Where(field), StrCat(field, ": ", cause));
}

bool ConfigNode::Has(const char* field) const { return LineOf(field, 0) > 0; }

bool ConfigNode::Require(const char* field) const {
  if (!Has(field)) Error(field, "a value is needed");
  return Has(field);
}

ConfigNode ConfigNode::Nested(const char* field, int index) const {
  const auto& reflection = *message_->GetReflection();
  ConfigNode child = *this;
  child.message_ = index < 0 ? &reflection.GetMessage(*message_, Field(field))
                             : &reflection.GetRepeatedMessage(*message_, Field(field), index);
  child.lines_ = lines_ != nullptr ? lines_->GetTreeForNested(Field(field), index) : nullptr;
  child.line_ = std::max({line_, LineOf(field, 0), LineOf(field, index)});
  return child;
}

ConfigNode ConfigNode::Child(const char* field) const { return Nested(field, -1); }

std::vector<ConfigNode> ConfigNode::Children(const char* field) const {
  std::vector<ConfigNode> children;
  const int count = message_->GetReflection()->FieldSize(*message_, Field(field));
  children.reserve(count);
  for (int i = 0; i < count; ++i) children.push_back(Nested(field, i));
  return children;
}

std::string ConfigNode::Text(const char* field) const {
  return message_->GetReflection()->GetString(*message_, Field(field));
}

std::vector<std::string> ConfigNode::Texts(const char* field) const {
  const auto& reflection = *message_->GetReflection();
  std::vector<std::string> texts(reflection.FieldSize(*message_, Field(field)));
  for (int i = 0; i < std::ssize(texts); ++i) {
    texts[i] = reflection.GetRepeatedString(*message_, Field(field), i);
  }
  return texts;
}

std::vector<std::string> ConfigNode::LowerTexts(const char* field) const {
  std::vector<std::string> texts = Texts(field);
  for (std::string& text : texts) absl::AsciiStrToLower(&text);
  std::sort(texts.begin(), texts.end());
  return texts;
}

bool ConfigNode::Flag(const char* field) const {
  return message_->GetReflection()->GetBool(*message_, Field(field));
}

int ConfigNode::NumberOrZero(const char* field, int least, int most) const {
  const int number = message_->GetReflection()->GetInt32(*message_, Field(field));
  if (!Has(field) || (number >= least && number <= most)) return number;
  Error(field, StrCat(number, " is not from ", least, " to ", most));
  return 0;
}

int ConfigNode::Number(const char* field, int least, int most) const {
  return Require(field) ? NumberOrZero(field, least, most) : 0;
}

int ConfigNode::EnumOrZero(const char* field) const {
  const int number = message_->GetReflection()->GetEnumValue(*message_, Field(field));
  if (Field(field)->enum_type()->FindValueByNumber(number) != nullptr) return number;
  Error(field, StrCat(number, " is not a known value"));
  return 0;
}

std::vector<int> ConfigNode::EnumNumbers(const char* field) const {
  const auto& reflection = *message_->GetReflection();
  std::vector<int> numbers(reflection.FieldSize(*message_, Field(field)));
  for (int i = 0; i < std::ssize(numbers); ++i) {
    numbers[i] = reflection.GetRepeatedEnumValue(*message_, Field(field), i);
    if (numbers[i] == 0 || Field(field)->enum_type()->FindValueByNumber(numbers[i]) == nullptr) {
      Error(field, StrCat(numbers[i], " is not a known value"));
    }
  }
  return numbers;
}

std::string ConfigNode::Id(const char* field) const {
  std::string id = Text(field);
  const bool plain = std::all_of(id.begin(), id.end(), [](char c) {
    return absl::ascii_islower(c) || absl::ascii_isdigit(c) || c == '-' || c == '_';
  });
  if (Require(field) && (id.empty() || id.size() > 64 || !plain)) {
    Error(field, StrCat(Quoted(id), " is not 1 to 64 lower-case letters, digits, - and _"));
  }
  return id;
}

Cents ConfigNode::Amount(const char* field) const {
  if (!Require(field)) return {};
  const Cents amount = Checked(field, currency_.Parse(Text(field)));
  const Cents max = currency_.max_amount();
  if (amount < kNoCents || amount > max) {
    Error(field, StrCat("not from ", currency_.Format(kNoCents), " to ", currency_.Format(max)));
  }
  return amount;
}

Millionths ConfigNode::Rate(const char* field) const {
  return Require(field) ? Checked(field, ParseRate(Text(field))) : Millionths();
}

Duration ConfigNode::TimeOfDay(const char* field) const {
  return Require(field) ? Checked(field, ParseTimeOfDay(Text(field))) : Duration();
}

}  // namespace tapledger
