#include "server/calls/gatekeeper.h"

#include <openssl/err.h>

#include <array>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/openssl.h"
#include "io/byte_source.h"

namespace tapledger {
namespace {

absl::Status Unwelcome(string_view reason, string_view message) {
  return Failure(absl::StatusCode::kUnauthenticated, reason, message);
}

std::string Fingerprint(const X509& certificate) {
  std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
  unsigned size = 0;
  X509_digest(&certificate, EVP_sha256(), digest.data(), &size);
  return absl::BytesToHexString({reinterpret_cast<const char*>(digest.data()), size});
}

std::vector<std::string> OurUris(const X509& certificate) {
  const Owned<GENERAL_NAMES> names(static_cast<GENERAL_NAMES*>(X509_get_ext_d2i(
                                       &certificate, NID_subject_alt_name, nullptr, nullptr)),
                                   GENERAL_NAMES_free);
  std::vector<std::string> uris;
  for (int i = 0; i < sk_GENERAL_NAME_num(names.get()); ++i) {
    const GENERAL_NAME* name = sk_GENERAL_NAME_value(names.get(), i);
    if (name->type != GEN_URI) continue;
    const ASN1_STRING* text = name->d.uniformResourceIdentifier;
    std::string uri(reinterpret_cast<const char*>(ASN1_STRING_get0_data(text)),
                    ASN1_STRING_length(text));
    if (uri.starts_with("tapledger:")) uris.push_back(std::move(uri));
  }
  return uris;
}

// Adds every sound line, as one mistake must not keep the others from counting.
absl::Status ParseRevoked(const std::string& path, const std::string& text,
                          std::set<std::string>& revoked) {
  absl::Status status;
  int number = 0;
  for (string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line.substr(0, line.find('#')));
    if (line.empty()) continue;
    const std::string hex = absl::AsciiStrToLower(absl::StrReplaceAll(line, {{":", ""}}));
    const bool fingerprint =
        hex.size() == 64 && std::all_of(hex.begin(), hex.end(), absl::ascii_isxdigit);
    const std::string uri = StrCat(absl::StrContains(line, "://") ? "" : "tapledger://", line);
    if (fingerprint) {
      revoked.insert(hex);
    } else if (const absl::StatusOr<Caller> caller = ParseIdentity(uri); caller.ok()) {
      revoked.insert(caller->Identity());
    } else {
      status.Update(Within(StrCat(path, ":", number), caller.status()));
    }
  }
  return status;
}

// An identity in the list revokes every certificate of that name that holds all its roles.
bool IsRevoked(const std::set<std::string>& revoked, const Caller& caller) {
  for (Caller part = caller; part.roles != 0; part.roles = (part.roles - 1) & caller.roles) {
    if (revoked.contains(part.Identity())) return true;
  }
  return false;
}

absl::Status CheckOwnCertificate(const TlsSettings& settings, OwnCertificate& own) {
  if (settings.certificate.empty() != settings.key.empty())
    return Invalid("--tls-cert and --tls-key go together");
  if (!settings.revoked.empty() && settings.client_ca.empty())
    return Invalid("--tls-revoked needs --tls-client-ca");
  if (settings.certificate.empty()) {
    return settings.client_ca.empty() ? absl::OkStatus()
                                      : Invalid("--tls-client-ca needs --tls-cert");
  }
  return own.Refresh();
}

// OpenSSL keeps errors by thread, and gRPC's own use of it would trip over ours.
struct ErrorSweeper {
  ~ErrorSweeper() { ERR_clear_error(); }
};

}  // namespace

struct Gatekeeper::Trust {
  // The bytes of the authorities' file and of the revocation list, by which a change is detected.
  std::string source;
  Owned<X509_STORE> authorities{X509_STORE_new(), X509_STORE_free};
  std::set<std::string> revoked;
  // The first malformed line in the revocation list, if any.
  absl::Status mistake;

  absl::StatusOr<Caller> Check(string_view pem) const {
    const ErrorSweeper sweeper;
    const std::vector<Owned<X509>> chain = ParseCertificates(pem);
    if (chain.empty()) return Unwelcome("no_certificate", "a client certificate is needed");
    const Owned<STACK_OF(X509)> rest(sk_X509_new_null(),
                                     [](STACK_OF(X509) * it) { sk_X509_free(it); });
    for (const Owned<X509>& link : chain) sk_X509_push(rest.get(), link.get());
    const Owned<X509_STORE_CTX> context(X509_STORE_CTX_new(), X509_STORE_CTX_free);
    X509_STORE_CTX_init(context.get(), authorities.get(), chain[0].get(), rest.get());
    X509_STORE_CTX_set_purpose(context.get(), X509_PURPOSE_SSL_CLIENT);
    if (X509_verify_cert(context.get()) != 1) {
      return Unwelcome(
          "bad_certificate",
          StrCat("the certificate is not accepted: ",
                 X509_verify_cert_error_string(X509_STORE_CTX_get_error(context.get()))));
    }
    const std::vector<std::string> uris = OurUris(*chain[0]);
    if (uris.size() != 1)
      return Unwelcome("no_role", "the certificate must have exactly one tapledger:// URI");
    absl::StatusOr<Caller> caller = ParseIdentity(uris[0]);
    if ((caller.ok() && IsRevoked(revoked, *caller)) || revoked.contains(Fingerprint(*chain[0]))) {
      return Unwelcome("revoked", "the certificate has been revoked");
    }
    return caller.ok() ? caller : Unwelcome("no_role", caller.status().message());
  }
};

absl::StatusOr<std::unique_ptr<Gatekeeper>> Gatekeeper::Make(const TlsSettings& settings) {
  const ErrorSweeper sweeper;
  std::unique_ptr<Gatekeeper> gatekeeper(new Gatekeeper(settings));
  absl::Status status = CheckOwnCertificate(settings, gatekeeper->own_);
  if (status.ok() && gatekeeper->checks()) {
    const absl::StatusOr<std::shared_ptr<const Trust>> trust = gatekeeper->LoadTrust();
    status = trust.ok() ? (*trust)->mistake : trust.status();
    const MutexLock lock(gatekeeper->mutex_);
    gatekeeper->trust_ = trust.value_or(nullptr);
  }
  // A file that cannot be read is a bad setting too: starting again will not mend it.
  if (!status.ok()) return Invalid(status.message());
  return gatekeeper;
}

absl::StatusOr<std::shared_ptr<const Gatekeeper::Trust>> Gatekeeper::LoadTrust() const {
  const ErrorSweeper sweeper;
  auto trust = std::make_shared<Trust>();
  TL_ASSIGN_OR_RETURN(trust->source, ReadFile(settings_.client_ca, kMaxTlsFileBytes));
  TL_ASSIGN_OR_RETURN(const Certificates authorities,
                      CertificatesIn(settings_.client_ca, trust->source));
  for (const Owned<X509>& authority : authorities)
    X509_STORE_add_cert(trust->authorities.get(), authority.get());
  X509_STORE_set_flags(trust->authorities.get(), X509_V_FLAG_PARTIAL_CHAIN);
  if (settings_.revoked.empty()) return trust;
  TL_ASSIGN_OR_RETURN(const std::string revoked, ReadFile(settings_.revoked, kMaxTlsFileBytes));
  trust->mistake = ParseRevoked(settings_.revoked, revoked, trust->revoked);
  const MutexLock lock(mutex_);
  // The bad line may be one that revoked somebody before.
  if (!trust->mistake.ok() && trust_)
    trust->revoked.insert(trust_->revoked.begin(), trust_->revoked.end());
  trust->source += revoked;
  return trust;
}

absl::StatusOr<Caller> Gatekeeper::Identify(string_view chain) {
  MutexLock lock(mutex_);
  if (const auto found = known_.find(chain); found != known_.end()) return found->second;
  const std::shared_ptr<const Trust> trust = trust_;
  lock.Unlock();
  absl::StatusOr<Caller> caller = trust->Check(chain);
  lock.Lock();
  // Over HTTP any stranger can show a certificate, so refusals must not fill the memory.
  constexpr size_t kMaxForRefusals = 100;
  if (trust == trust_ && (caller.ok() || known_.size() < kMaxForRefusals))
    known_.emplace(chain, caller);
  return caller;
}

bool Gatekeeper::Refresh() {
  // Certificates expire without any file changing.
  constexpr std::chrono::minutes kRememberFor(10);
  const ErrorSweeper sweeper;
  const absl::StatusOr<std::shared_ptr<const Trust>> trust = checks() ? LoadTrust() : nullptr;
  absl::Status failure = CheckOwnCertificate(settings_, own_);
  failure.Update(trust.ok() && checks() ? (*trust)->mistake : trust.status());
  file_is_bad_ = !failure.ok();
  if (std::exchange(last_failure_, failure) != failure && !failure.ok()) {
    Log(Level::kError, "a TLS file is bad", {{"error", Message(failure)}});
  }
  if (!checks()) return false;
  const auto now = std::chrono::steady_clock::now();
  const MutexLock lock(mutex_);
  const bool changed = trust.ok() && (*trust)->source != trust_->source;
  if (!changed && now - cleared_ < kRememberFor) return false;
  if (changed) trust_ = *trust;
  cleared_ = now;
  known_.clear();
  return true;
}

}  // namespace tapledger
