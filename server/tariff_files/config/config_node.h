#pragma once

#include <google/protobuf/message.h>
#include <google/protobuf/text_format.h>

#include <string>
#include <vector>

#include "common/calendar.h"
#include "common/currency.h"
#include "common/units.h"
#include "server/tariff_files/findings.h"

namespace tapledger {

// A message of a text proto, read field by field. Each getter checks its value, notes a mistake
// with its line, and then gives zero, so that one pass finds them all.
class ConfigNode {
 public:
  using Lines = google::protobuf::TextFormat::ParseInfoTree;

  // All of these must outlive the node and its children.
  ConfigNode(const google::protobuf::Message& message, const Lines* lines, const std::string& file,
             Findings& findings)
      : message_(&message), lines_(lines), file_(&file), findings_(&findings) {}

  // For the amounts of this node, and of the children that it gives from now on.
  void set_currency(const Currency& currency) { currency_ = currency; }
  const Currency& currency() const { return currency_; }

  // Whether the file gives this field at all.
  bool Has(const char* field) const;
  // Notes a mistake if it does not.
  bool Require(const char* field) const;

  ConfigNode Child(const char* field) const;
  std::vector<ConfigNode> Children(const char* field) const;

  // These may be absent.
  std::string Text(const char* field) const;
  std::vector<std::string> Texts(const char* field) const;
  std::vector<std::string> LowerTexts(const char* field) const;
  bool Flag(const char* field) const;
  int NumberOrZero(const char* field, int least, int most) const;
  int EnumOrZero(const char* field) const;
  template <typename T>
  std::vector<T> Enums(const char* field) const {
    std::vector<T> values;
    for (const int number : EnumNumbers(field)) values.push_back(static_cast<T>(number));
    return values;
  }

  // These must be there.
  std::string Id(const char* field) const;
  int Number(const char* field, int least, int most) const;
  Cents Amount(const char* field) const;
  Millionths Rate(const char* field) const;
  Duration TimeOfDay(const char* field) const;
  template <typename T>
  T Enum(const char* field) const {
    if (EnumOrZero(field) == 0) Error(field, "a value is needed");
    return static_cast<T>(EnumOrZero(field));
  }

  // Notes a failure at that field, and gives the value or else zero.
  template <typename T>
  T Checked(const char* field, const absl::StatusOr<T>& value) const {
    if (!value.ok()) Error(field, value.status().message());
    return value.value_or(T{});
  }

  // "file:line".
  std::string Where(const char* field) const;
  void Error(const char* field, string_view cause) const;
  void Warn(const char* field, string_view cause) const;

 private:
  const google::protobuf::FieldDescriptor* Field(const char* name) const;
  ConfigNode Nested(const char* field, int index) const;
  std::vector<int> EnumNumbers(const char* field) const;
  int LineOf(const char* field, int index) const;

  const google::protobuf::Message* message_;
  const Lines* lines_;
  const std::string* file_;
  Findings* findings_;
  Currency currency_;
  // Where this message starts, which stands in for a field that is absent.
  int line_ = 1;
};

}  // namespace tapledger
