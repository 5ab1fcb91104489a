#include "server/calls/openid/discovery.h"

#include <curl/curl.h>

#include <array>
#include <memory>

#include "absl/strings/strip.h"
#include "common/version.h"
#include "server/calls/addresses.h"
#include "server/calls/openid/json.h"

namespace tapledger {
namespace {

constexpr size_t kMaxDocumentBytes = size_t{1} << 20;

size_t AppendToDocument(char* bytes, size_t /*size*/, size_t count, void* document) {
  auto& text = *static_cast<std::string*>(document);
  if (text.size() + count > kMaxDocumentBytes) return 0;
  text.append(bytes, count);
  return count;
}

int AbortIfStopping(void* stopping, curl_off_t /*to_get*/, curl_off_t /*got*/,
                    curl_off_t /*to_send*/, curl_off_t /*sent*/) {
  return *static_cast<const std::atomic<bool>*>(stopping) ? 1 : 0;
}

absl::StatusOr<std::string> FetchDocument(const OpenIdSettings& settings, const std::string& url,
                                          const std::atomic<bool>& stopping) {
  TL_RETURN_IF_ERROR(CheckProviderUrl(url));
  std::string document;
  std::array<char, CURL_ERROR_SIZE> error{};
  const std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> owner(curl_easy_init(),
                                                                  curl_easy_cleanup);
  CURL* curl = owner.get();
  if (curl == nullptr) return absl::InternalError("libcurl could not start");
  curl_easy_setopt(curl, CURLOPT_URL, url.c_str());
  curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
  curl_easy_setopt(curl, CURLOPT_TIMEOUT, 10L);
  curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(curl, CURLOPT_USERAGENT, StrCat("tapledger/", Release()).c_str());
  curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, error.data());
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, &AppendToDocument);
  curl_easy_setopt(curl, CURLOPT_WRITEDATA, &document);
  curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, &AbortIfStopping);
  curl_easy_setopt(curl, CURLOPT_XFERINFODATA, &stopping);
  curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
  if (IsLoopback(WebOrigin::Of(url)->host)) curl_easy_setopt(curl, CURLOPT_PROXY, "");
  if (!settings.ca.empty()) {
    curl_easy_setopt(curl, CURLOPT_CAINFO, settings.ca.c_str());
    curl_easy_setopt(curl, CURLOPT_CAPATH, nullptr);
  }
  const CURLcode code = curl_easy_perform(curl);
  if (code == CURLE_WRITE_ERROR) return Invalid(url, " is over ", kMaxDocumentBytes, " bytes");
  if (code != CURLE_OK) {
    return Invalid(url, ": ", error[0] != '\0' ? error.data() : curl_easy_strerror(code));
  }
  long status = 0;  // NOLINT(google-runtime-int): libcurl writes a long.
  curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
  if (status != 200) return Invalid(url, ": HTTP status ", status);
  return document;
}

}  // namespace

absl::Status CheckProviderUrl(string_view url) {
  TL_ASSIGN_OR_RETURN(const WebOrigin origin, WebOrigin::Of(url));
  if (origin.scheme == "https" || IsLoopback(origin.host)) return absl::OkStatus();
  return Invalid(Quoted(url), " must be https, unless it is on loopback");
}

absl::StatusOr<Discovered> Discover(const OpenIdSettings& settings,
                                    const std::atomic<bool>& stopping) {
  const std::string url =
      StrCat(absl::StripSuffix(settings.issuer, "/"), "/.well-known/openid-configuration");
  TL_ASSIGN_OR_RETURN(const std::string text, FetchDocument(settings, url, stopping));
  const absl::StatusOr<JsonObject> document = ParseJsonObject(text);
  if (!document.ok()) return Within(url, document.status());
  if (const std::string& issuer = MemberOf(*document, "issuer").string_value();
      issuer != settings.issuer) {
    return Invalid("the provider calls itself \"", Printable(issuer),
                   "\", and --oidc-issuer must be exactly that");
  }
  Discovered found;
  const std::string& keys_url = MemberOf(*document, "jwks_uri").string_value();
  TL_RETURN_IF_ERROR(Within("the provider's jwks_uri", CheckProviderUrl(keys_url)));
  TL_ASSIGN_OR_RETURN(found.key_source, FetchDocument(settings, keys_url, stopping));
  absl::StatusOr<SigningKeys> keys = SigningKeys::Parse(found.key_source);
  if (!keys.ok()) return Within(keys_url, keys.status());
  found.keys = *std::move(keys);
  for (const char* name :
       {"issuer", "jwks_uri", "token_endpoint", "userinfo_endpoint", "revocation_endpoint"}) {
    const absl::StatusOr<WebOrigin> origin =
        WebOrigin::Of(MemberOf(*document, name).string_value());
    if (origin.ok()) found.origins.insert(origin->Text());
  }
  return found;
}

}  // namespace tapledger
