#include "server/http/console_pages.h"

#include <array>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "codec/digest.h"
#include "io/byte_source.h"
#include "server/http/gzip.h"

namespace tapledger {
namespace {

constexpr size_t kMaxConsoleFileBytes = size_t{32} << 20;

std::string MediaTypeOf(const std::string& name) {
  constexpr std::array<std::pair<const char*, const char*>, 11> kTypes = {
      {{".html", "text/html; charset=utf-8"},
       {".js", "text/javascript; charset=utf-8"},
       {".css", "text/css; charset=utf-8"},
       {".txt", "text/plain; charset=utf-8"},
       {".json", "application/json"},
       {".map", "application/json"},
       {".webmanifest", "application/manifest+json"},
       {".svg", "image/svg+xml"},
       {".png", "image/png"},
       {".ico", "image/x-icon"},
       {".woff2", "font/woff2"}}};
  for (const auto& [ending, type] : kTypes) {
    if (name.ends_with(ending)) return type;
  }
  return "application/octet-stream";
}

HttpResponse NoSuchPage(std::string text) {
  return {404, {{"Content-Type", "text/plain; charset=utf-8"}}, std::move(text)};
}

}  // namespace

ConsolePages::ConsolePages(std::string folder, const OpenIdProvider* provider)
    : folder_(std::move(folder)), provider_(provider) {}

HttpResponse ConsolePages::Get(const HttpRequest& request) const {
  HttpResponse response =
      request.path != "/config.json"
          ? FileResponse(request)
          : HttpResponse{200,
                         {{"Content-Type", "application/json"}, {"Cache-Control", "no-cache"}},
                         Config()};
  response.headers.emplace_back("Content-Security-Policy", SecurityPolicy());
  // An address has a card's id in it.
  response.headers.emplace_back("Referrer-Policy", "same-origin");
  response.headers.emplace_back("Cross-Origin-Opener-Policy", "same-origin");
  return response;
}

std::optional<std::string> ConsolePages::Find(const std::string& name) const {
  if (folder_.empty()) {
    if (!built_in_.Has(name + ".gz")) return std::nullopt;
    return built_in_.Read(name + ".gz").value();
  }
  if (!IsPlainPath(name) || name.starts_with(".") || absl::StrContains(name, "/.")) {
    return std::nullopt;
  }
  const absl::StatusOr<std::string> bytes =
      ReadFile(StrCat(folder_, "/", name), kMaxConsoleFileBytes);
  return bytes.ok() ? std::optional(Gzip(*bytes)) : std::nullopt;
}

HttpResponse ConsolePages::FileResponse(const HttpRequest& request) const {
  std::string name = request.path.substr(request.path.starts_with("/") ? 1 : 0);
  // These have a hash of their content in their names, so they never change.
  const bool asset = name.starts_with("assets/");
  std::optional<std::string> packed = Find(name);
  if (!packed && asset) return NoSuchPage("The console has no such file.\n");
  if (!packed) {
    // Any other path is a view, which the console's own script finds.
    name = "index.html";
    packed = Find(name);
  }
  if (!packed) {
    return NoSuchPage(folder_.empty() ? "This program was built without Node, and so without its "
                                        "console. The API is served all the same.\n"
                                      : "The folder of --console-dir has no index.html.\n");
  }
  const std::string tag = StrCat("W/\"", absl::WebSafeBase64Escape(Digest(*packed)), "\"");
  HttpResponse response{
      200,
      {{"Content-Type", MediaTypeOf(name)},
       {"Cache-Control", asset ? "public, max-age=31536000, immutable" : "no-cache"},
       {"ETag", tag},
       {"Vary", "Accept-Encoding"}}};
  if (absl::StrContains(request.Header("if-none-match"), tag)) {
    response.status = 304;
  } else if (AcceptsGzip(request.Header("accept-encoding"))) {
    response.headers.emplace_back("Content-Encoding", "gzip");
    response.body = *std::move(packed);
  } else {
    response.body = Gunzip(*packed, kMaxConsoleFileBytes).value();
  }
  return response;
}

std::string ConsolePages::Config() const {
  if (provider_ == nullptr) return "{}\n";
  const OpenIdSettings& settings = provider_->settings();
  return StrCat(R"({"issuer":)", JsonString(settings.issuer), R"(,"clientId":)",
                JsonString(settings.client_id), R"(,"scope":)", JsonString(settings.scope),
                R"(,"resource":)", JsonString(settings.resource), "}\n");
}

std::string ConsolePages::SecurityPolicy() const {
  return StrCat("default-src 'self'; connect-src 'self'",
                provider_ != nullptr ? StrCat(" ", absl::StrJoin(provider_->origins(), " ")) : "",
                "; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'");
}

}  // namespace tapledger
