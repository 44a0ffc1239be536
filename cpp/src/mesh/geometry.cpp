#include "mesh/geometry.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "mesh/triangle_pass.hpp"

namespace avmcore {

TriangleMeasures::TriangleMeasures(const TissueState& state, Index triangle)
    : edge(kernels::for_three([&](int k) {
          const Vec2 e =
              state.delta(state.mesh.from(3 * triangle + k), state.mesh.to(3 * triangle + k));
          return kernels::Pair<double>{e.x, e.y};
      })),
      length2(kernels::squared_lengths(edge)),
      length(kernels::for_three([&](int k) { return std::sqrt(length2[k]); })),
      twice_area(kernels::twice_area(edge)) {}

namespace {

/// The sign of the sum of the two cotangents that face an inner edge; 0 within rounding. The sine
/// of the sum of the angles has that sign, and stays accurate when a triangle is flat.
int circle_test(const TissueState& state, Index h) {
    constexpr double tolerance = 1e-13;
    const Wedge a(state, h);
    const Wedge b(state, state.mesh.twins[h]);
    const double sine = dot(a.first, a.second) * cross(b.first, b.second) +
                        dot(b.first, b.second) * cross(a.first, a.second);
    const double scale2 = norm2(a.first) * norm2(a.second) * norm2(b.first) * norm2(b.second);
    if (sine * sine <= tolerance * tolerance * scale2) {
        return 0;
    }
    return sine > 0.0 ? 1 : -1;
}

double cotangent_sum(const TissueState& state, Index h) {
    return Wedge(state, h).cotangent() + Wedge(state, state.mesh.twins[h]).cotangent();
}

}  // namespace

bool is_delaunay(const TissueState& state, Index h) { return circle_test(state, h) >= 0; }

bool is_cocircular(const TissueState& state, Index h) { return circle_test(state, h) == 0; }

double junction_length(const TissueState& state, Index h) {
    return 0.5 * norm(state.delta(state.mesh.from(h), state.mesh.to(h))) * cotangent_sum(state, h);
}

std::array<Vec2, 2> junction_ends(const TissueState& state, Index h) {
    const Vec2 centre = state.box.wrap(state.points.position[state.mesh.from(h)]);
    return {centre + Wedge(state, Mesh::prev(state.mesh.twins[h])).circumcentre(),
            centre + Wedge(state, Mesh::next(h)).circumcentre()};
}

double junction_angle(const TissueState& state, Index h) {
    const Vec2 along = perp(state.delta(state.mesh.from(h), state.mesh.to(h)));
    const Vec2 upwards = along.y > 0.0 || (along.y == 0.0 && along.x > 0.0) ? along : -along;
    return std::atan2(std::abs(upwards.y), upwards.x);
}

void find_half_lengths(const TissueState& state, std::vector<double>& out) {
    out.resize(state.mesh.corners.size());
    state.team.share(state.mesh.n_triangles(), [&](Span triangles) {
        kernels::table().half_lengths({triangles,
                                       state.mesh.corners.data(),
                                       nullptr,
                                       state.points.position.data(),
                                       state.box,
                                       {state.box.lx(), state.box.ly()},
                                       {},
                                       nullptr},
                                      out.data());
    });
}

bool has_junction(const TissueState& state, Index h) { return cotangent_sum(state, h) > 1e-9; }

Vec2 long_axis(const TissueState& state, Index cell) {
    Vec2 doubled;  // (xx - yy, 2 xy): it points at twice the angle of the axis
    double trace = 0.0;
    Vec2 last = Wedge(state, state.mesh.turn_right(state.mesh.anchors[cell])).circumcentre();
    state.mesh.for_each_corner(cell, [&](Index h) {
        const Vec2 vertex = Wedge(state, h).circumcentre();
        const Vec2 side = vertex - std::exchange(last, vertex);
        doubled += {side.x * side.x - side.y * side.y, 2.0 * side.x * side.y};
        trace += norm2(side);
    });
    const double size = norm(doubled);
    if (size <= 1e-9 * trace) {
        return {};
    }
    const Vec2 axis =
        doubled.x >= 0.0 ? Vec2{size + doubled.x, doubled.y} : Vec2{doubled.y, size - doubled.x};
    return axis / norm(axis);
}

MeshCheck measure(TissueState& state) {
    Shape* shape = state.points.shape.data();
    // Left uninitialised: only the few entries in use are ever touched.
    const std::unique_ptr<Index[]> suspects(new Index[state.mesh.n_triangles()]);
    std::vector<kernels::Measurement> by_member(state.team.size());
    pass_over_triangles(
        state, [&](Span points) { std::fill(shape + points.begin, shape + points.end, Shape{}); },
        [&](int member, const kernels::MeshView& mesh) {
            const auto result =
                kernels::table().measure(mesh, shape, suspects.get() + mesh.triangles.begin);
            if (mesh.twins != nullptr) {
                by_member[member] = result;
            }
        });

    MeshCheck found;
    state.box_is_tight = false;
    for (int member = 0; member < state.team.size(); ++member) {
        const Index* first =
            suspects.get() + state.team.span(member, state.mesh.n_triangles()).begin;
        found.suspects.insert(found.suspects.end(), first, first + by_member[member].n_suspects);
        found.inverted = found.inverted || by_member[member].inverted;
        state.box_is_tight = state.box_is_tight || by_member[member].tight;
    }
    state.may_touch_at_corners =
        std::any_of(found.suspects.begin(), found.suspects.end(), [&](Index h) {
            return state.mesh.twins[h] != none && std::abs(cotangent_sum(state, h)) < 1e-8;
        });
    // The order of the flips must depend on neither the vector width nor the threads.
    std::sort(found.suspects.begin(), found.suspects.end());
    return found;
}

bool covers_box_once(const TissueState& state) {
    const double area = state.box.lx() * state.box.ly();
    double excess = -area;
    for (Index t = 0; state.box.periodic() && t < state.mesh.n_triangles(); ++t) {
        const Wedge wedge(state, 3 * t);
        excess += 0.5 * cross(wedge.first, wedge.second);
    }
    return !state.box.periodic() || (state.lines.empty() ? std::abs(excess) : excess) < 1e-6 * area;
}

void update_cell_size(TissueState& state) {
    double total = 0.0;
    for (Index i = 0; i < state.points.size(); ++i) {
        total += state.points.is_cell(i) ? state.points.shape[i].area : 0.0;
    }
    state.cell_size = std::sqrt(total / state.n_cells);
}

void measure_cell(TissueState& state, Index cell) {
    std::vector<Index> corners;
    corners.reserve(12);
    state.mesh.for_each_corner(cell, [&](Index h) { corners.push_back(h); });
    std::sort(corners.begin(), corners.end());  // the order in which the kernel sums
    Shape shape;
    for (const Index h : corners) {
        const TriangleMeasures triangle(state, h / 3);
        const auto cot = kernels::cotangents(triangle.edge, 1.0 / triangle.twice_area);
        const auto share = kernels::shares(triangle.length2, triangle.length, cot)[h % 3];
        shape.area += share.x;
        shape.perimeter += share.y;
    }
    state.points.shape[cell] = shape;
}

Index find_bad_triangle(const TissueState& state) {
    for (Index t = 0; t < state.mesh.n_triangles(); ++t) {
        const Wedge wedge(state, 3 * t + 2);
        const bool upright = cross(wedge.first, wedge.second) > 0.0;
        if (!upright || !state.box.within(wedge.second - wedge.first, 0.5)) {
            return t;
        }
    }
    return none;
}

}  // namespace avmcore
