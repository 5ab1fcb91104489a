#include "server/engine/schema/network/exclusion_store.h"

#include <algorithm>
#include <map>
#include <set>

#include "server/engine/schema/network/timetable_store.h"

namespace tapledger {
namespace {

constexpr const char* kDisruptionPrefix = "disruption-";

Instant EndOfTravelDate(const Calendar& calendar, Instant time) {
  return calendar.StartOf(calendar.TravelDateOf(time) + Days(1));
}

struct FeedAlerts {
  // The exclusions that the feed's current alerts have made.
  std::vector<std::string> ids;
  // Those whose alert left the feed before its end, as they were then, without their places. If it
  // comes back, it was still announced when it was first seen.
  std::vector<Exclusion> withdrawn;
  TL_FIELDS(ids, withdrawn)
};

std::string PlaceOfSection(const Section& it) {
  return Encode(it.stations, it.line, it.trip, it.company);
}

// An alert's new places were announced only now, and those that it no longer has held until now.
void FollowSections(const std::vector<Section>& before, Instant now, bool states_start,
                    std::vector<Section>& sections) {
  // It bounds an alert that is edited for ever.
  constexpr size_t kMaxSections = 2000;
  std::map<std::string, const Section*> former;
  for (const Section& it : before) former[PlaceOfSection(it)] = &it;
  for (Section& section : sections) {
    const auto known = former.extract(PlaceOfSection(section));
    section.from = known ? known.mapped()->from : (states_start ? Instant() : now);
    section.announced = known ? known.mapped()->announced : now;
  }
  for (const auto& [place, gone] : former) {
    if (sections.size() == kMaxSections) return;
    Section& ended = sections.emplace_back(*gone);
    if (!IsSet(ended.until)) ended.until = now;
  }
}

// Brings one feed's exclusions up to date with one message.
class AlertKeeper {
 public:
  AlertKeeper(Transaction& transaction, const std::string& feed, Instant now)
      : transaction_(transaction),
        store_(transaction.store()),
        key_(Table::kFeedAlerts, feed),
        prefix_(StrCat("alert-", feed, "-")),
        now_(now),
        before_(Load<FeedAlerts>(store_, key_).value_or(FeedAlerts())) {
    for (const Exclusion& it : before_.withdrawn) {
      if (it.until > now_) unseen_[it.id] = it;
    }
    for (const std::string& id : before_.ids) {
      // Staff may have deleted it, and it then stays deleted.
      unseen_[id] = Load<Exclusion>(store_, Key(Table::kExclusions, id));
    }
  }

  void Keep(const Alert& alert, DelayCause cause, Alert::Period period) {
    Exclusion exclusion{.cause = cause,
                        .from = IsSet(period.from) ? period.from : now_,
                        .until = period.until,
                        .announced = now_,
                        .description = alert.description,
                        .sections = alert.sections,
                        .knows_sections = true};
    if (!IsSet(period.until)) {
      exclusion.until = EndOfTravelDate(transaction_.calendar(), std::max(now_, exclusion.from));
    }
    const std::string family = StrCat(prefix_, alert.id, "@");
    exclusion.id = StrCat(family, UnixMillis(exclusion.from) / 1000);
    for (auto it = unseen_.lower_bound(family);
         it != unseen_.end() && it->first.starts_with(family); ++it) {
      const std::optional<Exclusion>& known = it->second;
      const bool same = known ? !IsSet(period.from) || (known->from < exclusion.until &&
                                                        exclusion.from <= known->until)
                              : !IsSet(period.from) || it->first == exclusion.id;
      if (!same) continue;
      current_.insert(it->first);
      if (known) Renew(*known, std::move(exclusion), IsSet(period.from));
      unseen_.erase(it);
      return;
    }
    if (exclusion.until > exclusion.from && current_.insert(exclusion.id).second) {
      StoreExclusion(transaction_, std::move(exclusion));
    }
  }

  // Ends the exclusions whose alert has left the feed.
  void Finish() {
    FeedAlerts after{{current_.begin(), current_.end()}};
    for (auto& [id, gone] : unseen_) {
      if (!gone || gone->until <= now_ || current_.contains(id)) continue;
      after.withdrawn.push_back(
          {.id = id, .from = gone->from, .until = gone->until, .announced = gone->announced});
      if (gone->cause == DelayCause::kNone) continue;
      gone->until = now_;
      if (gone->from >= now_) {
        DeleteExclusion(transaction_, id);
      } else {
        StoreExclusion(transaction_, *gone);
      }
    }
    if (Encode(after) != Encode(before_)) store_.Put(key_, Encode(after));
  }

 private:
  // What has begun stays begun, and it was announced when it was first seen.
  void Renew(const Exclusion& known, Exclusion exclusion, bool states_start) {
    if (!known.sections.empty()) {
      FollowSections(known.sections, now_, states_start, exclusion.sections);
    }
    exclusion.id = known.id;
    exclusion.announced = known.announced;
    if (known.from <= now_) exclusion.from = std::min(exclusion.from, known.from);
    if (Encode(exclusion) != Encode(known)) StoreExclusion(transaction_, std::move(exclusion));
  }

  Transaction& transaction_;
  storage::Writer& store_;
  const Key key_;
  const std::string prefix_;
  const Instant now_;
  const FeedAlerts before_;
  std::map<std::string, std::optional<Exclusion>> unseen_;
  std::set<std::string> current_;
};

}  // namespace

Exclusion ParseExclusion(storage::Reader& reader, string_view key, string_view value) {
  auto exclusion = Parse<Exclusion>(reader, key, value);
  // Format 1 stored an imported disruption's section as plain stations.
  if (!exclusion.knows_sections && exclusion.id.starts_with(kDisruptionPrefix) &&
      !IsSet(exclusion.announced) && !exclusion.stations.empty()) {
    exclusion.sections = {{exclusion.stations}};
  }
  return exclusion;
}

void StoreExclusion(Transaction& transaction, Exclusion exclusion) {
  exclusion.knows_sections = true;
  transaction.store().Put(Key(Table::kExclusions, exclusion.id), Encode(exclusion));
  ++transaction.globals().exclusion_changes;
}

bool DeleteExclusion(Transaction& transaction, const std::string& id) {
  const Key key(Table::kExclusions, id);
  if (!transaction.store().Get(key)) return false;
  transaction.store().Delete(key);
  ++transaction.globals().exclusion_changes;
  return true;
}

bool StoreDisruption(Transaction& transaction, const Disruption& disruption) {
  const Exclusion exclusion{
      .id = StrCat(kDisruptionPrefix, disruption.id),
      .cause = CauseAmong(transaction.tariffs().At(disruption.from).terms(), disruption.causes),
      .from = disruption.from,
      .until = IsSet(disruption.until) ? disruption.until
                                       : EndOfTravelDate(transaction.calendar(), disruption.from),
      .stations = disruption.stations,
      .description = disruption.causes.empty() ? "" : disruption.causes.front(),
      .sections = {{disruption.stations}}};
  // With no stations it would cover the whole country.
  const bool excludes = exclusion.cause != DelayCause::kNone && !exclusion.stations.empty();
  if (excludes) {
    StoreExclusion(transaction, exclusion);
  } else {
    DeleteExclusion(transaction, exclusion.id);
  }
  return excludes;
}

std::vector<const Alert*> StoreAlerts(Transaction& transaction, const std::string& feed,
                                      Instant message_time, std::span<const Alert> alerts,
                                      bool with_updates) {
  std::vector<const Alert*> excluding;
  Feed state = LoadFeed(transaction.store(), feed);
  if (message_time < state.alerts_time) return excluding;
  if (with_updates && alerts.empty() && !state.alerts_with_updates) return excluding;
  state.alerts_time = message_time;
  state.alerts_with_updates = with_updates;
  StoreFeed(transaction.store(), state);
  const Terms& terms = transaction.tariffs().At(message_time).terms();
  AlertKeeper keeper(transaction, feed, message_time);
  for (const Alert& alert : alerts) {
    const DelayCause cause = CauseAmong(terms, alert.causes);
    if (cause == DelayCause::kNone) continue;
    excluding.push_back(&alert);
    if (alert.periods.empty()) keeper.Keep(alert, cause, {});
    for (const Alert::Period period : alert.periods) keeper.Keep(alert, cause, period);
  }
  keeper.Finish();
  return excluding;
}

}  // namespace tapledger
