// Geometry of the triangulation and of its dual, the cells' polygons.
#pragma once

#include <vector>

#include "avmcore/state.hpp"
#include "kernels/triangle.hpp"

namespace avmcore {

/// The two edges that leave corner `h`, counter-clockwise.
struct Wedge {
    Vec2 first, second;

    Wedge(const TissueState& state, Index h)
        : first(state.delta(state.mesh.corners[h], state.mesh.from(h))),
          second(state.delta(state.mesh.corners[h], state.mesh.to(h))) {}
    Wedge(Vec2 a, Vec2 b) : first(a), second(b) {}

    [[nodiscard]] double cotangent() const { return dot(first, second) / cross(first, second); }
    /// The centre of the triangle's circumcircle, from the corner.
    [[nodiscard]] Vec2 circumcentre() const {
        return perp(norm2(second) * first - norm2(first) * second) / (2.0 * cross(first, second));
    }
};

/// The triangle as the kernels see it, to the bit.
struct TriangleMeasures {
    kernels::Edges<double> edge;
    kernels::Three<double> length2, length;
    double twice_area;

    TriangleMeasures(const TissueState& state, Index triangle);
};

/// Whether the inner edge `h` passes the Delaunay test. Cocircular points pass either way.
bool is_delaunay(const TissueState& state, Index h);
bool is_cocircular(const TissueState& state, Index h);

/// The length of the polygon side that crosses the inner edge `h`.
double junction_length(const TissueState& state, Index h);

/// Its two ends, counter-clockwise round the point that `h` leaves, at that point's image in the
/// box.
std::array<Vec2, 2> junction_ends(const TissueState& state, Index h);
/// Its direction, from 0 up to pi.
double junction_angle(const TissueState& state, Index h);
/// By half-edge: numbers such that those of two twins add up to the length of their junction.
void find_half_lengths(const TissueState& state, std::vector<double>& out);

/// Whether the ends of the inner edge `h` share a side, not just a corner as on a square lattice.
bool has_junction(const TissueState& state, Index h);

/// The leading eigenvector, of either sign, of the sum of junction (x) junction over a cell's
/// polygon; zero if the polygon is isotropic.
Vec2 long_axis(const TissueState& state, Index cell);

/// What `measure` found.
struct MeshCheck {
    std::vector<Index> suspects;  ///< edges that may need a flip or a ghost
    bool inverted = false;
};

/// Recomputes every cell's area and perimeter on the mesh as it is.
MeshCheck measure(TissueState& state);

/// Whether upright triangles tile a periodic box once, not several times over. True in the open
/// plane.
bool covers_box_once(const TissueState& state);

void update_cell_size(TissueState& state);

/// Recomputes one cell's area and perimeter, to the same bits as `measure`.
void measure_cell(TissueState& state, Index cell);

/// The first triangle that is not counter-clockwise or does not fit the box; `none` if all do.
Index find_bad_triangle(const TissueState& state);

}  // namespace avmcore
