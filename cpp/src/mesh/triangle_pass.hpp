#pragma once

#include <functional>

#include "avmcore/state.hpp"
#include "kernels/kernels.hpp"

namespace avmcore {

/// Shares a kernel that adds to the corners of all triangles, so that its sums have the same bits
/// for any number of threads.
///
/// Each member of the tissue's team owns a span of points, and alone adds to them. It goes through
/// its own span of triangles, and through the few others that touch its points, all in ascending
/// order. `prepare(points)` is done for all spans before `kernel(member, mesh)` is for any.
void pass_over_triangles(const TissueState& state, const std::function<void(Span)>& prepare,
                         const std::function<void(int, const kernels::MeshView&)>& kernel);

}  // namespace avmcore
