#include "storage/journal/postgres_hosts.h"

#include <libpq-fe.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "common/worker_pool.h"

namespace tapledger::storage {
namespace {

// A host is asked at most this often, unless its connections are being used.
constexpr std::chrono::milliseconds kProbeEvery(200);

// The settings for each host. Lists that do not match are left whole, for libpq to refuse.
std::vector<PostgresSession::Settings> SplitByHost(const PostgresSession::Settings& all) {
  constexpr std::array<const char*, 3> kLists = {"host", "hostaddr", "port"};
  std::map<std::string, std::vector<std::string>> lists;
  size_t count = 1;
  for (const std::string key : kLists) {
    if (!all.contains(key)) continue;
    lists[key] = std::vector<std::string>(absl::StrSplit(all.at(key), ','));
    if (key != "port") count = std::max(count, lists[key].size());
  }
  std::vector<PostgresSession::Settings> hosts(count, all);
  for (const auto& [key, list] : lists) {
    // One port serves for all hosts.
    if (key == "port" && list.size() == 1) continue;
    if (list.size() != count) return {all};
    for (size_t i = 0; i < count; ++i) hosts[i][key] = list[i];
  }
  return hosts;
}

}  // namespace

absl::StatusOr<std::shared_ptr<PostgresHosts>> PostgresHosts::Make(const std::string& url) {
  // libpq's own message would repeat the URL, and so its password.
  PQconninfoOption* parsed = PQconninfoParse(url.c_str(), nullptr);
  if (parsed == nullptr) return Invalid("the journal's URL is not one that libpq can read");
  PostgresSession::Settings settings = {{"connect_timeout", "2"},
                                        {"fallback_application_name", "tapledger"}};
  for (const PQconninfoOption* option = parsed; option->keyword != nullptr; ++option) {
    if (option->val != nullptr && *option->val != '\0') settings[option->keyword] = option->val;
  }
  PQconninfoFree(parsed);
  return std::shared_ptr<PostgresHosts>(new PostgresHosts(SplitByHost(settings)));
}

PostgresHosts::PostgresHosts(const std::vector<PostgresSession::Settings>& hosts)
    : attempts_(hosts.size()) {
  probers_.reserve(hosts.size());
  for (size_t i = 0; i < hosts.size(); ++i) {
    probers_.push_back(
        NamedThread("find primary", [this, i, settings = hosts[i]] { ProbeLoop(i, settings); }));
  }
}

PostgresHosts::~PostgresHosts() {
  {
    const MutexLock lock(mutex_);
    closing_ = true;
  }
  changed_.NotifyAll();
  for (std::thread& prober : probers_) prober.join();
}

absl::StatusOr<PostgresHosts::Connection> PostgresHosts::Connect() {
  const MutexLock lock(mutex_);
  const Clock::time_point start = Clock::now();
  Clock::time_point asked = start;
  uint64_t generation = generation_;
  absl::Status failure;
  ++waiting_;
  changed_.NotifyAll();
  while (!spare_ && (failure = FailureSince(start)).ok()) {
    const Clock::time_point now = Clock::now();
    // A new primary gets its own time to answer.
    if (std::exchange(generation, generation_) != generation_) asked = now;
    if (now - asked > kSuspectAfter) Suspect(now);
    changed_.WaitUntil(mutex_, now + kProbeEvery / 4);
  }
  --waiting_;
  if (!spare_) return failure;
  changed_.NotifyAll();
  return Connection{std::move(spare_), generation_};
}

absl::Status PostgresHosts::FailureSince(Clock::time_point start) const {
  std::vector<std::string> causes;
  bool may_pass = false;
  for (const Attempt& attempt : attempts_) {
    if (attempt.ended < start || attempt.status.ok()) return absl::OkStatus();
    may_pass = may_pass || IsOutage(attempt.status);
    causes.push_back(Message(attempt.status));
  }
  const std::string all = absl::StrJoin(causes, "; ");
  return may_pass ? Outage(all) : absl::UnavailableError(all);
}

void PostgresHosts::Suspect() {
  const MutexLock lock(mutex_);
  Suspect(Clock::now());
}

void PostgresHosts::Suspect(Clock::time_point now) {
  if (std::exchange(suspected_until_, now + kProbeEvery) < now) changed_.NotifyAll();
}

uint64_t PostgresHosts::generation() const {
  const MutexLock lock(mutex_);
  return generation_;
}

bool PostgresHosts::WantsProbe(size_t host) const {
  if (Clock::now() < suspected_until_) return true;
  if (waiting_ == 0 || spare_) return false;
  return !primary_ || *primary_ == host || !attempts_[*primary_].status.ok();
}

// Takes a host that has just said that it takes writes. A replaced primary can still say so for a
// while, but it confirms no commit, and so is suspected and left again.
void PostgresHosts::Consider(size_t host, std::unique_ptr<PostgresSession> session) {
  if (!primary_ || session->identity() != identity_ || !attempts_[*primary_].status.ok()) {
    primary_ = host;
    identity_ = session->identity();
    ++generation_;
    suspected_until_ = {};
    spare_.reset();
  }
  if (primary_ == host && waiting_ > 0) spare_ = std::move(session);
}

void PostgresHosts::ProbeLoop(size_t host, const PostgresSession::Settings& settings) {
  MutexLock lock(mutex_);
  while (true) {
    while (!closing_ && !WantsProbe(host)) changed_.Wait(mutex_);
    if (closing_) return;
    const uint64_t generation = generation_;
    lock.Unlock();
    absl::StatusOr<std::unique_ptr<PostgresSession>> session = PostgresSession::Open(settings);
    lock.Lock();
    attempts_[host] = {session.status(), Clock::now()};
    // If another host has been chosen meanwhile, this answer is older than that choice.
    if (session.ok() && generation == generation_) Consider(host, *std::move(session));
    changed_.NotifyAll();
    if (spare_ && primary_ == host) continue;
    const Clock::time_point next = Clock::now() + kProbeEvery;
    while (!closing_ && changed_.WaitUntil(mutex_, next)) {
    }
  }
}

}  // namespace tapledger::storage
