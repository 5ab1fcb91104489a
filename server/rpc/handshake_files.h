#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>

#include "common/metrics.h"
#include "common/status.h"
#include "server/calls/own_certificate.h"

namespace tapledger {

// The certificate, key and authorities with which gRPC opens connections.
//
// gRPC can follow files, but it takes whatever is in them, and refuses every connection while one
// is bad. So it follows copies in memory, which change only once the operator's files have passed a
// check. The last good ones thus stay in force.
class HandshakeFiles {
 public:
  struct Paths {
    std::string certificate;
    std::string key;
    // Empty if clients need no certificate.
    std::string authorities;
  };

  static absl::StatusOr<std::unique_ptr<HandshakeFiles>> Load(Paths originals);
  ~HandshakeFiles();

  // What gRPC is to read, for as long as this lives.
  Paths copies() const;

  // Reads the originals again. One thread at a time may call this, and any thread the rest.
  void Refresh();
  // Whether a file has changed to something that cannot be used.
  bool is_bad() const { return is_bad_; }
  void Describe(MetricsText& metrics) const;

 private:
  struct Copy {
    // A file without a name in any folder, or -1. The number stays when the content is replaced.
    int descriptor = -1;
    // When the first of its certificates expires, in Unix seconds.
    std::atomic<int64_t> expires = 0;
  };

  explicit HandshakeFiles(Paths originals);
  absl::Status LoadIdentity();
  absl::Status LoadAuthorities();
  absl::Status Replace(Copy& copy, string_view pem);

  const Paths originals_;
  OwnCertificate own_;
  // The chain and its key are in one file, so that they change together.
  Copy identity_;
  Copy authorities_;
  // What each copy was made from, by which a change is detected.
  uint64_t identity_version_ = 0;
  std::string authorities_source_;
  int64_t replacements_ = 0;
  absl::Status last_failure_;
  std::atomic<bool> is_bad_ = false;
};

}  // namespace tapledger
