#include "common/version.h"

namespace tapledger {

const char* Release() { return TAPLEDGER_RELEASE; }

}  // namespace tapledger
