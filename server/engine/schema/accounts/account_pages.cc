// The part of OpenAccount that reads and writes an account's pages.

#include "server/engine/schema/accounts/open_account.h"
#include "server/rules/model/history.h"

namespace tapledger {
namespace {

uint64_t WorkOf(const Page& page) {
  return (page.taps.size() + page.revisions.size()) * 3 / 2 + page.entries.size() +
         page.events.size() + page.start.state.card_states.size();
}

}  // namespace

template <typename Fact>
void OpenAccount::AddFact(PageAddress page, const Fact& fact) {
  if (page != buffered_page_) FlushFacts();
  buffered_page_ = page;
  facts_.Add(fact);
  transaction_.CountWork(kWorkToAddFact);
}

void OpenAccount::FlushFacts() {
  if (encoder_->bytes().empty()) return;
  // Starting a page with a Put lets a later read stop there, without searching older files.
  const bool starts = buffered_page_.number >= unwritten_page_;
  store_.Write(starts ? storage::Operation::kPut : storage::Operation::kAppend,
               PageKey(id_, buffered_page_), encoder_->bytes());
  if (starts) unwritten_page_ = buffered_page_.number + 1;
  encoder_->Clear();
}

Page OpenAccount::ReadPage(PageAddress address) {
  FlushFacts();
  const Key key = PageKey(id_, address);
  const std::optional<string_view> bytes = store_.Get(key);
  Page page;
  if (bytes ? !DecodePage(*bytes, page) : address != PageAddress()) {
    ReportDamage(store_, key);
    return {};
  }
  transaction_.CountWork(kWorkToRead + WorkOf(page));
  return page;
}

PageStart OpenAccount::PeekAtPage(uint32_t number) {
  FlushFacts();
  const Key key = PageKey(id_, {number});
  const std::optional<string_view> bytes = store_.Get(key);
  if (!bytes && number > 0) ReportDamage(store_, key);
  transaction_.CountWork(kWorkToRead);
  return FirstStartOfPage(bytes.value_or(""));
}

Instant OpenAccount::FindSubpage(Instant time) {
  FlushFacts();
  Instant start;
  const storage::KeyRange earlier{PageKey(id_, {0, std::min(time, kForever)}).str(),
                                  Key(Table::kSubpages, id_).range().end};
  store_.Scan(earlier, [&](string_view key, string_view) {
    KeyParts parts(key);
    parts.Text();
    start = kForever - parts.Time().time_since_epoch();
    return false;
  });
  transaction_.CountWork(kWorkToScan);
  return start;
}

void OpenAccount::Add(PageAddress page, const PageStart& start) { AddFact(page, start); }
void OpenAccount::Add(PageAddress page, const Tap& tap) { AddFact(page, tap); }

void OpenAccount::Add(PageAddress page, const Entry& entry) {
  AddFact(page, entry);
  transaction_.Count(entry);
}

void OpenAccount::Add(PageAddress page, const CardEvent& event) {
  AddFact(page, event);
  card_changed_ = true;
}

void OpenAccount::Add(const TripRevision& revision, TripStatus before) {
  AddFact(revision.page, revision);
  const Trip& trip = revision.trip;
  if ((trip.status == TripStatus::kUnpriced) != (before == TripStatus::kUnpriced)) {
    SetIndex(Key(Table::kUnpricedTrips, id_, trip.start(), trip.id),
             trip.status == TripStatus::kUnpriced);
  }
  if (HasBothTaps(trip) && context_.tariffs.At(trip.check_in).PaysDelaysUnasked(trip.operator_id)) {
    transaction_.NoteDelayCheck(context_.calendar().TravelDateOf(trip.check_out), trip.operator_id,
                                id_);
  }
}

void OpenAccount::Rewrite(PageAddress address, const Page& page) {
  FlushFacts();
  const std::string bytes = EncodeRewrittenPage(page);
  store_.Put(PageKey(id_, address), bytes);
  unwritten_page_ = std::max(unwritten_page_, address.number + 1);
  transaction_.CountWork(kWorkToWrite + WorkOf(page));
}

void OpenAccount::DeleteSubpage(PageAddress address) {
  FlushFacts();
  store_.Delete(PageKey(id_, address));
}

void OpenAccount::NoteDropped(const Page& dropped) {
  for (const TripRevision& revision : dropped.revisions) {
    const Trip& trip = revision.trip;
    if (trip.status == TripStatus::kUnpriced) {
      SetIndex(Key(Table::kUnpricedTrips, id_, trip.start(), trip.id), false);
    }
  }
  for (const TripRevision& revision : LatestRevisions(dropped.revisions)) {
    if (!CountsAsRevenue(revision.trip)) continue;
    const TravelDate date = context_.calendar().TravelDateOf(revision.trip.start());
    transaction_.Count(RevenueChange{RevenueOf(revision.trip, date), /*dropped=*/true});
  }
  for (const Entry& entry : dropped.entries) {
    const Key key = TotalsKey(entry, Table::kForgottenTotals);
    BookTotals totals = Load<BookTotals>(store_, key).value_or(BookTotals());
    totals.Add(entry);
    store_.Put(key, Encode(totals));
    transaction_.CountWork(kWorkToRead + kWorkToWrite);
  }
}

}  // namespace tapledger
