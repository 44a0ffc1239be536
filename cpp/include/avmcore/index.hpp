#pragma once

#include <cstdint>

namespace avmcore {

/// A position in the flat arrays: a point's slot, a triangle or a half-edge.
using Index = std::int32_t;
inline constexpr Index none = -1;

/// Cells count up from 0 and ghosts down from -1. An id is never reused.
using Id = std::int64_t;

}  // namespace avmcore
