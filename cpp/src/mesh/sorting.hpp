// Keeping neighbours in the plane close in memory.
#pragma once

#include <vector>

#include "avmcore/state.hpp"

namespace avmcore {

/// The indices of `positions` in their order along a Hilbert curve.
std::vector<Index> hilbert_order(const std::vector<Vec2>& positions);

/// Reorders points along a Hilbert curve and triangles after their points, and measures the cells.
void sort_tissue(TissueState& state);

/// Sorts once edits have spoilt the order. When that is depends on the tissue's history alone.
void sort_if_disordered(TissueState& state);

}  // namespace avmcore
