#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "common/status.h"

namespace tapledger {

inline const absl::Status& StatusOf(const absl::Status& status) { return status; }
template <typename T>
const absl::Status& StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

// The error's message, or "ok".
template <typename T>
std::string ErrorOf(const T& result) {
  return StatusOf(result).ok() ? "ok" : Message(StatusOf(result));
}

using testing::ElementsAre;
using testing::HasSubstr;

}  // namespace tapledger

#define ASSERT_OK(expression) ASSERT_EQ(::tapledger::ErrorOf(expression), "ok")
#define EXPECT_OK(expression) EXPECT_EQ(::tapledger::ErrorOf(expression), "ok")
