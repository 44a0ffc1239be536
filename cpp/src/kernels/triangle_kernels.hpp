// The loops over triangles: gather the corners, work on a batch, scatter to the corners.
#pragma once

#include "kernels/batch.hpp"

namespace avmcore::kernels::AVMCORE_LEVEL {

inline Real larger(Real a, Real b) { return a > b ? a : b; }
inline Real smaller(Real a, Real b) { return a < b ? a : b; }
inline Three<Real> roots(const Three<Real>& a) {
    return for_three([&](int k) { return root(a[k]); });
}

/// Reads triangles and adds to their corners.
class TriangleReader {
public:
    explicit TriangleReader(const MeshView& view)
        : mesh(view),  // a copy cannot alias the output
          quarter_{broadcast(0.0625 * view.period.x * view.period.x),
                   broadcast(0.0625 * view.period.y * view.period.y)} {}

    MeshView mesh;
    bool tight = false;  ///< some edge has spanned a quarter of the periodic box

    [[nodiscard]] const Index* corners(Index triangle) const {
        return mesh.corners + std::ptrdiff_t{3} * triangle;
    }

    /// Makes a block of at most `block_size` triangles the one to be read.
    void open(Span block) {
        first_ = block.begin;
        const Index* slots = corners(block.begin);
        for (Index h = 0; h < 3 * (block.end - block.begin); ++h) {
            offsets_[h] = offset_of(slots[h]);
        }
    }

    [[nodiscard]] const Offset* offsets(Index triangle) const {
        const Offset* found = offsets_ + std::ptrdiff_t{3} * (triangle - first_);
        asm("" : "+r"(found));  // or each of its entries gets a counter of its own
        return found;
    }

    Three<Pairs> edges(const Offset* corners, int count) {
        const auto r =
            for_three([&](int k) { return gather_corner(mesh.position, corners + k, count); });
        auto e = for_three(
            [&](int k) { return Pairs{r[k + 2].x - r[k + 1].x, r[k + 2].y - r[k + 1].y}; });
        if (mesh.period.x > 0.0 && __builtin_expect(any_is_long(e), 0)) {
            for (Pairs& edge : e.at) {
                mesh.box.shorten(edge.x, edge.y);
            }
            tight = tight || any_is_long(e);
        }
        return e;
    }

    /// Batches must come in ascending order.
    void add_to_corners(void* items, Index first, const Three<Pairs>& values, int count) {
        if (__builtin_expect(*mesh.shared >= first + count, 1)) {
            scatter_corners(items, offsets(first), values, count, [](Offset) { return true; });
            return;
        }
        while (*mesh.shared < first + count) {
            ++mesh.shared;
        }
        scatter_corners(items, offsets(first), values, count, [&](Offset offset) {
            return offset >= offset_of(mesh.owned.begin) && offset < offset_of(mesh.owned.end);
        });
    }

private:
    [[nodiscard]] bool any_is_long(const Three<Pairs>& e) const {
        const Real x2 = larger(larger(e[0].x * e[0].x, e[1].x * e[1].x), e[2].x * e[2].x);
        const Real y2 = larger(larger(e[0].y * e[0].y, e[1].y * e[1].y), e[2].y * e[2].y);
        return bit_mask((x2 > quarter_.x) | (y2 > quarter_.y)) != 0;
    }

    Pairs quarter_;  ///< the squares of a quarter of the box's sides
    Index first_ = 0;
    Offset offsets_[3 * block_size];
};

/// An edge can fail the Delaunay test only if one of the two angles that face it is obtuse, and
/// few are. So `measure` notes the obtuse corners of a block, and only those look across the edge.
struct ObtuseCorners {
    static constexpr Index block = block_size;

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
    Index test(TriangleReader& reader, Index first, Index* suspects, Index n_suspects) const {
        const MeshView& mesh = reader.mesh;
        Index edge[block];
        Offset across[3 * block];  // the triangle beyond, from its far corner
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
            Offset* row = across + std::ptrdiff_t{3} * n;
            row[0] = offset_of(corners[k]);
            row[1] = offset_of(corners[(1U << k) & 3U]);                    // (k + 1) % 3
            row[2] = offset_of(corners[(2U >> k) + (k >> 1U) - (k & 1U)]);  // (k + 2) % 3
            own_cot[n] = cot[triangle[i]];
            edge[n++] = h;
        }
        const Index before = n_suspects;
        for_each_batch({0, n}, [&](Index i, int count) {
            const auto e = reader.edges(across + std::ptrdiff_t{3} * i, count);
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

[[gnu::flatten]] inline Measurement measure(const MeshView& mesh, Shape* shape, Index* suspects) {
    TriangleReader reader(mesh);
    Measurement result{};
    Mask upright = ~Mask{};
    for_each_block(mesh.triangles, [&](Span block) {
        reader.open(block);
        ObtuseCorners obtuse;
        for_each_batch(block, [&](Index i, int count) {
            const auto e = reader.edges(reader.offsets(i), count);
            const auto length2 = squared_lengths(e);
            const auto cot = cotangents(e, 1.0 / twice_area(e));
            upright &= twice_area(e) > 0.0;
            reader.add_to_corners(shape, i, shares(length2, roots(length2), cot), count);
            obtuse.note(i - block.begin, cot, count);
        });
        if (mesh.twins != nullptr) {
            result.n_suspects = obtuse.test(reader, block.begin, suspects, result.n_suspects);
        }
    });
    result.inverted = bit_mask(~upright) != 0;
    result.tight = reader.tight;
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

[[gnu::flatten]] inline void vertex_forces(const MeshView& mesh, const Load* loads,
                                           const PairInput& pairs, Vec2* force) {
    TriangleReader reader(mesh);
    for_each_block(mesh.triangles, [&](Span block) {
        reader.open(block);
        Staged<Edges<Real>> edges(block);
        Staged<Three<Real>> length2(block);
        Staged<Three<Real>> length(block);
        Staged<Inverses<Real>> inverse(block);
        Staged<Three<Real>> p(block);
        Staged<Three<Real>> t(block);
        for_each_batch(block, [&](Index i, int count) {
            const auto e = reader.edges(reader.offsets(i), count);
            const auto squares = squared_lengths(e);
            keep(edges[i], e);
            keep(length2[i], squares);
            keep(length[i], roots(squares));
        });
        for_each_batch(block, [&](Index i, int count) {
            const auto found = inverses(twice_area(edges[i]), length[i]);
            keep(inverse[i].area, found.area);
            keep(inverse[i].double_length, found.double_length);
            const Offset* offsets = reader.offsets(i);
            const auto at =
                for_three([&](int k) { return gather_corner(loads, offsets + k, count); });
            keep(p[i], for_three([&](int k) { return at[k + 1].x + at[k + 2].x; }));
            keep(t[i], for_three([&](int k) { return at[k + 1].y + at[k + 2].y; }));
        });
        if (pairs.extra != nullptr) {
            for_each_batch(block, [&](Index i, int count) {
                keep(t[i], for_three([&](int k) {
                         return t[i][k] + pair_tension(pairs, reader.corners(i), k, count);
                     }));
            });
        }
        for_each_batch(block, [&](Index i, int count) {
            reader.add_to_corners(
                force, i, corner_forces(edges[i], length2[i], inverse[i], p[i], t[i]), count);
        });
    });
}

inline Index find_shared(Span triangles, const Index* corners, Span owned, Index* shared) {
    constexpr Index group = 16;
    // The sign bit is set if some corner lies outside.
    const auto any_outside = [&](Index first, Index count) {
        Index signs = 0;
        for (Index h = 0; h < 3 * count; ++h) {
            const Index corner = corners[std::ptrdiff_t{3} * first + h];
            signs |= (corner - owned.begin) | (owned.end - 1 - corner);
        }
        return signs < 0;
    };
    Index found = 0;
    for (Index first = triangles.begin; first < triangles.end; first += group) {
        if (first + group <= triangles.end && !any_outside(first, group)) {
            continue;
        }
        for (Index t = first; t < first + group && t < triangles.end; ++t) {
            shared[found] = t;
            found += static_cast<Index>(any_outside(t, 1));
        }
    }
    return found;
}

}  // namespace avmcore::kernels::AVMCORE_LEVEL
