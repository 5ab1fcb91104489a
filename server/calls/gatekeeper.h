#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "common/mutex.h"
#include "server/api/access.h"
#include "server/calls/own_certificate.h"
#include "server/calls/settings.h"

namespace tapledger {

// Turns a client's certificate into a Caller. TLS checks a certificate only as a connection opens,
// and the connection outlives its expiry, its revocation and the removal of its authority; so this
// checks it again for each call and each open stream. For any thread.
class Gatekeeper {
 public:
  // Checks that all the files can be used.
  static absl::StatusOr<std::unique_ptr<Gatekeeper>> Make(const TlsSettings& settings);

  // Whether clients have certificates at all.
  bool checks() const { return !settings_.client_ca.empty(); }

  // `chain` is PEM, the client's own certificate first.
  absl::StatusOr<Caller> Identify(string_view chain);

  // Reads the files again, and says whether an answer may have changed. A file that cannot be used
  // leaves the last good one in force.
  bool Refresh();
  bool file_is_bad() const { return file_is_bad_; }

 private:
  struct Trust;
  explicit Gatekeeper(TlsSettings settings)
      : settings_(std::move(settings)), own_(settings_.certificate, settings_.key) {}
  absl::StatusOr<std::shared_ptr<const Trust>> LoadTrust() const;

  const TlsSettings settings_;
  std::atomic<bool> file_is_bad_ = false;

  // Only Make, and then the one thread that calls Refresh, use these.
  absl::Status last_failure_;
  OwnCertificate own_;
  std::chrono::steady_clock::time_point cleared_;

  mutable Mutex mutex_;
  std::shared_ptr<const Trust> trust_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<std::string, absl::StatusOr<Caller>> known_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tapledger
