#pragma once

#include <string>
#include <vector>

namespace avmcore {

/// The kernel sets that this processor can run, narrowest first: "baseline", "avx2", "avx512".
/// All give the same bits.
std::vector<std::string> simd_levels();

/// The set in use: the widest, unless the environment variable AVMCORE_SIMD names another.
std::string simd_level();

}  // namespace avmcore
