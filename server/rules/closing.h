// The end of an account (rule A5).

#pragma once

#include "server/rules/dossier.h"

namespace tapledger {

Verdict CloseAccount(Dossier& dossier, const Signature& signature);

// Drops all travel and bank details of a closed account. Its money records stay.
Verdict EraseAccount(Dossier& dossier, const Signature& signature);

}  // namespace tapledger
