// The commands that are one call of the API. Their flags and help come from its definition.

#include <array>
#include <iostream>

#include "absl/strings/match.h"
#include "cli/framework/api_comments.h"
#include "cli/framework/date_flag.h"
#include "cli/framework/fields.h"
#include "cli/framework/item_files.h"
#include "cli/framework/place_spellings.h"
#include "cli/framework/session.h"
#include "common/check.h"
#include "common/errors.h"
#include "tapledger/v1/admin_service.pb.h"
#include "tapledger/v1/books_service.pb.h"
#include "tapledger/v1/card_service.pb.h"
#include "tapledger/v1/options.pb.h"
#include "tapledger/v1/tap_service.pb.h"

namespace tapledger {
namespace {

struct ApiCommand {
  const char* name;
  const char* method;
  const char* example;
  // The list in the request of which the flags give one item, or --file many.
  const char* items = nullptr;
};

constexpr std::array kApiCommands = std::to_array<ApiCommand>({
    {"status", "GetStatus", ""},
    {"servers", "ListServers", ""},
    {"queues", "CountQueues", ""},
    {"clock", "AdvanceClock", "--clock-time '2024-03-04 08:00'"},
    {"quote", "QuoteFare", "--operator ns --from-stop ut --to-stop asd"},
    {"stops", "ListStops", "'den haag'"},
    {"lines", "ListLines", "haven --operator connexxion"},
    {"catalogue", "GetCatalogue", ""},
    {"cards open", "OpenCard", "anna --kind personal --amount 50"},
    {"cards import", "BatchOpenCards", "--file cards.csv", "cards"},
    {"cards top-up", "TopUp", "anna --amount 20"},
    {"cards reverse-top-up", "ReverseTopUp", "anna --entry 2 --why 'the payment bounced'"},
    {"cards block", "BlockCard", "anna --why lost"},
    {"cards unblock", "UnblockCard", "anna"},
    {"cards replace", "ReplaceCard", "anna --new-card anna-2"},
    {"cards set-expiry", "SetCardExpiry", "anna --expiry-date 2029-12-31"},
    {"cards set-category", "SetRiderCategory", "anna --category child --end-date 2029-12-31"},
    {"cards set-bank", "SetBankDetails", "anna --holder 'A. Example' --iban NL91ABNA0417164300"},
    {"cards get", "BatchGetCards", "anna bram"},
    {"cards list", "ListCards", "--prefix 3528"},
    {"cards entries", "ListEntries", "anna --newest-first"},
    {"cards close", "CloseAccount", "anna"},
    {"cards erase", "EraseAccount", "anna --why 'at her request'"},
    {"taps send", "SubmitTaps",
     "--card anna --time now --direction in --operator ns --stop ut --device ut-1 --sequence 1",
     "taps"},
    {"taps list", "ListTaps", "anna"},
    {"taps review", "ListReviewTaps", ""},
    {"taps retry", "RetryTaps", "1 2"},
    {"taps gaps", "ListSequenceGaps", "--device ut-1"},
    {"taps traffic", "GetTraffic", "--step-seconds 60 --point-count 15"},
    {"taps validators", "ListValidators", "--only-silent"},
    {"taps unpriced", "ListUnpricedTrips", ""},
    {"products order", "OrderProduct",
     "anna --product ns-dal-voordeel --term year --start-date 2024-04-01 --price 60 --load"},
    {"products load", "LoadProduct", "anna --order 1"},
    {"products cancel", "CancelOrder", "anna --order 1"},
    {"products quote-stop", "QuoteStop", "anna --order 1"},
    {"products stop", "StopProduct", "anna --order 1"},
    {"products end", "EndProduct", "anna --order 1"},
    {"products revoke", "RevokeProduct", "anna --order 1 --why fraud"},
    {"products list", "ListOrders", "anna"},
    {"bills due", "ListDueBills", ""},
    {"bills list", "ListBills", "bram"},
    {"bills get", "GetBill", "bram --bill 1"},
    {"bills report", "ReportPayment", "bram --bill 1 --status paid"},
    {"payouts", "ListPayouts", "--card anna"},
    {"batches create", "CreateBankBatch",
     "--request-id march --kind payouts --execution-date 2024-04-01 --own-name Operator --own-iban "
     "NL91ABNA0417164300"},
    {"batches list", "ListBankBatches", ""},
    {"batches settle", "SettleBankBatch", "--batch 1"},
    {"batches return", "ReturnBatchItem", "--end-to-end TL-1-1 --reason-code AC04"},
    {"batches cancel", "CancelBankBatch", "--batch 1 --why 'wrong date'"},
    {"claims offers", "ListOffers", "anna"},
    {"claims suggest", "SuggestStops", "anna --trip-time '2024-03-04 08:00'"},
    {"claims check-out", "FileCheckOutClaim", "anna --trip-time '2024-03-04 08:00' --stop asd"},
    {"claims delay", "FileDelayClaim", "anna --trip-time '2024-03-04 08:00'"},
    {"claims quote-check-out", "QuoteCheckOutClaim",
     "anna --trip-time '2024-03-04 08:00' --stop asd"},
    {"claims quote-delay", "QuoteDelayClaim", "anna --trip-time '2024-03-04 08:00'"},
    {"claims get", "GetClaim", "anna --claim 1"},
    {"claims list", "ListClaims", "--state held"},
    {"claims approve", "ApproveClaim", "anna --claim 1 --who desk-4 --why 'ticket seen'"},
    {"claims reject", "RejectClaim", "anna --claim 1 --who desk-4 --why 'no ticket'"},
    {"claims claw-back", "ClawBackClaim",
     "anna --claim 1 --who desk-4 --why 'false station' --costs 15"},
    {"claims offset", "OffsetClaim", "anna --claim 1 --who desk-4 --why debt"},
    {"claims exclude", "ExcludeCard", "anna --scheme ns-delay --who desk-4 --why abuse"},
    {"desk waive", "WaiveTrip",
     "anna --trip-time '2024-03-04 08:00' --who desk-4 --why 'checked in by accident'"},
    {"desk adjust", "AdjustAccount",
     "anna --kind goodwill --operator ns --amount 5 --who desk-4 --why 'broken gate'"},
    {"desk join", "JoinTrips",
     "anna --trip-time '2024-03-04 08:00' --other-card phone --other-trip-time "
     "'2024-03-04 08:30' --who desk-4 --why 'two cards'"},
    {"desk quote-waive", "QuoteWaiver", "anna --trip-time '2024-03-04 08:00'"},
    {"desk quote-adjust", "QuoteAdjustment", "anna --kind refund_share --operator ns --percent 50"},
    {"desk quote-join", "QuoteJoin",
     "anna --trip-time '2024-03-04 08:00' --other-card phone --other-trip-time "
     "'2024-03-04 08:30'"},
    {"desk list", "ListAdjustments", "--card anna"},
    {"desk approve", "ApproveAdjustment", "anna --adjustment 1 --who desk-2 --why 'letter seen'"},
    {"desk reject", "RejectAdjustment", "anna --adjustment 1 --who desk-2 --why 'no proof'"},
    {"staff-actions", "ListStaffActions",
     "--person joris --from-date 2024-03-01 --through-date 2024-03-31"},
    {"timetable feeds", "ListFeeds", ""},
    {"timetable retire", "RetireFeed", "--feed city"},
    {"exclusions put", "PutExclusions",
     "--exclusion storm --cause force_majeure --start-time '2024-03-04 06:00' --end-time "
     "'2024-03-04 12:00'",
     "exclusions"},
    {"exclusions delete", "DeleteExclusion", "--exclusion storm"},
    {"exclusions list", "ListExclusions", ""},
    {"tariff versions", "ListTariffVersions", ""},
    {"tariff withdraw", "WithdrawTariff", "--version 2 --why 'not approved'"},
    {"books balance", "GetTrialBalance", "--through-date 2024-03-31"},
    {"books settlement", "GetSettlement", "--from-date 2024-03-01 --through-date 2024-03-31"},
    {"books revenue", "ListRevenue",
     "--from-date 2024-03-01 --through-date 2024-03-31 --by-line --csv"},
    {"books close", "CloseBooks", "--through-date 2024-03-31"},
    {"changes", "WatchChanges", "--from-oldest --until-now"},
    {"deny-list", "WatchDenyList", ""},
    {"backup", "CreateBackup", "--keep 7"},
    {"purge", "Purge", ""},
    {"mend", "MendAccounts", "--dry-run"},
});

Flag FlagFor(const Field& field, bool of_item) {
  const bool required = field.options().GetExtension(v1::required) && !of_item;
  Flag flag{FlagName(field), ValueName(field), CommentOn(field),
            field.is_repeated() ? Flag::kRepeats : 0};
  if (field.name() == "request_id") {
    flag.help = "Give the same one to repeat this safely; by default a new one.";
  } else if (field.name() == "query") {
    flag.traits |= Flag::kPositional | Flag::kWords;
  } else if (required) {
    flag.traits |= Flag::kRequired |
                   (field.name() == "card_id" || field.is_repeated() ? Flag::kPositional : 0);
  }
  return flag;
}

absl::Status SetFromFlags(const Arguments& arguments, const Locale& locale, Proto& message) {
  for (const Field* field : FlagFields(*message.GetDescriptor())) {
    const std::string name = FlagName(*field);
    for (const std::string& text : arguments.List(name)) {
      TL_RETURN_IF_ERROR(Within("--" + name, SetFields(message, *field, text, locale)));
    }
    if (name == "request-id" && !arguments.Has(name))
      TL_RETURN_IF_ERROR(SetField(message, *field, NewRequestId(), locale));
  }
  return absl::OkStatus();
}

// Sends the items in as many requests as it takes, and adds the answers to `all`.
absl::Status CallWithItems(const Session& session, const Arguments& arguments, const Field& list,
                           Proto& request, Proto& all) {
  std::vector<std::unique_ptr<Proto>> items;
  if (arguments.Has("file")) {
    for (const Field* field : FlagFields(*list.message_type())) {
      if (arguments.Has(FlagName(*field)))
        return Invalid("--", FlagName(*field), " cannot go with --file: make it a column");
    }
    TL_ASSIGN_OR_RETURN(const DateOrder dates, DateOrderOf(arguments));
    TL_ASSIGN_OR_RETURN(items, ReadItems(arguments.Text("file"), list, session.locale, dates));
    PlaceSpellings spellings(session);
    for (const std::unique_ptr<Proto>& item : items) spellings.Unpad(*item);
  } else {
    TL_RETURN_IF_ERROR(SetFromFlags(arguments, session.locale,
                                    *items.emplace_back(NewMessage(list.message_type()))));
  }
  const google::protobuf::Reflection& reflection = *request.GetReflection();
  const Field* id = request.GetDescriptor()->FindFieldByName("request_id");
  const std::string first_id = id != nullptr ? reflection.GetString(request, id) : "";
  const std::unique_ptr<Proto> response(all.New());
  for (size_t next = 0; next < items.size();) {
    if (id != nullptr && next > 0) reflection.SetString(&request, id, StrCat(first_id, "+", next));
    const size_t done = next;
    reflection.ClearField(&request, &list);
    for (const size_t end = std::min<size_t>(next + kMaxItems, items.size()); next < end; ++next) {
      reflection.AddAllocatedMessage(&request, &list, items[next].release());
    }
    const absl::Status status = session.client.Call(request, *response);
    TL_RETURN_IF_ERROR(done > 0 ? Within(StrCat("after ", done, " items were done"), status)
                                : status);
    all.MergeFrom(*response);
  }
  return absl::OkStatus();
}

// The first refusal in a response, as an error.
absl::Status RefusalIn(const Proto& message) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  if (const Field* field = message.GetDescriptor()->FindFieldByName("outcome")) {
    const auto outcome = static_cast<v1::Outcome>(reflection.GetEnumValue(message, field));
    const bool fine = outcome == v1::OUTCOME_OK || outcome == v1::OUTCOME_DUPLICATE ||
                      outcome == v1::OUTCOME_HELD || outcome == v1::OUTCOME_WAITING;
    return fine ? absl::OkStatus() : RefusedBecause(NameOf(outcome));
  }
  const Field* one = message.GetDescriptor()->FindFieldByName("result");
  if (one != nullptr && reflection.HasField(message, one))
    TL_RETURN_IF_ERROR(RefusalIn(reflection.GetMessage(message, one)));
  // A batch's results, or taps that were run again, each with its own.
  for (const char* name : {"results", "taps"}) {
    const Field* many = message.GetDescriptor()->FindFieldByName(name);
    for (int i = 0; many != nullptr && i < reflection.FieldSize(message, many); ++i) {
      const Proto& item = reflection.GetRepeatedMessage(message, many, i);
      if (many->name() == "results" || one != nullptr) TL_RETURN_IF_ERROR(RefusalIn(item));
    }
  }
  const auto* purged = dynamic_cast<const v1::PurgeResponse*>(&message);
  if (purged != nullptr && !purged->unfinished().empty())
    return absl::FailedPreconditionError(
        StrCat("the purge did not finish. ", purged->unfinished(0)));
  const auto* cards = dynamic_cast<const v1::BatchGetCardsResponse*>(&message);
  if (cards == nullptr || cards->unknown_card_ids().empty()) return absl::OkStatus();
  return NotFound("unknown_card", "not every card has been opened or seen");
}

absl::Status Follow(const Session& session, const Arguments& arguments, const Proto& request,
                    Proto& response) {
  // The deny list is for people too, and is whole at its first cursor.
  const auto* list = dynamic_cast<const v1::WatchDenyListResponse*>(&response);
  absl::Status printed;
  TL_RETURN_IF_ERROR(session.client.Watch(request, response, [&] {
    printed = Print(list == nullptr || arguments.Has("json") ? ToJson(response) + "\n"
                                                             : Describe(response, session.locale));
    return printed.ok() && (list == nullptr || list->cursor().empty() || arguments.Has("follow"));
  }));
  return printed;
}

// The table that --csv prints: the list that an answer about the books begins with, if any.
const Field* CsvTableOf(const google::protobuf::MethodDescriptor& method) {
  const Field* first =
      method.output_type()->field_count() > 0 ? method.output_type()->field(0) : nullptr;
  const bool is_table = method.service()->name() == "BooksService" && !method.server_streaming() &&
                        first != nullptr && first->is_repeated() &&
                        first->message_type() != nullptr;
  return is_table ? first : nullptr;
}

absl::Status PrintAnswer(const google::protobuf::MethodDescriptor& method, const Proto& answer,
                         const Session& session, const Arguments& arguments) {
  const auto* revenue = dynamic_cast<const v1::ListRevenueResponse*>(&answer);
  if (revenue != nullptr && !revenue->counted_from_date().empty()) {
    std::cerr
        << "tapledger: this store has counted revenue since " << revenue->counted_from_date()
        << ", so earlier travel dates are left out. `books settlement` has them by operator.\n";
  }
  if (arguments.Has("json")) return Print(ToJson(answer) + "\n");
  return Print(arguments.Has("csv") ? ToCsv(answer, *CsvTableOf(method), session.locale)
                                    : Describe(answer, session.locale));
}

absl::Status RunApiCommand(const google::protobuf::MethodDescriptor& method, const Field* items,
                           const Session& session, const Arguments& arguments) {
  const std::unique_ptr<Proto> request = NewMessage(method.input_type());
  const std::unique_ptr<Proto> all = NewMessage(method.output_type());
  TL_RETURN_IF_ERROR(SetFromFlags(arguments, session.locale, *request));
  if (method.server_streaming()) return Follow(session, arguments, *request, *all);
  if (const Field* size = method.input_type()->FindFieldByName("page_size")) {
    request->GetReflection()->SetInt32(request.get(), size, kMaxItems);
  }
  const Field* id = method.input_type()->FindFieldByName("request_id");
  const std::string request_id =
      id != nullptr ? request->GetReflection()->GetString(*request, id) : "";
  TL_RETURN_IF_ERROR(WithRetryAdvice(items != nullptr
                                         ? CallWithItems(session, arguments, *items, *request, *all)
                                         : session.client.CallForAllPages(*request, *all),
                                     request_id));
  TL_RETURN_IF_ERROR(PrintAnswer(method, *all, session, arguments));
  return RefusalIn(*all);
}

}  // namespace

void AddApiCommands(Commands& commands) {
  const std::vector<const google::protobuf::MethodDescriptor*> methods = ApiMethods();
  for (const ApiCommand& api : kApiCommands) {
    const auto found = std::find_if(methods.begin(), methods.end(),
                                    [&](auto* it) { return it->name() == api.method; });
    TL_CHECK(found != methods.end());
    const google::protobuf::MethodDescriptor& method = **found;
    const std::string comment = CommentOn(method);
    Command command{
        api.name,
        comment.substr(0, comment.find(". ")) + (absl::StrContains(comment, ". ") ? "." : ""),
        api.example};
    command.details = comment.substr(command.summary.size());
    for (const Field* field : FlagFields(*method.input_type()))
      command.flags.push_back(FlagFor(*field, false));
    const Field* items =
        api.items != nullptr ? method.input_type()->FindFieldByName(api.items) : nullptr;
    if (items != nullptr) {
      for (const Field* field : FlagFields(*items->message_type()))
        command.flags.push_back(FlagFor(*field, true));
      command.flags.push_back(
          {"file", "CSV", "Many at once: a table whose columns are named as these flags."});
      command.flags.push_back(DatesFlag());
    }
    if (method.input_type() == v1::WatchDenyListRequest::descriptor()) {
      command.flags.push_back({"follow", "", "Go on after the whole list."});
    }
    if (CsvTableOf(method) != nullptr)
      command.flags.push_back({"csv", "", "Print the table as CSV."});
    command.flags.push_back(JsonFlag());
    commands.push_back(Remote(std::move(command),
                              [&method, items](const Session& session, const Arguments& arguments) {
                                return RunApiCommand(method, items, session, arguments);
                              }));
  }
}

}  // namespace tapledger
