#include "server/rpc/handshake_files.h"

#include <fcntl.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ctime>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "common/log.h"
#include "common/openssl.h"
#include "io/byte_source.h"

namespace tapledger {
namespace {

constexpr size_t kMaxHandshakeFileBytes = size_t{16} << 20;

using Certificates = std::vector<Owned<X509>>;

std::string PathOfDescriptor(int descriptor) {
  return descriptor < 0 ? "" : StrCat("/proc/self/fd/", descriptor);
}

int64_t FirstExpiry(const Certificates& certificates) {
  int64_t first = INT64_MAX;
  for (const Owned<X509>& certificate : certificates) {
    std::tm time{};
    ASN1_TIME_to_tm(X509_get0_notAfter(certificate.get()), &time);
    first = std::min<int64_t>(first, timegm(&time));
  }
  return std::max<int64_t>(first, 0);
}

// Only what was checked is written, and nothing else that the files hold.
std::string PemOf(const Certificates& certificates, const EVP_PKEY* key) {
  const Owned<BIO> pem(BIO_new(BIO_s_mem()), BIO_vfree);
  for (const Owned<X509>& certificate : certificates)
    PEM_write_bio_X509(pem.get(), certificate.get());
  if (key != nullptr)
    PEM_write_bio_PrivateKey(pem.get(), key, nullptr, nullptr, 0, nullptr, nullptr);
  char* bytes = nullptr;
  const auto size = static_cast<size_t>(BIO_get_mem_data(pem.get(), &bytes));
  return {bytes, size};
}

// Whether OpenSSL serves with them. It refuses a key of another certificate, and weak ones.
bool CanServeWith(const Certificates& chain, EVP_PKEY& key) {
  const Owned<SSL_CTX> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  const auto add = [&](const Owned<X509>& link) {
    return SSL_CTX_add1_chain_cert(context.get(), link.get()) == 1;
  };
  return context &&
         SSL_CTX_use_cert_and_key(context.get(), chain[0].get(), &key, nullptr, 1) == 1 &&
         std::all_of(chain.begin() + 1, chain.end(), add);
}

bool IsValidNow(const X509& certificate) {
  return X509_cmp_current_time(X509_get0_notBefore(&certificate)) < 0 &&
         X509_cmp_current_time(X509_get0_notAfter(&certificate)) > 0;
}

absl::StatusOr<Certificates> CertificatesIn(const std::string& path, string_view pem) {
  Certificates certificates = ParseCertificates(pem);
  if (certificates.empty())
    return Invalid(path, " holds no PEM certificate, or one that is cut short");
  return certificates;
}

}  // namespace

HandshakeFiles::HandshakeFiles(Paths originals) : originals_(std::move(originals)) {}

HandshakeFiles::~HandshakeFiles() {
  for (const int descriptor : {identity_.descriptor, authorities_.descriptor}) {
    if (descriptor >= 0) close(descriptor);
  }
}

absl::StatusOr<std::unique_ptr<HandshakeFiles>> HandshakeFiles::Load(Paths originals) {
  // OpenSSL keeps errors by thread, and gRPC's own use of it would trip over ours.
  const absl::Cleanup sweep = [] { ERR_clear_error(); };
  std::unique_ptr<HandshakeFiles> files(new HandshakeFiles(std::move(originals)));
  TL_RETURN_IF_ERROR(files->LoadIdentity());
  TL_RETURN_IF_ERROR(files->LoadAuthorities());
  if (access(files->copies().key.c_str(), R_OK) != 0)
    return Invalid("TLS needs /proc to be mounted");
  return files;
}

HandshakeFiles::Paths HandshakeFiles::copies() const {
  const std::string identity = PathOfDescriptor(identity_.descriptor);
  return {identity, identity, PathOfDescriptor(authorities_.descriptor)};
}

void HandshakeFiles::Refresh() {
  absl::Status failure = LoadIdentity();
  failure.Update(LoadAuthorities());
  ERR_clear_error();
  is_bad_ = !failure.ok();
  if (std::exchange(last_failure_, failure) != failure && !failure.ok()) {
    Log(Level::kWarning, "new connections go on with the last good TLS files",
        {{"cause", Message(failure)}});
  }
}

absl::Status HandshakeFiles::LoadIdentity() {
  const std::string& path = originals_.certificate;
  TL_ASSIGN_OR_RETURN(const std::string chain_text, ReadFile(path, kMaxHandshakeFileBytes));
  TL_ASSIGN_OR_RETURN(const std::string key_text, ReadFile(originals_.key, kMaxHandshakeFileBytes));
  const bool is_first = identity_.descriptor < 0;
  if (!is_first && identity_.source == chain_text + key_text) return absl::OkStatus();
  TL_ASSIGN_OR_RETURN(const Certificates chain, CertificatesIn(path, chain_text));
  const Owned<EVP_PKEY> key = ParseKey(key_text);
  if (!key || !CanServeWith(chain, *key)) {
    return Invalid(originals_.key, " is not the key of ", path, ", or one of them is too weak");
  }
  if (!is_first && !IsValidNow(*chain[0]))
    return Invalid(path, " has expired, or is not valid yet");
  TL_RETURN_IF_ERROR(Replace(identity_, PemOf(chain, key.get())));
  identity_.source = chain_text + key_text;
  identity_.expires = FirstExpiry(chain);
  return absl::OkStatus();
}

absl::Status HandshakeFiles::LoadAuthorities() {
  const std::string& path = originals_.authorities;
  if (path.empty()) return absl::OkStatus();
  TL_ASSIGN_OR_RETURN(std::string text, ReadFile(path, kMaxHandshakeFileBytes));
  if (authorities_.descriptor >= 0 && authorities_.source == text) return absl::OkStatus();
  TL_ASSIGN_OR_RETURN(const Certificates authorities, CertificatesIn(path, text));
  TL_RETURN_IF_ERROR(Replace(authorities_, PemOf(authorities, nullptr)));
  authorities_.source = std::move(text);
  authorities_.expires = FirstExpiry(authorities);
  return absl::OkStatus();
}

absl::Status HandshakeFiles::Replace(Copy& copy, string_view pem) {
  // gRPC reads the file once for the key and once for the chain, and starts over if its time has
  // changed meanwhile. It compares whole seconds, so each version gets a second of its own.
  const timespec version{.tv_sec = ++replacements_};
  const std::array times = {version, version};
  const int fresh = memfd_create("tls", MFD_CLOEXEC);
  const bool done = fresh >= 0 && write(fresh, pem.data(), pem.size()) == std::ssize(pem) &&
                    futimens(fresh, times.data()) == 0 &&
                    (copy.descriptor < 0 || dup3(fresh, copy.descriptor, O_CLOEXEC) >= 0);
  const int error = errno;
  if (done && copy.descriptor < 0) {
    copy.descriptor = fresh;
  } else if (fresh >= 0) {
    close(fresh);
  }
  if (done) return absl::OkStatus();
  return absl::UnavailableError(
      StrCat("cannot copy a TLS file: ", std::generic_category().message(error)));
}

void HandshakeFiles::Describe(MetricsText& metrics) const {
  metrics.Gauges("certificate_expiry_timestamp_seconds",
                 "When the first of the certificates in force expires, by file.");
  metrics.Labelled("file", "tls_cert", identity_.expires);
  if (!originals_.authorities.empty())
    metrics.Labelled("file", "tls_client_ca", authorities_.expires);
}

}  // namespace tapledger
