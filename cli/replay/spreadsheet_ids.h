// What a spreadsheet or a typist does to the ids in an events file.

#pragma once

#include <vector>

#include "cli/framework/session.h"
#include "cli/replay/events_file.h"

namespace tapledger {

// Warns on standard error of card ids that differ only in letter case, accents or a closing ".0".
// They stay different cards.
void WarnOfAlikeCards(const std::vector<Event>& events);

// See PlaceSpellings. The events keep their ids.
void UnpadPlaces(const Session& session, std::vector<Event>& events);

}  // namespace tapledger
