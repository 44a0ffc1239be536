// The only door to CGAL.
#pragma once

#include <array>
#include <vector>

#include "avmcore/mesh.hpp"
#include "avmcore/vec2.hpp"

namespace avmcore {

struct Triangles {
    /// Three counter-clockwise corners per triangle.
    std::vector<Index> corners;
    /// Whether each triangle is separated from infinity by an odd number of constraints.
    std::vector<bool> inside;

    /// What prevented the triangulation, if anything:
    /// two points that coincide,
    std::array<Index, 2> duplicate{none, none};
    /// or a constraint that crosses an earlier one or runs through `point_on_constraint`.
    Index broken_constraint = none;
    Index point_on_constraint = none;
};

/// The Delaunay triangulation of `points`, constrained to hold an edge for each pair in
/// `constraints`. Predicates are exact.
Triangles triangulate(const std::vector<Vec2>& points,
                      const std::vector<std::array<Index, 2>>& constraints = {});

}  // namespace avmcore
