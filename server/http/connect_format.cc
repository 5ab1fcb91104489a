#include "server/http/connect_format.h"

#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/errors.h"
#include "server/calls/list_sizes.h"
#include "server/calls/messages.h"
#include "server/http/gzip.h"

namespace tapledger {
namespace {

struct ConnectCode {
  const char* name;
  int http_status;
};

// By absl::StatusCode.
constexpr std::array<ConnectCode, 17> kConnectCodes = {{{"ok", 200},
                                                        {"canceled", 499},
                                                        {"unknown", 500},
                                                        {"invalid_argument", 400},
                                                        {"deadline_exceeded", 504},
                                                        {"not_found", 404},
                                                        {"already_exists", 409},
                                                        {"permission_denied", 403},
                                                        {"resource_exhausted", 429},
                                                        {"failed_precondition", 400},
                                                        {"aborted", 409},
                                                        {"out_of_range", 400},
                                                        {"unimplemented", 501},
                                                        {"internal", 500},
                                                        {"unavailable", 503},
                                                        {"data_loss", 500},
                                                        {"unauthenticated", 401}}};

// In a stream each message is in an envelope: a byte of flags, and its size in four more.
constexpr size_t kEnvelopeBytes = 5;
constexpr char kPackedFlag = 1;
constexpr char kEndFlag = 2;

std::string InEnvelope(char flags, const std::string& message) {
  std::string bytes(1, flags);
  for (int shift = 24; shift >= 0; shift -= 8) bytes += static_cast<char>(message.size() >> shift);
  return bytes + message;
}

std::string ContentTypeFor(bool streams, bool json) {
  return StrCat("application/", streams ? "connect+" : "", json ? "json" : "proto");
}

HttpHeaders ErrorMetadata(const absl::Status& status) {
  HttpHeaders metadata = {{kReasonKey, ReasonOf(status)}};
  if (std::string leader = LeaderIn(status); !leader.empty()) {
    metadata.emplace_back(kLeaderKey, std::move(leader));
  }
  return metadata;
}

std::string ErrorJson(const absl::Status& status) {
  std::string info = absl::Base64Escape(ErrorInfoOf(status));
  std::erase(info, '=');
  return StrCat(R"({"code":")", kConnectCodes.at(static_cast<size_t>(status.code())).name,
                R"(","message":)", JsonString(ShortMessage(status)), R"(,"details":[{"type":")",
                kErrorInfoType, R"(","value":")", info, R"(","debug":{"reason":)",
                JsonString(absl::AsciiStrToUpper(ReasonOf(status))), R"(,"domain":")", kErrorDomain,
                R"("}}]})");
}

// The parser's message names types as its own code does, and quotes the input on a second line.
std::string JsonFault(const std::string& message) {
  const std::vector<string_view> lines = absl::StrSplit(message, '\n');
  const std::string first =
      absl::StrReplaceAll(absl::StripPrefix(absl::StripAsciiWhitespace(lines[0]), ": "),
                          {{"type.googleapis.com/", ""}, {"for type TYPE_", "for type "}});
  return lines.size() < 2 || lines[1].empty() ? first
                                              : StrCat(first, " Near: ", Printable(lines[1]));
}

}  // namespace

HttpResponse ConnectError(const absl::Status& status, int http_status) {
  const ConnectCode& code = kConnectCodes.at(static_cast<size_t>(status.code()));
  HttpResponse response{http_status != 0 ? http_status : code.http_status, ErrorMetadata(status),
                        ErrorJson(status) + "\n"};
  response.headers.emplace_back("Content-Type", "application/json");
  response.headers.emplace_back("Cache-Control", "no-store");
  if (absl::IsUnauthenticated(status)) response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

std::string EndOfStream(const absl::Status& status) {
  if (status.ok()) return InEnvelope(kEndFlag, "{}");
  const auto member = [](std::string* out, const auto& header) {
    StrAppend(out, JsonString(header.first), ":[", JsonString(header.second), "]");
  };
  return InEnvelope(kEndFlag, StrCat(R"({"error":)", ErrorJson(status), R"(,"metadata":{)",
                                     absl::StrJoin(ErrorMetadata(status), ",", member), "}}"));
}

std::optional<ConnectFormat> ConnectFormat::Of(const HttpRequest& request, bool streams) {
  std::string type = absl::AsciiStrToLower(request.Header("content-type"));
  type.resize(std::min(type.size(), type.find(';')));
  absl::StripAsciiWhitespace(&type);
  ConnectFormat format;
  format.streams_ = streams;
  format.json_ = type == ContentTypeFor(streams, /*json=*/true);
  if (type != ContentTypeFor(streams, format.json_)) return std::nullopt;
  format.fault_ = format.ReadHeaders(request);
  return format;
}

HttpResponse ConnectFormat::UnsupportedType(bool streams) {
  const std::string json = ContentTypeFor(streams, /*json=*/true);
  const std::string binary = ContentTypeFor(streams, /*json=*/false);
  HttpResponse response =
      ConnectError(Failure(absl::StatusCode::kInvalidArgument, "unsupported_content_type",
                           StrCat(streams ? "this method is a stream, so " : "",
                                  "Content-Type must be ", json, " or ", binary)),
                   415);
  response.headers.emplace_back("Accept-Post", StrCat(json, ", ", binary));
  return response;
}

absl::Status ConnectFormat::ReadHeaders(const HttpRequest& request) {
  const std::string prefix = streams_ ? "connect-" : "";
  const std::string encoding = absl::AsciiStrToLower(request.Header(prefix + "content-encoding"));
  request_gzipped_ = encoding == "gzip";
  if (!request_gzipped_ && !encoding.empty() && encoding != "identity") {
    return absl::UnimplementedError(
        StrCat("the encoding ", Quoted(encoding), " is not supported: use gzip or identity"));
  }
  accepts_gzip_ = AcceptsGzip(request.Header(prefix + "accept-encoding"));
  if (const std::string version = request.Header("connect-protocol-version");
      !version.empty() && version != "1") {
    return Invalid("Connect-Protocol-Version must be 1, and not ", Quoted(version));
  }
  const std::string timeout = request.Header("connect-timeout-ms");
  if (timeout.empty()) return absl::OkStatus();
  int64_t millis = 0;
  if (timeout.size() > 10 || !std::all_of(timeout.begin(), timeout.end(), absl::ascii_isdigit) ||
      !absl::SimpleAtoi(timeout, &millis)) {
    return Invalid("Connect-Timeout-Ms must be a number of up to ten digits");
  }
  if (millis == 0) return absl::DeadlineExceededError("Connect-Timeout-Ms leaves no time");
  timeout_ = std::chrono::milliseconds(millis);
  return absl::OkStatus();
}

size_t ConnectFormat::MaxBodyBytes(const Permit& permit) const {
  return MaxRequestBytes(permit) + (streams_ ? kEnvelopeBytes : 0);
}

absl::StatusOr<std::string> ConnectFormat::Unwrap(std::string body, const Permit& permit) const {
  bool packed = request_gzipped_ && !body.empty();
  if (streams_) {
    size_t size = 0;
    for (size_t i = 1; i < std::min(kEnvelopeBytes, body.size()); ++i) {
      size = size << 8 | static_cast<unsigned char>(body[i]);
    }
    if (body.size() != kEnvelopeBytes + size || (body[0] != 0 && body[0] != kPackedFlag)) {
      return Invalid(
          "the body of a stream must be one message, after a byte of flags and four of its size");
    }
    packed = body[0] == kPackedFlag;
    if (packed && !request_gzipped_) {
      return Invalid("the message is compressed, but Connect-Content-Encoding does not say how");
    }
    body.erase(0, kEnvelopeBytes);
  }
  if (!packed) return body;
  absl::StatusOr<std::string> plain = Gunzip(body, MaxRequestBytes(permit));
  if (absl::IsOutOfRange(plain.status())) return RequestTooLarge(permit);
  return plain;
}

absl::Status ConnectFormat::Parse(const std::string& bytes, Proto& request) const {
  if (!json_ || bytes.empty()) {
    TL_RETURN_IF_ERROR(CheckListsInBinary(bytes, *request.GetDescriptor()));
    if (request.ParseFromString(bytes)) return absl::OkStatus();
    return Invalid("the message is not a ", request.GetTypeName(),
                   ", or has text that is not UTF-8");
  }
  if (!IsUtf8(bytes)) return Invalid("the JSON is not UTF-8");
  TL_RETURN_IF_ERROR(CheckListsInJson(bytes, *request.GetDescriptor()));
  const auto status = google::protobuf::util::JsonStringToMessage(bytes, &request);
  if (status.ok()) return absl::OkStatus();
  return Invalid("the JSON cannot be read: ", JsonFault(status.message().ToString()));
}

absl::StatusOr<std::string> ConnectFormat::Serialize(const Proto& message) const {
  if (!json_) return message.SerializeAsString();
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json);
  if (status.ok()) return json + "\n";
  return absl::InternalError(
      StrCat("the answer cannot be written as JSON: ", status.message().ToString()));
}

bool ConnectFormat::Packs(const std::string& bytes) const {
  constexpr size_t kWorthPacking = 1024;
  return accepts_gzip_ && bytes.size() >= kWorthPacking;
}

absl::StatusOr<HttpResponse> ConnectFormat::UnaryResponse(const Proto& response) const {
  HttpResponse http{200,
                    {{"Content-Type", ContentTypeFor(/*streams=*/false, json_)},
                     {"Accept-Encoding", "gzip"},
                     {"Cache-Control", "no-store"}}};
  TL_ASSIGN_OR_RETURN(http.body, Serialize(response));
  if (Packs(http.body)) {
    http.body = Gzip(http.body);
    http.headers.emplace_back("Content-Encoding", "gzip");
  }
  return http;
}

HttpResponse ConnectFormat::StreamHead() const {
  HttpResponse head{200,
                    {{"Content-Type", ContentTypeFor(/*streams=*/true, json_)},
                     {"Connect-Accept-Encoding", "gzip"},
                     {"Cache-Control", "no-store"}}};
  if (accepts_gzip_) head.headers.emplace_back("Connect-Content-Encoding", "gzip");
  return head;
}

absl::StatusOr<std::string> ConnectFormat::StreamMessage(const Proto& response) const {
  TL_ASSIGN_OR_RETURN(const std::string bytes, Serialize(response));
  return Packs(bytes) ? InEnvelope(kPackedFlag, Gzip(bytes)) : InEnvelope(0, bytes);
}

HttpResponse ConnectFormat::Refusal(const absl::Status& status) const {
  if (!streams_) return ConnectError(status);
  HttpResponse response = StreamHead();
  response.body = EndOfStream(status);
  return response;
}

}  // namespace tapledger
