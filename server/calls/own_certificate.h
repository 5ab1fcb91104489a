#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "common/openssl.h"
#include "common/status.h"

namespace tapledger {

inline constexpr size_t kMaxTlsFileBytes = size_t{16} << 20;

using Certificates = std::vector<Owned<X509>>;

// The certificates in `pem`, which are at least one. `path` is for the message.
absl::StatusOr<Certificates> CertificatesIn(const std::string& path, string_view pem);

// The server's certificate and key, as they last passed the check that all transports share. For
// one thread at a time.
class OwnCertificate {
 public:
  OwnCertificate(std::string chain_path, std::string key_path)
      : chain_path_(std::move(chain_path)), key_path_(std::move(key_path)) {}

  // Reads the files, and takes them if OpenSSL can serve with them. A replacement must also be
  // valid now. The first need not be, as there is nothing better to keep. An error changes nothing.
  absl::Status Refresh();

  // Goes up whenever Refresh takes other files. The functions below need it to be above zero.
  uint64_t version() const { return version_; }
  // The server's own certificate comes first.
  const Certificates& chain() const { return chain_; }
  const EVP_PKEY& key() const { return *key_; }
  // Makes `context` serve with them.
  [[nodiscard]] bool InstallIn(SSL_CTX& context) const;

 private:
  const std::string chain_path_;
  const std::string key_path_;
  // The bytes that they were read from, by which a change is detected.
  std::string source_;
  uint64_t version_ = 0;
  Certificates chain_;
  Owned<EVP_PKEY> key_ = {nullptr, EVP_PKEY_free};
};

}  // namespace tapledger
