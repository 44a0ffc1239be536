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

/// Likewise calls `visit(h, from, to)` for each half-edge, on the thread that owns `from`.
template <class Visit>
void for_each_spoke(const TissueState& state, const std::function<void(Span)>& prepare,
                    const Visit& visit) {
    pass_over_triangles(state, prepare, [&](int, const kernels::MeshView& view) {
        const Visit own = visit;  // what a copy holds stays in registers
        const kernels::MeshView mesh = view;
        const Index* shared = mesh.shared;
        for (Index t = mesh.triangles.begin; t < mesh.triangles.end; ++t) {
            const Index first = 3 * (mesh.original != nullptr ? mesh.original[t] : t);
            const std::array at{mesh.corners[3 * t], mesh.corners[3 * t + 1],
                                mesh.corners[3 * t + 2]};
            const bool is_shared = *shared == t;
            shared += static_cast<int>(is_shared);
#pragma GCC unroll 3
            for (int k = 0; k < 3; ++k) {
                const Index from = at[(k + 1) % 3];
                if (!is_shared || (from >= mesh.owned.begin && from < mesh.owned.end)) {
                    own(first + k, from, at[(k + 2) % 3]);
                }
            }
        }
    });
}

}  // namespace avmcore
