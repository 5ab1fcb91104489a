// Owning pointers to OpenSSL's objects, and reading them from PEM.

#pragma once

#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <memory>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "common/text.h"

namespace tapledger {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

inline Owned<BIO> ReadingBio(string_view pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_vfree};
}

// None at all if one of them is damaged or cut short, as in a file that is still being written: a
// chain or a list of authorities that lacks its end would lock clients out.
inline std::vector<Owned<X509>> ParseCertificates(string_view pem) {
  constexpr string_view kBegin = "-----BEGIN CERTIFICATE-----";
  const Owned<BIO> bio = ReadingBio(pem);
  std::vector<Owned<X509>> certificates;
  while (X509* next = PEM_read_bio_X509(bio.get(), nullptr, nullptr, nullptr)) {
    certificates.emplace_back(next, X509_free);
  }
  size_t begun = 0;
  for (const string_view line : absl::StrSplit(pem, '\n')) {
    const bool cut_short =
        !line.empty() && line.end() == pem.end() && absl::StartsWith(kBegin, line);
    if (cut_short || absl::StartsWith(line, kBegin)) ++begun;
  }
  if (certificates.size() < begun) certificates.clear();
  return certificates;
}

// Null if there is none, or if it needs a passphrase.
inline Owned<EVP_PKEY> ParseKey(string_view pem) {
  const auto no_passphrase = [](char*, int, int, void*) { return -1; };
  return {PEM_read_bio_PrivateKey(ReadingBio(pem).get(), nullptr, no_passphrase, nullptr),
          EVP_PKEY_free};
}

}  // namespace tapledger
