#include "server/calls/openid/signing_keys.h"

#include <cjose/cjose.h>
#include <google/protobuf/util/json_util.h>
#include <openssl/err.h>

#include <algorithm>
#include <array>

#include "absl/algorithm/container.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_split.h"
#include "common/errors.h"
#include "server/calls/openid/json.h"

namespace tapledger {
namespace {

// Neither "none" nor an HMAC, whose secret a forger would take to be the public key.
constexpr std::array<string_view, 9> kTokenAlgorithms = {
    "RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512"};
constexpr size_t kMinRsaBits = 2048;
// A token without a key id is tried with each.
constexpr size_t kMaxSigningKeys = 64;

struct TokenHeader {
  std::string algorithm;
  // Empty if the token names no key.
  std::string key_id;
};

absl::StatusOr<TokenHeader> ReadTokenHeader(string_view token) {
  const std::vector<string_view> parts = absl::StrSplit(token, absl::MaxSplits('.', 3));
  std::string json;
  if (parts.size() != 3 || !absl::WebSafeBase64Unescape(parts[0], &json)) {
    return BadAccessToken("it is not a signed JWT");
  }
  const absl::StatusOr<JsonObject> object = ParseJsonObject(json);
  if (!object.ok()) return BadAccessToken("its header is not JSON");
  TokenHeader header{MemberOf(*object, "alg").string_value(),
                     MemberOf(*object, "kid").string_value()};
  if (!absl::c_linear_search(kTokenAlgorithms, header.algorithm)) {
    return BadAccessToken(StrCat("its algorithm ", Quoted(header.algorithm),
                                 " is not one of RS, PS or ES with 256, 384 or 512"));
  }
  if (object->fields().contains("crit")) return BadAccessToken("it needs an extension of JWS");
  if (parts[1].empty() || parts[2].empty()) return BadAccessToken("it is not a signed JWT");
  return header;
}

}  // namespace

struct SigningKeys::Key {
  std::string id;
  // Empty if the provider does not tie the key to one.
  std::string algorithm;
  bool elliptic = false;
  std::unique_ptr<cjose_jwk_t, decltype(&cjose_jwk_release)> jwk{nullptr, cjose_jwk_release};

  bool Fits(const TokenHeader& header) const {
    return (header.key_id.empty() || header.key_id == id) &&
           (algorithm.empty() || algorithm == header.algorithm) &&
           elliptic == header.algorithm.starts_with("ES");
  }
};

absl::Status BadAccessToken(string_view cause) {
  return Failure(absl::StatusCode::kUnauthenticated, "bad_token",
                 StrCat("the token is not accepted: ", cause));
}

absl::StatusOr<SigningKeys> SigningKeys::Parse(string_view json) {
  TL_ASSIGN_OR_RETURN(const JsonObject set, ParseJsonObject(json));
  SigningKeys keys;
  for (const JsonValue& item : MemberOf(set, "keys").list_value().values()) {
    const JsonObject& fields = item.struct_value();
    const std::string& type = MemberOf(fields, "kty").string_value();
    const std::string& use = MemberOf(fields, "use").string_value();
    std::string text;
    if ((type != "RSA" && type != "EC") || (!use.empty() && use != "sig") ||
        !google::protobuf::util::MessageToJsonString(fields, &text).ok()) {
      continue;
    }
    auto key = std::make_shared<Key>();
    key->id = MemberOf(fields, "kid").string_value();
    key->algorithm = MemberOf(fields, "alg").string_value();
    key->elliptic = type == "EC";
    key->jwk.reset(cjose_jwk_import(text.data(), text.size(), nullptr));
    if (key->jwk && keys.keys_.size() < kMaxSigningKeys &&
        (key->elliptic || cjose_jwk_get_keysize(key->jwk.get(), nullptr) >= kMinRsaBits)) {
      keys.keys_.push_back(std::move(key));
    }
  }
  ERR_clear_error();
  if (!keys.empty()) return keys;
  return Invalid("it has no EC key, and no RSA key of ", kMinRsaBits, " bits, for signatures");
}

bool SigningKeys::LacksKeyFor(string_view token) const {
  const absl::StatusOr<TokenHeader> header = ReadTokenHeader(token);
  if (!header.ok()) return false;
  if (header->key_id.empty()) return !Verify(token).ok();
  return absl::c_none_of(keys_, [&](const auto& key) { return key->id == header->key_id; });
}

absl::StatusOr<std::string> SigningKeys::Verify(string_view token) const {
  TL_ASSIGN_OR_RETURN(const TokenHeader header, ReadTokenHeader(token));
  bool tried = false;
  for (const std::shared_ptr<const Key>& key : keys_) {
    if (!key->Fits(header)) continue;
    tried = true;
    const std::unique_ptr<cjose_jws_t, decltype(&cjose_jws_release)> signed_token(
        cjose_jws_import(token.data(), token.size(), nullptr), cjose_jws_release);
    uint8_t* payload = nullptr;
    size_t size = 0;
    const bool good = signed_token &&
                      cjose_jws_verify(signed_token.get(), key->jwk.get(), nullptr) &&
                      cjose_jws_get_plaintext(signed_token.get(), &payload, &size, nullptr);
    // OpenSSL keeps errors by thread, and a transport's own use of it would trip over ours.
    ERR_clear_error();
    if (good) return std::string(reinterpret_cast<const char*>(payload), size);
  }
  return BadAccessToken(tried ? "its signature is wrong"
                              : "the provider does not publish the key that signed it");
}

}  // namespace tapledger
