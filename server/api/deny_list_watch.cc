#include "server/api/handlers.h"
#include "server/engine/backend.h"
#include "tapledger/v1/tap_service.pb.h"

namespace tapledger {
namespace {

// The whole list is read page by page from the store as it moves, so that a slow validator pins
// nothing. The changes since the first page follow, and put right whatever moved meanwhile.
class DenyListWatch : public Watch {
 public:
  DenyListWatch(Engine& engine, uint64_t version) : engine_(engine), version_(version - 1) {}

  absl::StatusOr<Step> Next(Proto& response) override {
    auto& out = static_cast<v1::WatchDenyListResponse&>(response);
    const bool first = !std::exchange(started_, true);
    const bool was_listing = rest_.has_value();
    TL_RETURN_IF_ERROR(engine_.Read([&](Transaction& snapshot) {
      const uint64_t latest = snapshot.globals().deny_changes;
      // The client has no list, or one that is ahead of ours: of a leader, or from before a
      // restore.
      if (first && version_ > latest) {
        out.set_reset(true);
        version_ = latest;
        rest_ = Key(Table::kDenyList).range();
      }
      if (rest_) {
        AddPage(snapshot.store(), *rest_, out);
      } else {
        AddChanges(snapshot.store(), out);
      }
      return absl::OkStatus();
    }));
    if (!rest_) out.set_version(version_ + 1);
    return first || was_listing || out.changes_size() > 0 ? Step::kSend : Step::kIdle;
  }

  bool HasNews(const StoreProgress& progress) const override {
    return progress.deny_changes > version_;
  }

 private:
  static bool Add(const DenyChange& change, v1::WatchDenyListResponse& out) {
    v1::DenyListChange* added = out.add_changes();
    added->set_card_id(change.card);
    added->set_reason(static_cast<v1::DenyReason>(change.denial));
    return out.changes_size() < kMostItems;
  }

  void AddPage(storage::Reader& store, storage::KeyRange range, v1::WatchDenyListResponse& out) {
    store.Scan(range, [&](string_view key, string_view value) {
      rest_ = {std::string(key) + '\0', range.end};
      return Add({KeyParts(key).Text(), Parse<Denial>(store, key, value)}, out);
    });
    if (out.changes_size() < kMostItems) rest_.reset();
  }

  void AddChanges(storage::Reader& store, v1::WatchDenyListResponse& out) {
    store.Scan({Key(Table::kDenyChanges, version_ + 1).str(), Key(Table::kDenyChanges).range().end},
               [&](string_view key, string_view value) {
                 version_ = KeyParts(key).LongNumber();
                 return Add(Parse<DenyChange>(store, key, value), out);
               });
  }

  Engine& engine_;
  // How many changes the client has. On the wire it is one more, which leaves zero for "no list".
  uint64_t version_;
  bool started_ = false;
  // What is still to send of the whole list.
  std::optional<storage::KeyRange> rest_;
};

absl::StatusOr<std::unique_ptr<Watch>> WatchDenyList(Backend& backend,
                                                     const v1::WatchDenyListRequest& request) {
  return std::make_unique<DenyListWatch>(backend.engine(), request.version());
}

}  // namespace

void AddDenyListWatch(Handlers& handlers) { handlers.Add(WatchDenyList); }

}  // namespace tapledger
