#include "load/run.h"

#include <atomic>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "common/mutex.h"
#include "common/progress.h"
#include "load/travel_days.h"
#include "tapledger/tap_sender.h"
#include "tapledger/v1/admin_service.pb.h"

namespace tapledger {
namespace {

using Clock = std::chrono::steady_clock;

Clock::time_point DueAt(Clock::time_point start, uint64_t count, double rate) {
  return start +
         std::chrono::nanoseconds(static_cast<int64_t>(static_cast<double>(count) * 1e9 / rate));
}

// Calls `work` on ranges of at most kMaxItems cards, a few at a time.
absl::Status ForAllCards(uint32_t cards, const char* what,
                         const std::function<absl::Status(uint32_t first, uint32_t end)>& work) {
  constexpr int kAtOnce = 3;
  struct Shared {
    Mutex mutex;
    Progress progress ABSL_GUARDED_BY(mutex);
    uint32_t next ABSL_GUARDED_BY(mutex) = 0;
    absl::Status status ABSL_GUARDED_BY(mutex);
  } shared{.progress = Progress(what, cards)};
  std::vector<std::jthread> threads(kAtOnce);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      MutexLock lock(shared.mutex);
      while (shared.next < cards && shared.status.ok()) {
        const uint32_t first = shared.next;
        const uint32_t end = shared.next = std::min<uint32_t>(cards, first + kMaxItems);
        shared.progress.Show(first);
        lock.Unlock();
        const absl::Status done = work(first, end);
        lock.Lock();
        shared.status.Update(done);
      }
    });
  }
  threads.clear();
  const MutexLock lock(shared.mutex);
  return shared.status;
}

absl::Status OpenCards(const Client& client, const Riders& riders, Date start) {
  return ForAllCards(riders.cards(), "opening cards", [&](uint32_t first, uint32_t end) {
    v1::BatchOpenCardsRequest request;
    request.set_request_id(NewRequestId());
    for (uint32_t card = first; card < end; ++card)
      riders.Describe(card, start, *request.add_cards());
    // Those that an earlier run opened are refused, and serve as they are.
    return client.Call<v1::BatchOpenCardsResponse>(request).status();
  });
}

absl::StatusOr<std::vector<uint32_t>> CountTaps(const Client& client, uint32_t cards) {
  std::vector<uint32_t> counts(cards);
  TL_RETURN_IF_ERROR(
      ForAllCards(cards, "counting taps", [&](uint32_t first, uint32_t end) -> absl::Status {
        v1::BatchGetCardsRequest request;
        for (uint32_t card = first; card < end; ++card)
          Riders::WriteId(card, *request.add_card_ids());
        TL_ASSIGN_OR_RETURN(const auto response, client.Call<v1::BatchGetCardsResponse>(request));
        auto found = response.cards().begin();
        for (uint32_t card = first; card < end && found != response.cards().end(); ++card) {
          if (found->card_id() == request.card_ids(static_cast<int>(card - first)))
            counts[card] = (found++)->tap_count();
        }
        return absl::OkStatus();
      }));
  return counts;
}

// Sends one plan's taps, and times them.
class Driver {
 public:
  // `expected` gets one more for each tap that a card accepts.
  Driver(const Client& client, const LoadPlan& plan, TravelDays& days, bool manual_clock,
         std::vector<uint32_t>& expected)
      : client_(client),
        plan_(plan),
        days_(days),
        manual_clock_(manual_clock),
        expected_(expected),
        progress_("taps", plan.taps),
        sender_(client, plan.validators) {}

  absl::StatusOr<LoadResult> Run() {
    constexpr int kQueryThreads = 8;
    {
      const MutexLock lock(mutex_);
      start_ = last_answer_ = Clock::now();
      result_.began = WallClock();
    }
    std::vector<std::jthread> askers(plan_.query_rate > 0 ? kQueryThreads : 0);
    for (std::jthread& asker : askers)
      asker = std::jthread([this](const std::stop_token& stop) { Ask(stop); });
    if (plan_.rate > 0) {
      for (size_t message = 0; !Finished(); ++message) {
        const Clock::time_point due = DueAt(start_, sent_, plan_.rate);
        std::this_thread::sleep_until(due);
        SendNext(message % plan_.validators, due);
      }
    } else {
      for (size_t i = 0; i < plan_.validators * plan_.in_flight; ++i)
        SendNext(i % plan_.validators, {});
    }
    sender_.AwaitAtMost(0);
    askers.clear();
    const MutexLock lock(mutex_);
    result_.seconds = std::chrono::duration<double>(last_answer_ - start_).count();
    result_.series.Smooth();
    for (const Latencies& slice : result_.series.slices()) result_.taps.Add(slice);
    TL_RETURN_IF_ERROR(failure_);
    return std::move(result_);
  }

 private:
  bool Finished() {
    const MutexLock lock(mutex_);
    return sent_ == plan_.taps || !failure_.ok();
  }

  void SendNext(size_t stream, std::optional<Clock::time_point> due) {
    const MutexLock lock(mutex_);
    if (sent_ == plan_.taps || !failure_.ok()) return;
    std::vector<uint32_t> cards;
    days_.Fill(std::min<uint64_t>(plan_.batch, plan_.taps - sent_), batch_, cards);
    sent_ += cards.size();
    if (manual_clock_) {
      SetTime(days_.clock(), batch_.mutable_clock_time());
    } else {
      StampPresent();
    }
    sender_.Send(
        batch_,
        [this, stream, cards = std::move(cards),
         since = due.value_or(Clock::now())](const TapSender::Answer& answer) {
          Count(cards, since, answer);
          if (plan_.rate == 0) SendNext(stream, {});
        },
        stream);
  }

  // Taps that come late keep their age.
  void StampPresent() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const Instant now = WallClock();
    for (v1::Tap& tap : *batch_.mutable_taps()) {
      const Duration age = days_.clock() - TimeOf(tap.time());
      const bool late = age >= Hours(2) && TravelDays::IsLate(tap);
      SetTime(late ? now - age : now, tap.mutable_time());
    }
  }

  void Count(const std::vector<uint32_t>& cards, Clock::time_point since,
             const TapSender::Answer& answer) {
    const Clock::time_point now = Clock::now();
    const MutexLock lock(mutex_);
    failure_.Update(answer.status);
    if (!answer.status.ok()) return;
    for (int i = 0; i < answer.response.results_size() && i < std::ssize(cards); ++i) {
      const v1::TapResult& result = answer.response.results(i);
      const bool taken = result.outcome() == v1::OUTCOME_OK ||
                         (answer.resent && result.first_outcome() == v1::OUTCOME_OK);
      result_.refused += taken ? 0 : 1;
      if (taken && plan_.check) ++expected_[cards[i]];
    }
    result_.acknowledged += answer.response.results_size();
    result_.resent += answer.resent ? cards.size() : 0;
    const std::chrono::duration<double, std::milli> silence =
        now - std::exchange(last_answer_, now);
    result_.longest_silence_ms = std::max(result_.longest_silence_ms, silence.count());
    result_.series.Add(now - start_, now - since, cards.size());
    recent_.Add(now - since, cards.size());
    progress_.ShowPace(result_.acknowledged, [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
      return absl::StrFormat("p99 %.1f ms", std::exchange(recent_, {}).Percentile(99));
    });
  }

  void Ask(const std::stop_token& stop) {
    v1::GetCardRequest request;
    v1::GetCardResponse response;
    while (true) {
      const uint64_t number = asked_++;
      const Clock::time_point due = DueAt(start_, number, plan_.query_rate);
      while (!stop.stop_requested() && Clock::now() < due) {
        std::this_thread::sleep_until(std::min(due, Clock::now() + std::chrono::milliseconds(100)));
      }
      if (stop.stop_requested()) return;
      Riders::WriteId(Mix(plan_.seed, number) % plan_.cards, *request.mutable_card_id());
      const absl::Status status = client_.Call(request, response);
      const Clock::time_point answered = Clock::now();
      const MutexLock lock(mutex_);
      result_.queries.Add(answered - due);
      failure_.Update(status);
    }
  }

  const Client& client_;
  const LoadPlan& plan_;
  TravelDays& days_ ABSL_GUARDED_BY(mutex_);
  const bool manual_clock_;
  std::vector<uint32_t>& expected_ ABSL_GUARDED_BY(mutex_);
  // Run sets this before any other thread reads it.
  Clock::time_point start_;
  std::atomic<uint64_t> asked_ = 0;

  Mutex mutex_;
  v1::StreamTapsRequest batch_ ABSL_GUARDED_BY(mutex_);
  // It changes under `mutex_`, and Run reads it without.
  std::atomic<uint64_t> sent_ = 0;
  Clock::time_point last_answer_ ABSL_GUARDED_BY(mutex_);
  LoadResult result_ ABSL_GUARDED_BY(mutex_);
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
  Progress progress_ ABSL_GUARDED_BY(mutex_);
  // Since the progress last showed.
  Latencies recent_ ABSL_GUARDED_BY(mutex_);
  TapSender sender_;
};

// Whether the store has a card that no load has invented.
absl::StatusOr<bool> HoldsOtherCards(const Client& client) {
  std::string after_ours(Riders::kIdPrefix);
  ++after_ours.back();
  v1::ListCardsRequest request;
  request.set_page_size(1);
  for (const std::string& from : {std::string(), after_ours}) {
    request.set_from_id(from);
    TL_ASSIGN_OR_RETURN(const auto found, client.Call<v1::ListCardsResponse>(request));
    if (found.cards().empty()) return false;
    if (!absl::StartsWith(found.cards(0).card_id(), Riders::kIdPrefix)) return true;
  }
  return false;
}

}  // namespace

absl::StatusOr<std::vector<std::string>> LoadWarnings(const Client& client) {
  std::vector<std::string> warnings;
  TL_ASSIGN_OR_RETURN(const auto status,
                      client.Call<v1::GetStatusResponse>(v1::GetStatusRequest()));
  TL_ASSIGN_OR_RETURN(const bool others, HoldsOtherCards(client));
  if (others) {
    warnings.emplace_back(
        "this store holds other cards. The invented cards and their money will stay beside them, "
        "and count in its books");
  }
  if (!status.manual_clock()) {
    warnings.emplace_back(
        "this server runs on the wall clock, as a real one does. The invented cards and their "
        "money will stay in its store, and will be billed");
  } else if (others) {
    warnings.emplace_back(
        "the load moves the server's clock on by a day or more, for those cards too");
  }
  return warnings;
}

absl::StatusOr<LoadResult> RunLoad(const Client& client, const Tariff& tariff,
                                   const LoadPlan& plan) {
  // A Monday, for a manual clock that has not been set.
  constexpr Date kFirstDay(std::chrono::year(2024) / 3 / 4);
  const Calendar& calendar = tariff.calendar();
  TL_ASSIGN_OR_RETURN(const Riders riders, Riders::Make(tariff, plan.cards, plan.seed));
  TL_ASSIGN_OR_RETURN(const auto status,
                      client.Call<v1::GetStatusResponse>(v1::GetStatusRequest()));
  const bool manual = status.manual_clock();
  if (plan.depot && !manual) return Invalid("a depot upload needs a server with a manual clock");
  const Date today = calendar.DateOf(TimeOf(status.clock_time()));
  const Date first_day = manual ? std::max(kFirstDay, today + Days(1)) : today;
  if (manual) {
    v1::AdvanceClockRequest advance;
    SetTime(calendar.At(first_day), advance.mutable_clock_time());
    TL_RETURN_IF_ERROR(client.Call<v1::AdvanceClockResponse>(advance).status());
  }
  TL_RETURN_IF_ERROR(OpenCards(client, riders, first_day - Days(1)));
  std::vector<uint32_t> expected;
  if (plan.check) {
    TL_ASSIGN_OR_RETURN(expected, CountTaps(client, plan.cards));
  }

  // Each run moves the server's position on by more than one, so these epochs are new.
  TravelDays::Options options{first_day, plan.seed, static_cast<uint32_t>(2 * status.position()),
                              !plan.depot};
  if (plan.depot) {
    TravelDays newer(riders, calendar, {first_day + Days(1), plan.seed, options.epoch + 1, false});
    const LoadPlan untimed{.cards = plan.cards, .taps = plan.taps, .check = plan.check};
    TL_RETURN_IF_ERROR(Driver(client, untimed, newer, manual, expected).Run().status());
  }
  TravelDays days(riders, calendar, options);
  TL_ASSIGN_OR_RETURN(LoadResult result, Driver(client, plan, days, manual, expected).Run());
  result.server_release = status.release();
  result.manual_clock = manual;
  if (!plan.check) return result;

  TL_ASSIGN_OR_RETURN(const std::vector<uint32_t> found, CountTaps(client, plan.cards));
  result.cards_checked = plan.cards;
  for (uint32_t card = 0; card < plan.cards; ++card) {
    result.missing += expected[card] - std::min(expected[card], found[card]);
    result.surplus += found[card] - std::min(expected[card], found[card]);
  }
  return result;
}

}  // namespace tapledger
