#include "server/calls/list_sizes.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/strings/ascii.h"
#include "server/api/validate.h"
#include "tapledger/v1/tap_service.pb.h"

namespace tapledger {
namespace {

// Protobuf's parsers refuse what is nested deeper.
constexpr size_t kMaxNesting = 100;

int MaxItemsIn(const google::protobuf::Descriptor& request) {
  const bool has_taps = &request == v1::StreamTapsRequest::descriptor() ||
                        &request == v1::SubmitTapsRequest::descriptor();
  return has_taps ? kMaxTapsInBatch : kMaxItems;
}

absl::Status TooManyItems(string_view path, int max_items) {
  return InvalidField(path, StrCat("has over ", max_items, " items"));
}

// The API's lists of numbers are all of varints, and only a varint's last byte is below 128.
int CountVarints(string_view packed) {
  return static_cast<int>(
      std::count_if(packed.begin(), packed.end(), [](char byte) { return (byte & 0x80) == 0; }));
}

// The path of the first list with more than `max_items`, such as "services[2].calls".
std::optional<std::string> FindLongList(string_view bytes, const google::protobuf::Descriptor& type,
                                        int max_items, size_t depth) {
  using Wire = google::protobuf::internal::WireFormatLite;
  google::protobuf::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(bytes.data()),
                                               static_cast<int>(bytes.size()));
  absl::InlinedVector<int, 32> counts(type.field_count());
  while (const uint32_t tag = input.ReadTag()) {
    const auto* field = type.FindFieldByNumber(Wire::GetTagFieldNumber(tag));
    if (field == nullptr || Wire::GetTagWireType(tag) != Wire::WIRETYPE_LENGTH_DELIMITED) {
      if (!Wire::SkipField(&input, tag)) break;
      continue;
    }
    int size = 0;
    if (!input.ReadVarintSizeAsInt(&size) || !input.Skip(size)) break;
    const string_view item = bytes.substr(input.CurrentPosition() - size, size);
    const int index = counts[field->index()];
    counts[field->index()] += field->is_packable() ? CountVarints(item) : 1;
    if (field->is_repeated() && counts[field->index()] > max_items) return field->name();
    // An item takes a byte at least.
    if (field->message_type() == nullptr || size <= max_items || depth == kMaxNesting) continue;
    if (const auto inner = FindLongList(item, *field->message_type(), max_items, depth + 1)) {
      return StrCat(field->name(), field->is_repeated() ? StrCat("[", index, "]") : "", ".",
                    *inner);
    }
  }
  return std::nullopt;
}

// An object or a list of JSON that has been opened and not yet closed.
struct OpenBracket {
  bool is_list = false;
  int commas = 0;
  // For an object: the name of the member that is being read.
  string_view member;
};

// The path of the innermost list, with the fields' names as the protos have them.
std::string PathOfList(const std::vector<OpenBracket>& open) {
  std::string path;
  for (size_t i = 0; i + 1 < open.size(); ++i) {
    if (open[i].is_list) {
      StrAppend(&path, "[", open[i].commas, "]");
      continue;
    }
    if (!path.empty()) path += '.';
    for (const char c : open[i].member.substr(0, kMaxTextBytes)) {
      if (absl::ascii_isupper(c)) path += '_';
      if (absl::ascii_isalnum(c) || c == '_') path += absl::ascii_tolower(c);
    }
  }
  return path;
}

// Where the string that opens at `start` closes, or at least the text's size if it does not.
size_t EndOfJsonString(string_view text, size_t start) {
  size_t at = start + 1;
  while (at < text.size() && text[at] != text[start]) at += text[at] == '\\' ? 2 : 1;
  return at;
}

}  // namespace

absl::Status CheckListsInBinary(string_view bytes, const google::protobuf::Descriptor& type) {
  const int max_items = MaxItemsIn(type);
  const std::optional<std::string> path = FindLongList(bytes, type, max_items, 0);
  return path ? TooManyItems(*path, max_items) : absl::OkStatus();
}

absl::Status CheckListsInJson(string_view text, const google::protobuf::Descriptor& type) {
  const int max_items = MaxItemsIn(type);
  std::vector<OpenBracket> open;
  string_view last_string;
  for (size_t at = 0; at < text.size() && open.size() <= 2 * kMaxNesting; ++at) {
    const char c = text[at];
    // Protobuf takes single quotes too.
    if (c == '"' || c == '\'') {
      const size_t end = EndOfJsonString(text, at);
      last_string = text.substr(at + 1, end - at - 1);
      at = end;
    } else if (c == '{' || c == '[') {
      open.push_back({.is_list = c == '['});
    } else if (open.empty()) {
      continue;
    } else if (c == '}' || c == ']') {
      open.pop_back();
    } else if (c == ':') {
      open.back().member = last_string;
    } else if (c == ',' && open.back().is_list && ++open.back().commas > max_items) {
      // Protobuf also takes a comma after the last item, so one comma less proves nothing.
      return TooManyItems(PathOfList(open), max_items);
    }
  }
  return absl::OkStatus();
}

}  // namespace tapledger
