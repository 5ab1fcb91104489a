#pragma once

#include <map>
#include <optional>
#include <string>

#include "io/file_set.h"
#include "server/calls/openid/provider.h"
#include "server/http/exchange.h"

namespace tapledger {

// The console's files that are built into the program, each gzipped and with ".gz" after its name.
// There are none if it was built without Node.
FileSet ConsoleFiles();

// Answers a GET with the console's files and its /config.json, which need no sign-in. For any
// thread.
class ConsolePages {
 public:
  // With a `folder`, its files are read for each request, instead of the built-in ones. `provider`
  // may be null, and otherwise must outlive this.
  ConsolePages(std::string folder, const OpenIdProvider* provider);

  HttpResponse Get(const HttpRequest& request) const;

 private:
  // The file, gzipped.
  std::optional<std::string> Find(const std::string& name) const;
  HttpResponse FileResponse(const HttpRequest& request) const;
  std::string Config() const;
  std::string SecurityPolicy() const;

  const std::string folder_;
  const OpenIdProvider* const provider_;
  const FileSet built_in_ = ConsoleFiles();
};

}  // namespace tapledger
