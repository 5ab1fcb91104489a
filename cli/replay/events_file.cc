#include "cli/replay/events_file.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "cli/framework/fields.h"
#include "codec/codec.h"
#include "codec/digest.h"
#include "io/table_reader.h"
#include "server/api/validate.h"
#include "tapledger/v1/card_service.pb.h"
#include "tapledger/v1/desk_service.pb.h"
#include "tapledger/v1/product_service.pb.h"
#include "tapledger/v1/refund_service.pb.h"

namespace tapledger {
namespace {

struct EventKind {
  const char* name;
  const google::protobuf::Descriptor* (*type)();
  // Words "column:field", where ! marks a column that is needed; and "field=value".
  string_view fields;
};

constexpr string_view kTapColumns =
    "time:time operator:operator_id line:line stop:stop vehicle:vehicle epoch:epoch medium:medium";
constexpr string_view kOrderColumns =
    "product!:product_id term!:term start!:start_date amount:price_cents";

const std::vector<EventKind>& EventKinds() {
  static const auto* const kKinds = new std::vector<EventKind>{
      {"in", v1::Tap::descriptor, "direction=in"},
      {"out", v1::Tap::descriptor, "direction=out"},
      {"tap", v1::Tap::descriptor, ""},
      {"ask_in", v1::Tap::descriptor, "direction=in asks=true"},
      {"open", v1::OpenCardRequest::descriptor,
       "kind=anonymous kind:kind amount:amount_cents expiry:expiry_date category:category"},
      {"category", v1::SetRiderCategoryRequest::descriptor,
       "category:category start:start_date expiry:end_date"},
      {"topup", v1::TopUpRequest::descriptor, "amount!:amount_cents"},
      {"block", v1::BlockCardRequest::descriptor, ""},
      {"unblock", v1::UnblockCardRequest::descriptor, ""},
      {"replace", v1::ReplaceCardRequest::descriptor, "to_card!:new_card_id expiry:expiry_date"},
      {"order", v1::OrderProductRequest::descriptor, ""},
      {"product", v1::OrderProductRequest::descriptor, "load=true"},
      {"load", v1::LoadProductRequest::descriptor, ""},
      {"cancel", v1::CancelOrderRequest::descriptor, ""},
      {"stop", v1::StopProductRequest::descriptor, ""},
      {"end", v1::EndProductRequest::descriptor, ""},
      {"revoke", v1::RevokeProductRequest::descriptor, ""},
      {"waive", v1::WaiveTripRequest::descriptor,
       "ref!:trip_time amount:amount_cents who=replay who:who why!:why"},
      {"adjust", v1::AdjustAccountRequest::descriptor,
       "operator!:operator_id amount!:amount_cents who=replay who:who why!:why"},
      {"claim_checkout", v1::FileCheckOutClaimRequest::descriptor,
       "ref!:trip_time stop!:stop channel:channel"},
      {"claim_delay", v1::FileDelayClaimRequest::descriptor,
       "ref!:trip_time channel:channel minutes:minutes cause:cause operator:operator_id "
       "ticket:ticket amount:price_cents"}};
  return *kKinds;
}

class EventReader {
 public:
  EventReader(TableReader& table, const Locale& locale, DateOrder dates)
      : table_(table), locale_(locale) {
    table.SetDateColumns(
        {Column("time"), Column("received"), Column("ref"), Column("start"), Column("expiry")},
        dates);
  }

  Event Read() {
    Event event;
    const EventKind* kind = Kind();
    table_.Needed(Column("time"));
    event.card = table_.Needed(Column("card"));
    event.received = table_.Time(
        Column(table_.Text(Column("received")).empty() ? "time" : "received"), locale_.calendar);
    if (const char* fault = IdFault(event.card)) table_.Reject(Column("card"), fault);
    if (kind == nullptr) return event;
    event.name = kind->name;
    event.request = NewMessage(kind->type());
    Proto& request = *event.request;
    Fill(request, "card:card_id");
    Fill(request, kind->fields);
    if (kind->type() == v1::Tap::descriptor()) {
      auto& tap = static_cast<v1::Tap&>(request);
      FillTap(tap);
      event.content_id = tap.tap_id();
      return event;
    }
    if (kind->type() == v1::OrderProductRequest::descriptor()) Fill(request, kOrderColumns);
    if (kind->type()->FindFieldByName("order_number") != nullptr) {
      if (Text("product").empty()) table_.Reject("column product is needed for this event");
      event.product = absl::AsciiStrToLower(Text("product"));
      Set(request, "order_number", StrCat(kNoOrder));
    }
    if (event.name == "adjust") SetKindBySign(static_cast<v1::AdjustAccountRequest&>(request));
    if (event.name == "replace") event.other_card = Text("to_card");
    event.content_id = RowId();
    Set(request, "request_id", event.content_id);
    if (const absl::Status valid = Validate(request, locale_.currency); !valid.ok())
      table_.Reject(valid.message());
    return event;
  }

 private:
  TableReader::Column Column(string_view name) {
    const auto [found, added] = columns_.try_emplace(std::string(name));
    if (added) found->second = table_.Find(name == "seq" ? "seq|sequence" : name);
    return found->second;
  }

  const std::string& Text(string_view name) { return table_.Id(Column(name)); }

  const EventKind* Kind() {
    const std::string name = Folded(Text("event"));
    std::vector<string_view> names;
    for (const EventKind& kind : EventKinds()) {
      if (Folded(kind.name) == name) return &kind;
      names.emplace_back(kind.name);
    }
    table_.Reject(Column("event"),
                  StrCat(Quoted(Text("event")), " is not one of ", absl::StrJoin(names, ", ")));
    return nullptr;
  }

  void Set(Proto& request, const std::string& name, std::string text,
           TableReader::Column column = {}) {
    const Field& field = *request.GetDescriptor()->FindFieldByName(name);
    if (name.ends_with("_date")) text = FormatDate(table_.Day(column));
    if (name.ends_with("time")) text = table_.DateText(column);
    if (Contains({"operator_id", "line", "stop", "product_id", "ticket"}, name))
      absl::AsciiStrToLower(&text);
    const absl::Status status = SetField(request, field, text, locale_);
    if (!status.ok()) table_.Reject(column, status.message());
  }

  static bool Contains(std::initializer_list<string_view> names, string_view name) {
    return std::find(names.begin(), names.end(), name) != names.end();
  }

  void Fill(Proto& request, string_view fields) {
    for (const string_view word : absl::StrSplit(fields, ' ', absl::SkipEmpty())) {
      std::pair<std::string, std::string> parts = absl::StrSplit(word, absl::ByAnyChar(":="));
      auto& [first, second] = parts;
      const bool needed = first.ends_with('!');
      if (needed) first.pop_back();
      if (absl::StrContains(word, '=')) {
        Set(request, first, second);
      } else if (!Text(first).empty()) {
        Set(request, second, Text(first), Column(first));
      } else if (needed) {
        table_.Reject(StrCat("column ", first, " is needed for this event"));
      }
    }
  }

  void SetKindBySign(v1::AdjustAccountRequest& request) {
    const int64_t cents = request.amount_cents();
    if (cents == 0 && !Text("amount").empty()) {
      table_.Reject(Column("amount"), "is zero: a credit is above that, and a charge below");
    }
    request.set_kind(cents > 0 ? v1::ADJUSTMENT_REASON_GOODWILL : v1::ADJUSTMENT_REASON_COSTS);
    request.set_amount_cents(std::max(cents, -cents));
  }

  void FillTap(v1::Tap& tap) {
    Fill(tap, kTapColumns);
    tap.set_bank_card(Folded(Text("kind")) == "bank");
    if (const string_view number = Unpadded(Text("class")); number == "1" || number == "2") {
      tap.set_travel_class(number == "1" ? v1::TRAVEL_CLASS_FIRST : v1::TRAVEL_CLASS_SECOND);
    } else {
      Fill(tap, "class:travel_class");
    }
    if (Text("device").empty() || Text("seq").empty()) {
      tap.clear_epoch();
      tap.set_tap_id(RowId());
    } else {
      Fill(tap, "device:device_id seq:sequence");
    }
  }

  // From all columns but `received`, by what they mean, so that saving the file again changes no
  // id.
  std::string RowId() {
    std::map<std::string, std::string> values;
    for (size_t i = 0; i < table_.header().size(); ++i) {
      const TableReader::Column column{i};
      const std::string name = Folded(table_.header()[i]);
      std::string value = table_.Text(column);
      if (value.empty() || name == "received") continue;
      if (name == "time" || name == "ref") value = Encode(table_.Time(column, locale_.calendar));
      if (name == "start" || name == "expiry") value = Encode(table_.Day(column));
      if (name == "amount") value = Encode(table_.Amount(column, locale_.currency));
      if (name == "minutes" || name == "seq") value = Encode(table_.Whole(column));
      if (Contains({"event", "kind", "term", "channel", "cause"}, name)) value = Folded(value);
      if (Contains({"operator", "line", "stop", "product", "ticket", "class"}, name))
        absl::AsciiStrToLower(&value);
      values[name] += value;
    }
    Encoder encoder;
    for (const auto& [name, value] : values) encoder.Add(name).Add(value);
    return "row-" + absl::BytesToHexString(Digest(encoder.bytes()));
  }

  TableReader& table_;
  const Locale& locale_;
  std::map<std::string, TableReader::Column> columns_;
};

}  // namespace

absl::StatusOr<std::vector<Event>> ReadEvents(const std::string& path, const Locale& locale,
                                              DateOrder dates) {
  TL_ASSIGN_OR_RETURN(TableReader table, TableReader::OpenPath(path, {"time", "card", "event"}));
  EventReader reader(table, locale, dates);
  std::vector<Event> events;
  while (table.Next()) {
    events.push_back(reader.Read());
    events.back().row = events.size();
    TL_RETURN_IF_ERROR(table.row_status());
  }
  TL_RETURN_IF_ERROR(table.status());
  std::stable_sort(events.begin(), events.end(),
                   [](const Event& a, const Event& b) { return a.received < b.received; });
  return events;
}

}  // namespace tapledger
