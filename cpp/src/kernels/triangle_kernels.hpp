// The loops over triangles: gather the corners, work on a batch, scatter to the corners.
#pragma once

#include "kernels/batch.hpp"

namespace avmcore::kernels::AVMCORE_LEVEL {

inline Three<Pairs> gather_edges(const MeshView& mesh, const Index* corners, int count) {
    const auto r =
        for_three([&](int k) { return gather_corner(mesh.position, corners + k, count); });
    return for_three([&](int k) {
        Pairs edge{r[k + 2].x - r[k + 1].x, r[k + 2].y - r[k + 1].y};
        if (mesh.period.x > 0.0) {
            mesh.box.shorten(edge.x, edge.y);
        }
        return edge;
    });
}

inline Triangle<Real> gather_triangle(const MeshView& mesh, const Index* corners, int count) {
    return {gather_edges(mesh, corners, count), [](Real a) { return root(a); }};
}

inline Real larger(Real a, Real b) { return a > b ? a : b; }
inline Real smaller(Real a, Real b) { return a < b ? a : b; }

/// An edge can fail the Delaunay test only if one of the two angles that face it is obtuse, and
/// few are. So `measure` notes the obtuse corners of a block, and only those look across the edge.
struct ObtuseCorners {
    static constexpr Index block = 256;

    Index size = 0;
    Index triangle[block];  ///< counted from the start of the block
    double cot[block];      ///< the smallest of each triangle in the block
    Index corner[block];    ///< and which corner has it

    void note(Index offset, const Three<Real>& cots, int count) {
        const Real least = smaller(cots[0], smaller(cots[1], cots[2]));
        const Real which =
            cots[0] < 0.0 ? Real{} : (cots[1] < 0.0 ? broadcast(1.0) : broadcast(2.0));
        const auto corners = __builtin_convertvector(which, Ints);
        store(cot + offset, least, lanes);
        __builtin_memcpy(corner + offset, &corners, sizeof(corners));
        const unsigned obtuse = bit_mask(least < 0.0);
#pragma GCC unroll 8
        for (int l = 0; l < count; ++l) {  // no branch: which lanes are obtuse is unpredictable
            triangle[size] = offset + l;
            size += static_cast<Index>((obtuse >> l) & 1U);
        }
    }

    /// Appends the half-edges that fail the test or lie on a line; returns the new length.
    Index test(const MeshView& mesh, Index first, Index* suspects, Index n_suspects) const {
        Index edge[block];
        Index across[3 * block];  // the triangle beyond, from its far corner
        double own_cot[block];
        Index n = 0;
        for (Index i = 0; i < size; ++i) {
            const Index h = 3 * (first + triangle[i]) + corner[triangle[i]];
            const Index twin = mesh.twins[h];
            if (twin == none) {
                suspects[n_suspects++] = h;
                continue;
            }
            const unsigned k = static_cast<unsigned>(twin) % 3U;
            const Index* corners = mesh.corners + (twin - k);
            Index* row = across + std::ptrdiff_t{3} * n;
            row[0] = corners[k];
            row[1] = corners[(1U << k) & 3U];                    // (k + 1) % 3
            row[2] = corners[(2U >> k) + (k >> 1U) - (k & 1U)];  // (k + 2) % 3
            own_cot[n] = cot[triangle[i]];
            edge[n++] = h;
        }
        const Index before = n_suspects;
        for_each_batch(n, [&](Index i, int count) {
            const auto e = gather_edges(mesh, across + std::ptrdiff_t{3} * i, count);
            const Real twice_area = e[1].x * e[2].y - e[1].y * e[2].x;
            const Real dot = e[1].x * e[2].x + e[1].y * e[2].y;
            n_suspects = append_lanes(load(own_cot + i, count) * twice_area < dot, i, count,
                                      suspects, n_suspects);
        });
        for (Index i = before; i < n_suspects; ++i) {
            suspects[i] = edge[suspects[i]];
        }
        return n_suspects;
    }
};

[[gnu::flatten]] inline Measurement measure(const MeshView& view, Shape* shape, Index* suspects) {
    const MeshView mesh = view;  // a local copy cannot alias the output
    Measurement result{};
    Mask upright = ~Mask{};
    Pairs longest{};
    Real twice_area{};
    ObtuseCorners obtuse;
    for (Index first = 0; first < mesh.n_triangles; first += ObtuseCorners::block) {
        const Index left = mesh.n_triangles - first;
        obtuse.size = 0;
        for_each_batch(
            left < ObtuseCorners::block ? left : ObtuseCorners::block, [&](Index i, int count) {
                const Index* corners = mesh.corners + std::ptrdiff_t{3} * (first + i);
                const Triangle<Real> triangle = gather_triangle(mesh, corners, count);
                const Three<Real> cot = triangle.cotangents();
                scatter_corners(shape, corners, triangle.shares(cot), count);
                obtuse.note(i, cot, count);
                upright &= triangle.twice_area > 0.0;
                twice_area +=
                    count == lanes ? triangle.twice_area : first_lanes(triangle.twice_area, count);
                if (mesh.period.x > 0.0) {
                    for (const Pairs& edge : triangle.edge.at) {
                        longest = {larger(longest.x, edge.x * edge.x),
                                   larger(longest.y, edge.y * edge.y)};
                    }
                }
            });
        result.n_suspects = obtuse.test(mesh, first, suspects, result.n_suspects);
    }
    for (int l = 0; l < lanes; ++l) {
        result.area += 0.5 * twice_area[l];
    }
    result.inverted = bit_mask(~upright) != 0;
    result.tight = bit_mask((16.0 * longest.x > mesh.period.x * mesh.period.x) |
                            (16.0 * longest.y > mesh.period.y * mesh.period.y)) != 0;
    return result;
}

/// What the pair tensions add on edge `k` of each triangle.
inline Real pair_tension(const PairInput& pairs, const Index* corners, int k, int count) {
    const auto from = [&](int l) { return corners[3 * l + (k + 1) % 3]; };
    const auto to = [&](int l) { return corners[3 * l + (k + 2) % 3]; };
    const auto entry = [&](int l) {
        return pairs.type[from(l)] * pairs.n_types + pairs.type[to(l)];
    };
    const Real extra = gather([&](int l) { return pairs.extra[entry(l)]; }, count);
    if (pairs.own == nullptr) {
        return extra;
    }
    return extra -
           gather(
               [&](int l) {
                   return pairs.replaces[entry(l)] * (pairs.own[from(l)] + pairs.own[to(l)]);
               },
               count);
}

[[gnu::flatten]] inline void vertex_forces(const MeshView& view, const Load* loads,
                                           const PairInput& pairs, Vec2* force) {
    const MeshView mesh = view;
    for_each_batch(mesh.n_triangles, [&](Index first, int count) {
        const Index* corners = mesh.corners + std::ptrdiff_t{3} * first;
        const Triangle<Real> triangle = gather_triangle(mesh, corners, count);
        const auto at = for_three([&](int k) { return gather_corner(loads, corners + k, count); });
        const auto p = for_three([&](int k) { return at[k + 1].x + at[k + 2].x; });
        auto t = for_three([&](int k) { return at[k + 1].y + at[k + 2].y; });
        if (pairs.extra != nullptr) {
            t = for_three([&](int k) { return t[k] + pair_tension(pairs, corners, k, count); });
        }
        scatter_corners(force, corners, triangle.forces(p, t), count);
    });
}

}  // namespace avmcore::kernels::AVMCORE_LEVEL
