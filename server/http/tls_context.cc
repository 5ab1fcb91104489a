#include "server/http/tls_context.h"

#include <openssl/err.h>

#include <vector>

#include "io/byte_source.h"

namespace tapledger {
namespace {

constexpr size_t kMaxPemBytes = size_t{16} << 20;

bool UseOwnCertificate(SSL_CTX* context, const std::string& chain, const std::string& key_text) {
  const std::vector<Owned<X509>> certificates = ParseCertificates(chain);
  const Owned<EVP_PKEY> key = ParseKey(key_text);
  if (certificates.empty() || !key ||
      SSL_CTX_use_cert_and_key(context, certificates[0].get(), key.get(), nullptr, 1) != 1) {
    return false;
  }
  for (size_t i = 1; i < certificates.size(); ++i) {
    if (SSL_CTX_add1_chain_cert(context, certificates[i].get()) != 1) return false;
  }
  return true;
}

// Naming the authorities keeps a browser from offering certificates that are not for us.
void AskForCertificates(SSL_CTX* context, const std::string& authorities) {
  for (const Owned<X509>& authority : ParseCertificates(authorities)) {
    SSL_CTX_add_client_CA(context, authority.get());
  }
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER, [](int, X509_STORE_CTX*) { return 1; });
}

}  // namespace

absl::Status TlsContext::Load() {
  TL_ASSIGN_OR_RETURN(const std::string chain, ReadFile(settings_.certificate, kMaxPemBytes));
  TL_ASSIGN_OR_RETURN(const std::string key, ReadFile(settings_.key, kMaxPemBytes));
  std::string authorities;
  if (!settings_.client_ca.empty()) {
    TL_ASSIGN_OR_RETURN(authorities, ReadFile(settings_.client_ca, kMaxPemBytes));
  }
  std::string source = chain + key + authorities;
  if (!source.empty() && source == source_) return absl::OkStatus();

  Owned<SSL_CTX> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  const bool usable = context && UseOwnCertificate(context.get(), chain, key);
  if (usable && !settings_.client_ca.empty()) AskForCertificates(context.get(), authorities);
  // OpenSSL keeps errors by thread, and the next user of this one would trip over ours.
  ERR_clear_error();
  if (!usable) return Invalid(settings_.certificate, " and its key cannot be used for --http");
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  SSL_CTX_set_cipher_list(context.get(), "ECDHE+AESGCM:ECDHE+CHACHA20");
  // A resumed session would lack the client's intermediate certificates.
  SSL_CTX_set_options(context.get(), SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_session_cache_mode(context.get(), SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context.get(), 0);
  source_ = std::move(source);
  const MutexLock lock(mutex_);
  context_ = std::move(context);
  return absl::OkStatus();
}

Owned<SSL> TlsContext::NewConnection() const {
  const MutexLock lock(mutex_);
  return {SSL_new(context_.get()), SSL_free};
}

std::string PeerChainOf(const SSL& connection) {
  X509* own = SSL_get0_peer_certificate(&connection);
  if (own == nullptr) return "";
  const Owned<BIO> pem(BIO_new(BIO_s_mem()), BIO_vfree);
  PEM_write_bio_X509(pem.get(), own);
  const STACK_OF(X509)* rest = SSL_get_peer_cert_chain(&connection);
  for (int i = 0; i < sk_X509_num(rest); ++i) PEM_write_bio_X509(pem.get(), sk_X509_value(rest, i));
  char* bytes = nullptr;
  const auto size = static_cast<size_t>(BIO_get_mem_data(pem.get(), &bytes));
  return {bytes, size};
}

}  // namespace tapledger
