#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/engine/jobs/backend.h"

namespace tapledger {

// Each is the path of a file, read again when it changes.
struct TlsSettings {
  // The server's certificate and key. Without them there is no TLS.
  std::string certificate;
  std::string key;
  // Clients need a certificate from one of these authorities, and it gives them their role.
  std::string client_ca;
  // One identity, or one SHA-256 fingerprint of a certificate, on each line.
  std::string revoked;
};

// The operator's OpenID Connect provider, whose access tokens the server accepts.
struct OpenIdSettings {
  // Exactly as its tokens have it. Without one there is no provider.
  std::string issuer;
  // What a token must have in `aud`.
  std::string audience;
  // A file of the authorities of the provider's own certificate; empty for the system's.
  std::string ca;
  // The claims that say who the caller is. A dot leads into a nested object.
  std::string name_claim = "sub";
  std::string roles_claim = "roles";
  std::string cards_claim = "cards";
  // What the provider has before the names of our roles.
  std::string role_prefix;
  // What the console asks the provider for.
  std::string client_id;
  std::string scope = "openid";
  std::string resource;
};

struct HttpSettings {
  // HOST:PORT for the Connect protocol and the console; empty for nowhere.
  std::string listen;
  // Other sites whose pages may call the API, such as "https://app.example.org".
  std::vector<std::string> origins;
  // A folder of the console's files, to serve instead of those in the program.
  std::string console_folder;
};

struct Limits {
  size_t streams = 50'000;
  // The limits below apply to each identity that is not an admin.
  size_t streams_per_client = 256;
  // Taps and other requests a second. A client may send a burst of five seconds' worth.
  uint32_t rate_per_client = 20'000;
  // The same for a rider, who may be any member of the public.
  uint32_t rate_per_rider = 100;
};

struct ServerSettings {
  BackendOptions backend;
  // HOST:PORT. Port 0 takes a free one.
  std::string listen = "127.0.0.1:0";
  // Where /metrics, /livez, /readyz and /leader are served over HTTP; empty for nowhere.
  std::string monitor;
  HttpSettings http;
  TlsSettings tls;
  OpenIdSettings openid;
  // A secret that makes its bearer an admin, for a client in the server's own process, which has no
  // provider to sign in with. No flag sets it. Empty for none.
  std::string own_token;
  // Lets the server listen beyond loopback without client certificates.
  bool trust_everyone = false;
  Limits limits;
};

}  // namespace tapledger
