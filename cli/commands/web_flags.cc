#include "cli/commands/web_flags.h"

#include "absl/strings/str_split.h"

namespace tapledger {

void AddWebFlags(std::vector<Flag>& flags) {
  const OpenIdSettings openid;
  const std::vector<Flag> added = {
      {"http-origin", "URL", "Let this site's pages call --http, or be a proxy in front of it.",
       Flag::kRepeats},
      {"console-dir", "DIR", "Serve the console from this folder, instead of the built-in one."},
      {"oidc-issuer", "URL", "Accept this OpenID Connect provider's access tokens."},
      {"oidc-audience", "TEXT", "The audience that a token must have."},
      {"oidc-ca", "FILE", "The authority of the provider's certificate; by default the system's."},
      {"oidc-name-claim", "NAME", "The claim that says who the caller is.", 0, openid.name_claim},
      {"oidc-roles-claim", "NAME", "The claim with its roles.", 0, openid.roles_claim},
      {"oidc-role-prefix", "TEXT", "What the provider has before the name of each of our roles."},
      {"oidc-cards-claim", "NAME", "The claim with a rider's cards.", 0, openid.cards_claim},
      {"oidc-client-id", "ID", "The public client as which the console signs people in."},
      {"oidc-scope", "TEXT", "The scopes that the console asks for.", 0, openid.scope},
      {"oidc-resource", "URI", "The resource that it asks for, if the provider needs one."}};
  flags.insert(flags.end(), added.begin(), added.end());
}

HttpSettings ReadHttpSettings(const Arguments& arguments) {
  HttpSettings http{.listen = arguments.Text("http"),
                    .console_folder = arguments.Text("console-dir")};
  // A variable or a line of --config gives them all in one value.
  for (const std::string& origins : arguments.List("http-origin")) {
    for (const string_view origin :
         absl::StrSplit(origins, absl::ByAnyChar(", "), absl::SkipEmpty())) {
      http.origins.emplace_back(origin);
    }
  }
  return http;
}

OpenIdSettings ReadOpenIdSettings(const Arguments& arguments) {
  return {.issuer = arguments.Text("oidc-issuer"),
          .audience = arguments.Text("oidc-audience"),
          .ca = arguments.Text("oidc-ca"),
          .name_claim = arguments.Text("oidc-name-claim"),
          .roles_claim = arguments.Text("oidc-roles-claim"),
          .cards_claim = arguments.Text("oidc-cards-claim"),
          .role_prefix = arguments.Text("oidc-role-prefix"),
          .client_id = arguments.Text("oidc-client-id"),
          .scope = arguments.Text("oidc-scope"),
          .resource = arguments.Text("oidc-resource")};
}

}  // namespace tapledger
