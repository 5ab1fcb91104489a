#include "common/errors.h"
#include "common/version.h"
#include "server/api/convert.h"
#include "server/api/handlers.h"
#include "server/api/idempotency.h"
#include "server/api/paging.h"
#include "server/api/tariff_messages.h"
#include "server/api/validate.h"
#include "server/engine/jobs/backend.h"
#include "server/engine/jobs/mending.h"
#include "server/engine/jobs/repricing.h"
#include "tapledger/v1/admin_service.pb.h"

namespace tapledger {
namespace {

// When the new version starts.
absl::StatusOr<Instant> StartOf(const Tariffs& tariffs, const v1::PublishTariffRequest& request,
                                const Tariff& tariff) {
  TL_RETURN_IF_ERROR(CheckFitsStore(tariffs, tariff));
  if (request.from_date().empty() == (request.corrects_version() == 0)) {
    return InvalidField("from_date", "give either this or corrects_version");
  }
  if (request.corrects_version() > tariffs.versions().size()) {
    return InvalidField("corrects_version", "there is no such version");
  }
  if (request.corrects_version() == 0)
    return tariffs.calendar().StartOf(DateOf(request.from_date()));
  return tariffs.versions()[request.corrects_version() - 1].from;
}

absl::Status HandlePublishTariff(Backend& backend, const v1::PublishTariffRequest& request,
                                 v1::PublishTariffResponse& response) {
  const FileSet files = FileSetOf(request.files());
  TL_ASSIGN_OR_RETURN(const std::shared_ptr<const Tariff> tariff,
                      LoadDraft(files, response.mutable_warnings()));
  Instant from;
  bool repeat = false;
  bool dry_run = false;
  TL_RETURN_IF_ERROR(backend.engine().Read([&](Transaction& snapshot) -> absl::Status {
    TL_ASSIGN_OR_RETURN(repeat, IdempotencyKey(request).Recall(snapshot.store(), response));
    TL_ASSIGN_OR_RETURN(from, StartOf(snapshot.tariffs(), request, *tariff));
    dry_run = !request.apply() && ReachesBack(from, snapshot.now());
    return absl::OkStatus();
  }));
  if (repeat) return absl::OkStatus();
  if (dry_run) {
    TL_ASSIGN_OR_RETURN(const RepricingEffect effect, TryTariff(backend.engine(), from, tariff));
    SetResult({}, response);
    response.set_dry_run(true);
    response.set_trip_count(effect.trips);
    response.set_account_count(effect.accounts);
    response.set_charged_cents(effect.charged.value);
    response.set_refunded_cents(effect.refunded.value);
    return absl::OkStatus();
  }

  const std::string serialized = tariff->Serialize();
  TL_ASSIGN_OR_RETURN(const std::vector<TariffPiece> pieces, PiecesOf(files, kMaxMessageBytes));
  TL_RETURN_IF_ERROR(
      RunIdempotently(backend.engine(), request, response, [&](Transaction& transaction) {
        const uint32_t number = PublishTariff(transaction, from, tariff, serialized, pieces);
        ConvertVersion(transaction, number, response.mutable_version());
        return Verdict();
      }));
  backend.Nudge();
  return absl::OkStatus();
}

absl::Status ListTariffVersions(Transaction& snapshot, const v1::ListTariffVersionsRequest& request,
                                v1::ListTariffVersionsResponse& response) {
  return Pager(request, response).Numbers(snapshot.globals().tariffs, [&](uint32_t number) {
    ConvertVersion(snapshot, number, response.add_versions());
  });
}

absl::Status GetStatus(Backend& backend, const v1::GetStatusRequest& /*request*/,
                       v1::GetStatusResponse& response) {
  response.set_release(Release());
  response.set_manual_clock(backend.engine().manual_clock());
  response.set_leading(backend.engine().write_status().ok());
  response.set_leader(backend.engine().store().journal().leader());
  return backend.engine().Read([&](Transaction& snapshot) {
    const TariffVersion& version = snapshot.tariffs().VersionAt(snapshot.now());
    SetTime(snapshot.now(), response.mutable_clock_time());
    response.set_time_zone(version.tariff->terms().time_zone);
    response.set_currency(version.tariff->currency().code);
    response.set_currency_decimals(version.tariff->currency().decimals);
    response.set_position(snapshot.position());
    response.set_tariff_version(version.number);
    response.set_repricing(snapshot.globals().repricing.version != 0 ||
                           snapshot.globals().backlogs > 0);
    response.set_closed_through_date(FormatDate(snapshot.globals().closed_through));
    return absl::OkStatus();
  });
}

absl::Status AdvanceClock(Backend& backend, const v1::AdvanceClockRequest& request,
                          v1::AdvanceClockResponse& response) {
  if (!backend.engine().manual_clock()) {
    return Failure(absl::StatusCode::kFailedPrecondition, "clock_not_manual",
                   "this server follows the wall clock");
  }
  const auto advance = [&](Transaction& transaction) {
    transaction.AdvanceTo(TimeOf(request.clock_time()));
    SetTime(transaction.now(), response.mutable_clock_time());
  };
  return backend.engine().Run(advance, /*await_timers=*/true);
}

absl::Status CreateBackup(Backend& backend, const v1::CreateBackupRequest& request,
                          v1::CreateBackupResponse& response) {
  TL_ASSIGN_OR_RETURN(const uint64_t position, backend.Backup(request.keep()));
  response.set_position(position);
  return absl::OkStatus();
}

absl::Status Purge(Backend& backend, const v1::PurgeRequest& /*request*/,
                   v1::PurgeResponse& response) {
  TL_ASSIGN_OR_RETURN(const std::vector<std::string> unfinished, backend.Purge());
  response.mutable_unfinished()->Add(unfinished.begin(), unfinished.end());
  response.set_first_position(backend.engine().store().journal().first());
  return absl::OkStatus();
}

absl::Status CheckMendAccounts(const v1::MendAccountsRequest& request) {
  if (request.doubtful() == v1::DOUBT_DECISION_UNSPECIFIED || !request.card_id().empty()) {
    return absl::OkStatus();
  }
  return InvalidField("card_id", "is needed with doubtful");
}

absl::Status MendAccounts(Backend& backend, const v1::MendAccountsRequest& request,
                          v1::MendAccountsResponse& response) {
  std::vector<Mended> accounts;
  TL_RETURN_IF_ERROR(backend.engine().Read([&](Transaction& snapshot) {
    const auto look_at = [&](const OpenAccount& account) {
      if (account.account().origin != Origin::kFormat2) {
        std::vector<Discrepancy> found = FindDiscrepancies(snapshot, account);
        if (!found.empty()) accounts.push_back({account.id(), std::move(found)});
      }
      return absl::OkStatus();
    };
    if (!request.card_id().empty())
      return Handlers::ReadAccount(snapshot, request.card_id(), look_at);
    return Pager(request, response)
        .List(snapshot.store(), listings::Cards(), [&](const std::string& id) {
          look_at(OpenAccount(snapshot, id, OpenAccount::kOwnRecord)).IgnoreError();
        });
  }));
  const MendRequest how{static_cast<DoubtDecision>(request.doubtful()), request.who(),
                        request.dry_run()};
  for (Mended& mended : accounts) {
    TL_RETURN_IF_ERROR(MendAccount(backend.engine(), how, mended));
    v1::MendedAccount* out = response.add_accounts();
    out->set_account_id(mended.account);
    for (const Discrepancy& discrepancy : mended.found) out->add_faults(discrepancy.text);
    for (const Discrepancy& discrepancy : mended.remaining)
      out->add_remaining_faults(discrepancy.text);
    for (uint32_t entry = mended.entries_before; entry < mended.entries_after;) {
      out->add_entry_numbers(++entry);
    }
    out->set_balance_change_cents(mended.balance_change.value);
  }
  return absl::OkStatus();
}

}  // namespace

void AddAdminHandlers(Handlers& handlers) {
  handlers.AddAll(HandlePublishTariff, ListTariffVersions, GetStatus, AdvanceClock, CreateBackup,
                  Purge, CheckMendAccounts, MendAccounts);
}

}  // namespace tapledger
