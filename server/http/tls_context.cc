#include "server/http/tls_context.h"

#include <openssl/err.h>

#include <utility>

#include "absl/cleanup/cleanup.h"
#include "io/byte_source.h"

namespace tapledger {
namespace {

// Naming the authorities keeps a browser from offering certificates that are not for us.
void AskForCertificates(SSL_CTX* context, const Certificates& authorities) {
  for (const Owned<X509>& authority : authorities) {
    SSL_CTX_add_client_CA(context, authority.get());
  }
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER, [](int, X509_STORE_CTX*) { return 1; });
}

}  // namespace

absl::Status TlsContext::Load() {
  // OpenSSL keeps errors by thread, and the next user of this one would trip over ours.
  const absl::Cleanup sweep = [] { ERR_clear_error(); };
  const uint64_t version = own_.version();
  absl::Status status = own_.Refresh();
  outdated_ = outdated_ || own_.version() != version;
  status.Update(LoadAuthorities());
  if (outdated_ && own_.version() > 0) status.Update(MakeContext());
  return status;
}

absl::Status TlsContext::LoadAuthorities() {
  if (settings_.client_ca.empty()) return absl::OkStatus();
  TL_ASSIGN_OR_RETURN(std::string text, ReadFile(settings_.client_ca, kMaxTlsFileBytes));
  if (!authorities_.empty() && text == authorities_source_) return absl::OkStatus();
  TL_ASSIGN_OR_RETURN(authorities_, CertificatesIn(settings_.client_ca, text));
  authorities_source_ = std::move(text);
  outdated_ = true;
  return absl::OkStatus();
}

absl::Status TlsContext::MakeContext() {
  Owned<SSL_CTX> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (!context || !own_.InstallIn(*context))
    return Invalid(settings_.certificate, " and its key cannot be used for --http");
  if (!settings_.client_ca.empty()) AskForCertificates(context.get(), authorities_);
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  SSL_CTX_set_cipher_list(context.get(), "ECDHE+AESGCM:ECDHE+CHACHA20");
  // A resumed session would lack the client's intermediate certificates.
  SSL_CTX_set_options(context.get(), SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_session_cache_mode(context.get(), SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context.get(), 0);
  outdated_ = false;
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
