#pragma once

#include <string>
#include <vector>

#include "common/calendar.h"
#include "server/feed_fares/fare_index.h"
#include "server/feed_fares/feed_fares.h"

namespace tapledger {

// When a ride is made: within a part of a day in which no timeframe starts or ends, or from one
// such part into the next. Then `start` and `end` are both the time between the two.
struct SampleTime {
  // Whether each timeframe group holds at its check-in, and at its check-out. Group 0 always does.
  std::vector<bool> holds;
  std::vector<bool> holds_at_end;
  // The first date with such a part.
  Date date;
  Duration start{};
  Duration end{};
};

// The last date on which a service runs, or the zero date.
Date LastDateOf(const FeedService& service);

// Each different part of a day, over at most two years of the timeframes' calendars: from `today`,
// or their last year if less is left. A feed without timeframes has one, the whole day.
std::vector<SampleTime> SampleTimes(const FareIndex& index, Date today);

// "from 08:59:00 to 09:00:00 on days such as 2025-10-07".
std::string DescribeTime(const SampleTime& time);

}  // namespace tapledger
