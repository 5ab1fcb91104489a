#pragma once

#include <openssl/ssl.h>

#include <memory>
#include <string>

#include "common/mutex.h"
#include "common/openssl.h"
#include "common/status.h"
#include "server/calls/own_certificate.h"
#include "server/calls/settings.h"

namespace tapledger {

// The server's side of TLS for HTTP, from the same files as gRPC's. A client may show any
// certificate or none: the Gatekeeper checks it for each call, and can then say what is wrong.
class TlsContext {
 public:
  explicit TlsContext(TlsSettings settings)
      : settings_(std::move(settings)), own_(settings_.certificate, settings_.key) {}

  // Reads the files, if they have changed. A bad one is an error, and leaves the last good one in
  // force. For one thread at a time.
  absl::Status Load();

  // The state of a new connection, or null. For any thread, once Load has succeeded.
  Owned<SSL> NewConnection() const;

 private:
  absl::Status LoadAuthorities();
  absl::Status MakeContext();

  const TlsSettings settings_;
  OwnCertificate own_;
  Certificates authorities_;
  // The bytes that they were read from, by which a change is detected.
  std::string authorities_source_;
  // Whether either has changed since `context_` was made.
  bool outdated_ = false;

  mutable Mutex mutex_;
  Owned<SSL_CTX> context_ ABSL_GUARDED_BY(mutex_) = {nullptr, SSL_CTX_free};
};

// The certificates that the client showed in the handshake, in PEM, its own first.
std::string PeerChainOf(const SSL& connection);

}  // namespace tapledger
