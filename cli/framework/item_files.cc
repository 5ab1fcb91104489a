#include "cli/framework/item_files.h"

#include <algorithm>
#include <utility>

#include "io/table_reader.h"
#include "server/api/handlers.h"
#include "server/api/validate.h"

namespace tapledger {
namespace {

absl::Status CheckItem(const Field& list, const Proto& item, const Currency& currency) {
  TL_RETURN_IF_ERROR(Validate(item, currency));
  const Handler* handler = Handlers::OfApi().Find(list.containing_type());
  if (handler == nullptr || !handler->check) return absl::OkStatus();
  const std::unique_ptr<Proto> request = NewMessage(list.containing_type());
  request->GetReflection()->AddMessage(request.get(), &list)->CopyFrom(item);
  return handler->check(*request);
}

}  // namespace

absl::StatusOr<std::vector<std::unique_ptr<Proto>>> ReadItems(const std::string& path,
                                                              const Field& list,
                                                              const Locale& locale,
                                                              DateOrder dates) {
  const std::vector<const Field*> fields = FlagFields(*list.message_type());
  const auto spellings = [](const Field* field) {
    return StrCat(FlagName(*field), "|", field->name());
  };
  const std::string first = spellings(fields[0]);
  TL_ASSIGN_OR_RETURN(TableReader table, TableReader::OpenPath(path, {first}));
  std::vector<TableReader::Column> columns;
  columns.reserve(fields.size());
  // Not by a name such as amount_cents, which would be read as a whole amount.
  for (const Field* field : fields)
    columns.push_back(
        table.Find(ValueName(*field) == "AMOUNT" ? FlagName(*field) : spellings(field)));
  for (size_t i = 0; i < table.header().size(); ++i) {
    const auto is_it = [i](TableReader::Column column) { return column.index == i; };
    if (table.header()[i].empty() || std::any_of(columns.begin(), columns.end(), is_it)) continue;
    return Invalid(table.Where(), ": column ", Quoted(table.header()[i]),
                   " is not one of this command's flags");
  }
  std::vector<bool> is_dated;
  std::vector<TableReader::Column> dated;
  for (size_t i = 0; i < fields.size(); ++i) {
    is_dated.push_back(ValueName(*fields[i]) == "TIME" || ValueName(*fields[i]) == "DATE");
    if (is_dated.back()) dated.push_back(columns[i]);
  }
  table.SetDateColumns(std::move(dated), dates);
  std::vector<std::unique_ptr<Proto>> items;
  while (table.Next()) {
    Proto& item = *items.emplace_back(NewMessage(list.message_type()));
    for (size_t i = 0; i < fields.size(); ++i) {
      const std::string text = is_dated[i] ? table.DateText(columns[i]) : table.Id(columns[i]);
      if (text.empty()) continue;
      const absl::Status set = SetFields(item, *fields[i], text, locale);
      if (!set.ok()) table.Reject(columns[i], set.message());
    }
    TL_RETURN_IF_ERROR(table.row_status());
    TL_RETURN_IF_ERROR(Within(table.Where(), CheckItem(list, item, locale.currency)));
  }
  TL_RETURN_IF_ERROR(table.status());
  return items;
}

}  // namespace tapledger
