#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/paging.h"
#include "server/api/tap_batch.h"
#include "server/api/validate.h"
#include "server/engine/schema/sequences.h"
#include "server/rules/model/history.h"

namespace tapledger {
namespace {

absl::Status ListReviewTaps(Transaction& snapshot, const v1::ListReviewTapsRequest& request,
                            v1::ListReviewTapsResponse& response) {
  return Pager(request, response)
      .List(snapshot.store(), listings::ReviewTaps(), [&](const Numbered<ReviewTap>& it) {
        Convert(it.number, it.item, response.add_taps());
      });
}

Verdict HandleRetryTaps(Transaction& transaction, const v1::RetryTapsRequest& request,
                        v1::RetryTapsResponse& response) {
  const std::vector<uint64_t> numbers(request.review_numbers().begin(),
                                      request.review_numbers().end());
  const std::vector<TapAnswer> answers = RetryTaps(transaction, numbers, request.discard());
  for (size_t i = 0; i < numbers.size(); ++i) {
    v1::RetriedTap* out = response.add_taps();
    out->set_review_number(numbers[i]);
    Convert(answers[i], out->mutable_result());
  }
  return {};
}

absl::Status ListSequenceGaps(Transaction& snapshot, const v1::ListSequenceGapsRequest& request,
                              v1::ListSequenceGapsResponse& response) {
  Pager pager(request, response);
  SequenceGap last;
  TL_RETURN_IF_ERROR(pager.Resume(last));
  if (!last.device.empty() && IdFault(last.device) != nullptr) return Pager::BadToken();
  snapshot.seen_taps().ForEachGap(snapshot.store(), request.device_id(), SequenceGap(last),
                                  [&](const SequenceGap& gap) {
                                    if (!pager.Take(last)) return false;
                                    v1::SequenceGap* out = response.add_gaps();
                                    out->set_device_id(gap.device);
                                    out->set_epoch(gap.epoch);
                                    out->set_first(gap.first);
                                    out->set_last(gap.last);
                                    last = gap;
                                    return true;
                                  });
  return absl::OkStatus();
}

absl::Status ListUnpricedTrips(Transaction& snapshot, const v1::ListUnpricedTripsRequest& request,
                               v1::ListUnpricedTripsResponse& response) {
  return Pager(request, response)
      .List(snapshot.store(), listings::UnpricedTrips(), [&](const TripId& it) {
        const OpenAccount account(snapshot, it.account);
        if (const std::optional<Trip> trip = FindTrip(account.context(), it.start, it.id)) {
          Convert(OwnerOf(account), snapshot.tariffs(), *trip, response.add_trips());
        }
      });
}

}  // namespace

void AddTapHandlers(Handlers& handlers) {
  handlers.AddAll(ListReviewTaps, HandleRetryTaps, ListSequenceGaps, ListUnpricedTrips);
}

}  // namespace tapledger
