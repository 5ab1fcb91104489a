#pragma once

#include <map>
#include <optional>
#include <string>

#include "storage/key_value.h"

namespace tapledger::storage {

// Writes that go nowhere, over a Reader. A quote or a dry run is the real change, made on this.
class Scratch : public Writer {
 public:
  explicit Scratch(Reader& base) : base_(base) {}

  std::optional<string_view> Get(string_view key) override;
  void Scan(const KeyRange& range, Visitor visit) override;
  void Write(Operation operation, string_view key, string_view value) override;
  absl::Status status() const override;

 private:
  Reader& base_;
  // No value: deleted.
  std::map<std::string, std::optional<std::string>, std::less<>> written_;
};

}  // namespace tapledger::storage
