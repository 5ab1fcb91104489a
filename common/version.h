#pragma once

namespace tapledger {

// Such as "1.0.0".
const char* Release();

}  // namespace tapledger
