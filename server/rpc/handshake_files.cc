#include "server/rpc/handshake_files.h"

#include <fcntl.h>
#include <openssl/err.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ctime>
#include <system_error>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "common/log.h"
#include "common/openssl.h"
#include "io/byte_source.h"

namespace tapledger {
namespace {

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

}  // namespace

HandshakeFiles::HandshakeFiles(Paths originals)
    : originals_(std::move(originals)), own_(originals_.certificate, originals_.key) {}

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
  TL_RETURN_IF_ERROR(own_.Refresh());
  if (identity_version_ == own_.version()) return absl::OkStatus();
  TL_RETURN_IF_ERROR(Replace(identity_, PemOf(own_.chain(), &own_.key())));
  identity_version_ = own_.version();
  identity_.expires = FirstExpiry(own_.chain());
  return absl::OkStatus();
}

absl::Status HandshakeFiles::LoadAuthorities() {
  const std::string& path = originals_.authorities;
  if (path.empty()) return absl::OkStatus();
  TL_ASSIGN_OR_RETURN(std::string text, ReadFile(path, kMaxTlsFileBytes));
  if (authorities_.descriptor >= 0 && authorities_source_ == text) return absl::OkStatus();
  TL_ASSIGN_OR_RETURN(const Certificates authorities, CertificatesIn(path, text));
  TL_RETURN_IF_ERROR(Replace(authorities_, PemOf(authorities, nullptr)));
  authorities_source_ = std::move(text);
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
