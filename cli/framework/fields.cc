#include "cli/framework/fields.h"

#include <google/protobuf/reflection.h>
#include <google/protobuf/text_format.h>
#include <google/protobuf/util/json_util.h>

#include <map>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "cli/framework/table.h"
#include "common/check.h"
#include "common/currency.h"
#include "common/numbers.h"
#include "io/output.h"

namespace tapledger {
namespace {

bool IsTime(const Field& field) { return field.message_type() == Timestamp::descriptor(); }
bool IsMoney(const Field& field) { return field.name().ends_with("_cents"); }
bool IsDate(const Field& field) { return field.name().ends_with("_date"); }

absl::Status SetNumber(Proto& message, const Field& field, const std::string& text,
                       const Locale& locale) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  if (IsMoney(field)) {
    TL_ASSIGN_OR_RETURN(const Cents amount, locale.currency.Parse(text));
    reflection.SetInt64(&message, &field, amount.value);
    return absl::OkStatus();
  }
  TL_ASSIGN_OR_RETURN(const int64_t number, ParseWhole(text));
  const bool wide = field.type() == Field::TYPE_UINT64;
  if (number < 0 || (!wide && number > INT32_MAX)) return Invalid(number, " is out of range");
  if (field.is_repeated()) {
    reflection.AddUInt64(&message, &field, number);
  } else if (wide) {
    reflection.SetUInt64(&message, &field, number);
  } else if (field.type() == Field::TYPE_UINT32) {
    reflection.SetUInt32(&message, &field, number);
  } else {
    reflection.SetInt32(&message, &field, static_cast<int32_t>(number));
  }
  return absl::OkStatus();
}

// Of a field that is neither a list of messages nor a message other than a time.
std::string FieldText(const Proto& message, const Field& field, const Locale& locale) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  if (field.is_repeated()) {
    std::vector<std::string> items(reflection.FieldSize(message, &field));
    for (int i = 0; i < std::ssize(items); ++i) {
      if (field.type() == Field::TYPE_STRING) {
        items[i] = Printable(reflection.GetRepeatedString(message, &field, i));
      } else if (IsMoney(field)) {
        items[i] = locale.currency.Format(Cents(reflection.GetRepeatedInt64(message, &field, i)));
      } else {
        google::protobuf::TextFormat::PrintFieldValueToString(message, &field, i, &items[i]);
      }
    }
    return absl::StrJoin(items, ", ");
  }
  if (IsMoney(field)) return locale.currency.Format(Cents(reflection.GetInt64(message, &field)));
  const bool count = field.type() == Field::TYPE_INT64 && field.name().ends_with("_count");
  if (!reflection.HasField(message, &field)) return count ? "0" : "";
  switch (field.type()) {
    case Field::TYPE_MESSAGE:
      return locale.calendar.Short(
          TimeOf(static_cast<const Timestamp&>(reflection.GetMessage(message, &field))));
    case Field::TYPE_STRING:
      return Printable(reflection.GetString(message, &field));
    case Field::TYPE_ENUM:
      return ShortName(field.enum_type(), reflection.GetEnumValue(message, &field));
    case Field::TYPE_BOOL:
      return "yes";
    case Field::TYPE_INT32:
      return StrCat(reflection.GetInt32(message, &field));
    case Field::TYPE_INT64:
      return StrCat(reflection.GetInt64(message, &field));
    case Field::TYPE_UINT32:
      return StrCat(reflection.GetUInt32(message, &field));
    case Field::TYPE_DOUBLE:
      return StrCat(reflection.GetDouble(message, &field));
    default:
      return StrCat(reflection.GetUInt64(message, &field));
  }
}

// The paths of the columns for a list of `type`: all its plain fields, unless it is too wide.
std::vector<std::string> ColumnsOf(const google::protobuf::Descriptor& type) {
  static const auto* const kChosen = new std::map<std::string, std::string>{
      {"Trip",
       "card_id check_in_time from_stop check_out_time to_stop operator_id status fare_cents"},
      {"Entry", "entry_number time kind debit credit amount_cents operator_id trip_number why"},
      {"Claim", "card_id claim_number kind state trip_time amount_cents decide_by_date arithmetic"},
      {"Offer",
       "claim.trip_time trip.from_stop claim.kind claim.stop claim.amount_cents claim.channel "
       "claim.last_date claim.arithmetic"},
      {"Adjustment",
       "card_id adjustment_number time kind state operator_id amount_cents trip_number "
       "other_card_id who why decided_by"},
      {"StaffAction", "time person identity method outcome card_ids details why"},
      {"ReviewTap", "review_number outcome tap.card_id tap.time tap.operator_id tap.stop reason"},
      {"RecordedTap",
       "tap.time tap.direction tap.operator_id tap.line tap.stop tap.device_id tap.sequence "
       "outcome received_time"},
      {"RetriedTap", "review_number result.outcome result.reason"}};
  if (const auto chosen = kChosen->find(type.name()); chosen != kChosen->end())
    return absl::StrSplit(chosen->second, ' ');
  std::vector<std::string> columns;
  for (int i = 0; i < type.field_count(); ++i) {
    if (type.field(i)->message_type() == nullptr || IsTime(*type.field(i)))
      columns.push_back(type.field(i)->name());
  }
  return columns;
}

std::string ListText(const Proto& message, const Field& list, const Locale& locale,
                     const std::string& indent) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  TextTable table;
  for (const std::string& path : ColumnsOf(*list.message_type())) {
    std::vector<std::string> cells;
    const Field* field = nullptr;
    for (int i = 0; i < reflection.FieldSize(message, &list); ++i) {
      const Proto* at = &reflection.GetRepeatedMessage(message, &list, i);
      field = nullptr;
      for (const string_view name : absl::StrSplit(path, '.')) {
        if (field != nullptr) at = &at->GetReflection()->GetMessage(*at, field);
        field = at->GetDescriptor()->FindFieldByName(std::string(name));
        TL_CHECK(field != nullptr);
      }
      cells.push_back(FieldText(*at, *field, locale));
    }
    if (field != nullptr) table.AddColumn(FlagName(*field), std::move(cells), IsMoney(*field));
  }
  return table.Text(indent);
}

std::string DescribeAt(const Proto& message, const Locale& locale, const std::string& indent) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  std::string text;
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const Field& field = *message.GetDescriptor()->field(i);
    const std::string label = StrCat(indent, FlagName(field), ":");
    if (field.name() == "warnings" && field.type() == Field::TYPE_STRING) {
      for (const std::string& it : reflection.GetRepeatedFieldRef<std::string>(message, &field)) {
        StrAppend(&text, indent, "warning: ", Printable(it), "\n");
      }
    } else if (field.message_type() == nullptr || IsTime(field)) {
      const std::string value = FieldText(message, field, locale);
      if (!value.empty()) StrAppend(&text, label, " ", value, "\n");
    } else if (field.is_repeated() && reflection.FieldSize(message, &field) > 0) {
      StrAppend(&text, label, "\n", ListText(message, field, locale, indent + "  "));
    } else if (!field.is_repeated() && reflection.HasField(message, &field)) {
      const Proto& inner = reflection.GetMessage(message, &field);
      text += field.name() == "result"
                  ? DescribeAt(inner, locale, indent)
                  : StrCat(label, "\n", DescribeAt(inner, locale, indent + "  "));
    }
  }
  return text;
}

}  // namespace

std::string FlagName(const Field& field) {
  string_view name = field.name();
  for (const string_view suffix : {"_id", "_cents", "_number"}) {
    if (name != "request_id" && name != "tap_id") absl::ConsumeSuffix(&name, suffix);
  }
  return absl::StrReplaceAll(name, {{"_", "-"}});
}

std::string ValueName(const Field& field) {
  if (field.type() == Field::TYPE_BOOL) return "";
  if (IsTime(field)) return "TIME";
  if (IsDate(field)) return "DATE";
  if (IsMoney(field)) return "AMOUNT";
  if (field.type() == Field::TYPE_STRING) return "TEXT";
  if (field.enum_type() == nullptr) return "N";
  std::vector<std::string> names;
  for (int i = 1; i < field.enum_type()->value_count(); ++i) {
    // Only the server files a claim unasked.
    if (ShortName(field.enum_type(), i) != "unasked")
      names.push_back(ShortName(field.enum_type(), i));
  }
  return absl::StrJoin(names, "|");
}

absl::Status SetField(Proto& message, const Field& field, const std::string& text,
                      const Locale& locale) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  if (IsTime(field)) {
    TL_ASSIGN_OR_RETURN(const Instant time,
                        text == "now" ? WallClock() : locale.calendar.Parse(text));
    SetTime(time, static_cast<Timestamp*>(reflection.MutableMessage(&message, &field)));
  } else if (IsDate(field)) {
    TL_ASSIGN_OR_RETURN(const Date date, ParseDate(text));
    reflection.SetString(&message, &field, FormatDate(date));
  } else if (field.enum_type() != nullptr) {
    TL_ASSIGN_OR_RETURN(const int number, ParseShortName(field.enum_type(), text));
    reflection.SetEnumValue(&message, &field, number);
  } else if (field.type() == Field::TYPE_BOOL) {
    bool value = false;
    if (!absl::SimpleAtob(text, &value)) return Invalid(Quoted(text), " is neither true nor false");
    reflection.SetBool(&message, &field, value);
  } else if (field.type() != Field::TYPE_STRING) {
    return SetNumber(message, field, text, locale);
  } else if (!IsUtf8(text)) {
    return Invalid(Quoted(text), " is not UTF-8");
  } else if (field.is_repeated()) {
    reflection.AddString(&message, &field, text);
  } else {
    reflection.SetString(&message, &field, text);
  }
  return absl::OkStatus();
}

std::string Describe(const Proto& message, const Locale& locale) {
  const std::string text = DescribeAt(message, locale, "");
  return text.empty() ? "none\n" : text;
}

std::string ToCsv(const Proto& message, const Field& list, const Locale& locale) {
  const google::protobuf::Descriptor& type = *list.message_type();
  const auto line = [&](absl::FunctionRef<std::string(const Field&)> cell) {
    std::vector<std::string> cells(type.field_count());
    for (int i = 0; i < type.field_count(); ++i) cells[i] = cell(*type.field(i));
    return CsvLine(std::vector<string_view>(cells.begin(), cells.end()));
  };
  std::string csv = line([](const Field& field) {
    return absl::StrReplaceAll(FlagName(field), {{"-", "_"}});
  });
  for (int i = 0; i < message.GetReflection()->FieldSize(message, &list); ++i) {
    const Proto& item = message.GetReflection()->GetRepeatedMessage(message, &list, i);
    csv += line([&](const Field& field) { return FieldText(item, field, locale); });
  }
  return csv;
}

std::string ToJson(const Proto& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;
  std::string json;
  TL_CHECK(google::protobuf::util::MessageToJsonString(message, &json, options).ok());
  return json;
}

std::vector<const Field*> FlagFields(const google::protobuf::Descriptor& type) {
  std::vector<const Field*> fields;
  for (int i = 0; i < type.field_count(); ++i) {
    const Field* field = type.field(i);
    const bool plain =
        field->message_type() == nullptr || field->message_type() == Timestamp::descriptor();
    if (plain && !field->name().starts_with("page_")) fields.push_back(field);
  }
  return fields;
}

absl::Status SetFields(Proto& message, const Field& field, const std::string& text,
                       const Locale& locale) {
  if (!field.is_repeated() || field.name() == "card_ids")
    return SetField(message, field, text, locale);
  // A station's name may have spaces. The server tells it from several codes.
  const absl::ByAnyChar separators(field.name() == "stations" ? ",;\n" : ", ;\n");
  for (const string_view item : absl::StrSplit(text, separators, absl::SkipWhitespace())) {
    TL_RETURN_IF_ERROR(
        SetField(message, field, std::string(absl::StripAsciiWhitespace(item)), locale));
  }
  return absl::OkStatus();
}

}  // namespace tapledger
