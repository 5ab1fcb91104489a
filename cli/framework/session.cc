#include "cli/framework/session.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "common/errors.h"
#include "io/byte_source.h"
#include "tapledger/v1/admin_service.pb.h"

namespace tapledger {

std::vector<Flag> WithServerFlags(std::vector<Flag> flags) {
  flags.insert(
      flags.end(),
      {{"server", "HOST:PORT", "The server; or several that share a journal, with commas.",
        Flag::kSetting, kDefaultAddress},
       {"ca", "FILE", "Use TLS, and trust this authority.", Flag::kSetting},
       {"cert", "FILE", "The client's certificate, for mutual TLS.", Flag::kSetting},
       {"key", "FILE", "Its key.", Flag::kSetting},
       {"token-file", "FILE", "Send the access token that is in this file.", Flag::kSetting}});
  const ClientOptions usual;
  flags.push_back({"connect-seconds", "N", "How long a connection may take to open.",
                   Flag::kSetting, StrCat(usual.connect_timeout / std::chrono::seconds(1))});
  flags.push_back({"patience-seconds", "N", "How long to keep trying after a failure.",
                   Flag::kSetting, StrCat(usual.patience / std::chrono::seconds(1))});
  flags.push_back({"keepalive-seconds", "N", "How long a ping may go unanswered.", Flag::kSetting,
                   StrCat(usual.keepalive_timeout / std::chrono::seconds(1))});
  return flags;
}

absl::StatusOr<Session> Session::Open(const Arguments& arguments) {
  ClientOptions options{absl::StrSplit(arguments.Text("server"), ',', absl::SkipWhitespace()),
                        arguments.Text("ca"), arguments.Text("cert"), arguments.Text("key")};
  if (arguments.Has("token-file")) {
    TL_ASSIGN_OR_RETURN(options.token, ReadFile(arguments.Text("token-file"), size_t{64} << 10));
    absl::StripAsciiWhitespace(&options.token);
    if (options.token.empty()) return Invalid(arguments.Text("token-file"), " holds no token");
  }
  for (const auto& [flag, timeout] : {std::pair("connect-seconds", &options.connect_timeout),
                                      std::pair("patience-seconds", &options.patience),
                                      std::pair("keepalive-seconds", &options.keepalive_timeout)}) {
    TL_ASSIGN_OR_RETURN(const int64_t seconds, arguments.Number(flag, 1, 86'400));
    if (seconds > 0) *timeout = std::chrono::seconds(seconds);
  }
  return Open(options);
}

absl::StatusOr<Session> Session::Open(const ClientOptions& options) {
  TL_ASSIGN_OR_RETURN(Client client, Client::Connect(options));
  TL_ASSIGN_OR_RETURN(const auto status,
                      client.Call<v1::GetStatusResponse>(v1::GetStatusRequest()));
  TL_ASSIGN_OR_RETURN(const Calendar calendar, Calendar::Make(status.time_zone(), {}));
  // Release 1.0.0 names no currency, and has only euros.
  const Currency currency = status.currency().empty()
                                ? Currency()
                                : Currency{status.currency(), status.currency_decimals()};
  return Session{std::move(client), {calendar, currency}, status.manual_clock()};
}

std::vector<Flag> WithTrialServerFlags(std::vector<Flag> flags, const Flag& server) {
  flags = WithServerFlags(std::move(flags));
  std::replace_if(
      flags.begin(), flags.end(), [&](const Flag& it) { return it.name == server.name; }, server);
  return flags;
}

absl::Status WithRetryAdvice(const absl::Status& status, const std::string& request_id) {
  if (!MayHaveBeenDone(status) || request_id.empty()) return status;
  return Failure(status.code(), ReasonOf(status),
                 StrCat(status.message(), "\nIt may have been done. Repeat it with --request-id ",
                        request_id));
}

Command Remote(Command command, std::function<absl::Status(const Session&, const Arguments&)> run) {
  command.flags = WithServerFlags(std::move(command.flags));
  command.run = [run = std::move(run)](const Arguments& arguments) -> absl::Status {
    TL_ASSIGN_OR_RETURN(const Session session, Session::Open(arguments));
    return run(session, arguments);
  };
  return command;
}

}  // namespace tapledger
