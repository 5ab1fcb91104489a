#pragma once

#include "common/calendar.h"
#include "common/status.h"
#include "server/api/access.h"
#include "server/calls/settings.h"

namespace tapledger {

// Who the payload of a verified token says that the caller is, if it is from our provider, meant
// for this server, and valid at `now`.
absl::StatusOr<Caller> CallerOfToken(const OpenIdSettings& settings, string_view payload,
                                     Instant now);

}  // namespace tapledger
