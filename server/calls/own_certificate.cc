#include "server/calls/own_certificate.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "io/byte_source.h"

namespace tapledger {
namespace {

// OpenSSL refuses a key of another certificate, and weak ones.
bool ServeWith(SSL_CTX& context, const Certificates& chain, EVP_PKEY& key) {
  const auto add = [&](const Owned<X509>& link) {
    return SSL_CTX_add1_chain_cert(&context, link.get()) == 1;
  };
  return SSL_CTX_use_cert_and_key(&context, chain[0].get(), &key, nullptr, 1) == 1 &&
         std::all_of(chain.begin() + 1, chain.end(), add);
}

bool IsValidNow(const X509& certificate) {
  return X509_cmp_current_time(X509_get0_notBefore(&certificate)) < 0 &&
         X509_cmp_current_time(X509_get0_notAfter(&certificate)) > 0;
}

}  // namespace

absl::StatusOr<Certificates> CertificatesIn(const std::string& path, string_view pem) {
  Certificates certificates = ParseCertificates(pem);
  if (certificates.empty())
    return Invalid(path, " holds no PEM certificate, or one that is cut short");
  return certificates;
}

absl::Status OwnCertificate::Refresh() {
  TL_ASSIGN_OR_RETURN(const std::string chain_text, ReadFile(chain_path_, kMaxTlsFileBytes));
  TL_ASSIGN_OR_RETURN(const std::string key_text, ReadFile(key_path_, kMaxTlsFileBytes));
  const bool replaces = version_ > 0;
  if (replaces && source_ == chain_text + key_text) return absl::OkStatus();
  // OpenSSL keeps errors by thread, and the next user of this one would trip over ours.
  const absl::Cleanup sweep = [] { ERR_clear_error(); };
  TL_ASSIGN_OR_RETURN(Certificates chain, CertificatesIn(chain_path_, chain_text));
  Owned<EVP_PKEY> key = ParseKey(key_text);
  if (!key) return Invalid(key_path_, " holds no PEM key, or one with a passphrase");
  const Owned<SSL_CTX> trial(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (!trial || !ServeWith(*trial, chain, *key)) {
    return Invalid(key_path_, " is not the key of ", chain_path_, ", or one of them is too weak");
  }
  if (replaces && !IsValidNow(*chain[0]))
    return Invalid(chain_path_, " has expired, or is not valid yet");
  source_ = chain_text + key_text;
  chain_ = std::move(chain);
  key_ = std::move(key);
  ++version_;
  return absl::OkStatus();
}

bool OwnCertificate::InstallIn(SSL_CTX& context) const { return ServeWith(context, chain_, *key_); }

}  // namespace tapledger
