#include <algorithm>

#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/rules/history.h"
#include "tapledger/v1/card_service.pb.h"

namespace tapledger {
namespace {

// Visits pages from `at` towards the newest or the oldest, while `visit` returns true.
void WalkPages(OpenAccount& account, NumberedPage at, bool backwards,
               absl::FunctionRef<bool(const NumberedPage&)> visit) {
  while (visit(at) && at.number != (backwards ? 0 : account.account().page)) {
    at.number = backwards ? at.number - 1 : at.number + 1;
    at.page = account.ReadPage(at.number);
  }
}

absl::Status ListTrips(OpenAccount& account, const v1::ListTripsRequest& request,
                       v1::ListTripsResponse& response) {
  const bool backwards = request.newest_first();
  Pager pager(request, response);
  std::pair<Instant, uint32_t> first(backwards ? kForever : Instant(), 0);
  TL_RETURN_IF_ERROR(pager.Resume(first.first, first.second));
  const Tariffs& tariffs = account.dossier().tariffs;
  WalkPages(account, PageAt(account.dossier(), first.first), backwards,
            [&](const NumberedPage& at) {
              std::vector<TripRevision> latest = LatestRevisions(at.page.revisions);
              if (backwards) std::reverse(latest.begin(), latest.end());
              for (const TripRevision& revision : latest) {
                const std::pair place(revision.trip.start(), revision.trip.id);
                if (backwards ? place > first : place < first) continue;
                if (revision.trip.status == TripStatus::kSuperseded && !request.with_revisions())
                  continue;
                if (!pager.Take(place.first, place.second)) return false;
                v1::Trip* out = response.add_trips();
                Convert(OwnerOf(account), tariffs, revision, out);
                if (!request.with_revisions()) continue;
                for (const TripRevision& earlier : at.page.revisions) {
                  if (earlier.trip.id == revision.trip.id && earlier.revision < revision.revision) {
                    Convert(OwnerOf(account), tariffs, earlier, out->add_earlier_revisions());
                  }
                }
              }
              return true;
            });
  return absl::OkStatus();
}

absl::Status ListEntries(OpenAccount& account, const v1::ListEntriesRequest& request,
                         v1::ListEntriesResponse& response) {
  const bool backwards = request.newest_first();
  Pager pager(request, response);
  uint32_t first = backwards ? account.account().entries : 1;
  TL_RETURN_IF_ERROR(pager.Resume(first));
  WalkPages(account, PageOfEntry(account.dossier(), first), backwards, [&](const NumberedPage& at) {
    const std::vector<Entry>& entries = at.page.entries;
    for (size_t i = 0; i < entries.size(); ++i) {
      const Entry& entry = entries[backwards ? entries.size() - 1 - i : i];
      if (backwards ? entry.number > first : entry.number < first) continue;
      if (!pager.Take(entry.number)) return false;
      Convert(OwnerOf(account), entry, response.add_entries());
    }
    return true;
  });
  return absl::OkStatus();
}

absl::Status ListTaps(OpenAccount& account, const v1::ListTapsRequest& request,
                      v1::ListTapsResponse& response) {
  Pager pager(request, response);
  uint32_t page = 0;
  uint32_t first = 0;
  TL_RETURN_IF_ERROR(pager.Resume(page, first));
  page = std::min(page, account.account().page);
  WalkPages(account, {page, account.ReadPage(page)}, false, [&](const NumberedPage& at) {
    for (uint32_t i = std::exchange(first, 0); i < at.page.taps.size(); ++i) {
      if (!pager.Take(at.number, i)) return false;
      const Tap& tap = at.page.taps[i];
      v1::RecordedTap* out = response.add_taps();
      Convert(account.CardId(tap.reading.card), tap, out->mutable_tap());
      out->set_outcome(tap.accepted() ? v1::OUTCOME_OK : static_cast<v1::Outcome>(tap.refusal));
      SetTime(tap.reading.time + tap.delay, out->mutable_received_time());
    }
    return true;
  });
  return absl::OkStatus();
}

}  // namespace

void AddHistoryHandlers(Handlers& handlers) { handlers.AddAll(ListTrips, ListEntries, ListTaps); }

}  // namespace tapledger
