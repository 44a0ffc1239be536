#include "tissue/validate.hpp"

#include <algorithm>

#include "avmcore/errors.hpp"
#include "boundary/fronts.hpp"
#include "mesh/geometry.hpp"
#include "support/checks.hpp"

namespace avmcore {
namespace {

template <class... Parts>
void require(bool holds, const Parts&... parts) {
    if (!holds) {
        throw SimulationError(message("invalid mesh: ", parts...));
    }
}

void check_points(const TissueState& state) {
    const Points& points = state.points;
    const std::size_t n = state.mesh.anchors.size();
    Points::for_each_column_of(points, [&](const auto& column) {
        require(column.size() == n, "columns differ in length");
    });
    Index n_cells = 0;
    for (Index i = 0; i < points.size(); ++i) {
        const Id id = points.id[i];
        require(points.type[i] >= 0 && points.type[i] < static_cast<Index>(state.type_names.size()),
                "point ", id, " has no type");
        require(std::isfinite(norm2(points.position[i]) + points.polarity[i]), "point ", id,
                " is not finite");
        if (points.is_cell(i)) {
            ++n_cells;
            require(id >= 0 && id < state.next_cell_id && points.line[i] == none, "cell ", id,
                    " is mislabelled");
        } else {
            const Index line = points.line[i];
            require(id < 0 && id > state.next_ghost_id && line >= 0 &&
                        line < static_cast<Index>(state.lines.size()) &&
                        (points.pinned[i] != 0) == state.lines[line].fixed,
                    "ghost ", id, " is mislabelled");
        }
    }
    require(n_cells > 0 && n_cells == state.n_cells, "it has ", n_cells, " cells but counts ",
            state.n_cells);
    std::vector<Id> ids = points.id;
    std::sort(ids.begin(), ids.end());
    require(std::adjacent_find(ids.begin(), ids.end()) == ids.end(), "an id is used twice");
}

void check_edges(const TissueState& state) {
    const Mesh& mesh = state.mesh;
    const Points& points = state.points;
    require(mesh.corners.size() % 3 == 0 && mesh.twins.size() == mesh.corners.size(),
            "its arrays differ in length");
    for (Index h = 0; h < mesh.n_half_edges(); ++h) {
        require(mesh.corners[h] >= 0 && mesh.corners[h] < points.size(), "corner ", h,
                " names no point");
        require(mesh.twins[h] >= none && mesh.twins[h] < mesh.n_half_edges(), "edge ", h,
                " names no twin");
    }
    for (Index h = 0; h < mesh.n_half_edges(); ++h) {
        const Index twin = mesh.twins[h];
        if (twin == none) {
            require(!points.is_cell(mesh.from(h)) &&
                        points.line[mesh.from(h)] == points.line[mesh.to(h)],
                    "boundary edge ", h, " does not join two ghosts of one line");
        } else {
            require(mesh.twins[twin] == h && mesh.from(twin) == mesh.to(h) &&
                        mesh.to(twin) == mesh.from(h),
                    "edge ", h, " and its twin disagree");
        }
    }
}

/// Each point has one fan, which is closed for a cell and open for a ghost.
void check_fans(const TissueState& state) {
    const Mesh& mesh = state.mesh;
    Index corners_seen = 0;
    for (Index i = 0; i < state.points.size(); ++i) {
        const Index anchor = mesh.anchors[i];
        const Id id = state.points.id[i];
        require(anchor >= 0 && anchor < mesh.n_half_edges() && mesh.corners[anchor] == i, "point ",
                id, " has no anchor");
        bool closed = true;
        double angle = 0.0;
        mesh.for_each_corner(i, [&](Index h) {
            const Wedge wedge(state, h);
            ++corners_seen;
            closed = closed && mesh.turn_left(h) != none;
            angle += std::atan2(cross(wedge.first, wedge.second), dot(wedge.first, wedge.second));
        });
        require(closed == state.points.is_cell(i), "point ", id,
                " is on the wrong side of the boundary");
        require(!closed || std::abs(angle - 2.0 * pi) < 1e-3,
                "the triangles do not go once around cell ", id);
    }
    require(corners_seen == mesh.n_half_edges(), "some point has two fans of triangles");
}

Index count_pieces(const Mesh& mesh) {
    std::vector<bool> seen(mesh.n_triangles(), false);
    std::vector<Index> front;
    Index pieces = 0;
    for (Index start = 0; start < mesh.n_triangles(); ++start) {
        pieces += static_cast<Index>(!seen[start]);
        front.push_back(start);
        while (!front.empty()) {
            const Index t = front.back();
            front.pop_back();
            for (Index h = 3 * t; h < 3 * t + 3 && !seen[t]; ++h) {
                if (mesh.twins[h] != none) {
                    front.push_back(mesh.twins[h] / 3);
                }
            }
            seen[t] = true;
        }
    }
    return pieces;
}

void check_lines(const TissueState& state) {
    const Points& points = state.points;
    const auto n_lines = static_cast<Index>(state.lines.size());
    Index n_ghosts = 0;
    for (Index l = 0; l < n_lines; ++l) {
        const Index first = state.lines[l].first;
        require(first >= 0 && first < points.size() && points.line[first] == l, "boundary ", l,
                " starts at no ghost of its own");
        const auto length = static_cast<Index>(state.ghost_slots(state.lines[l]).size());
        require(length >= 3, "boundary ", l, " has fewer than 3 ghosts");
        n_ghosts += length;
    }
    require(n_ghosts == points.size() - state.n_cells, "some ghosts are on no line");

    const Index n_edges = (state.mesh.n_half_edges() + n_ghosts) / 2;
    const Index euler = points.size() - n_edges + state.mesh.n_triangles();
    const Index flat = 2 * count_pieces(state.mesh) - n_lines;
    const bool has_handle = state.box.periodic() && euler == flat - 2;
    require(euler == flat || has_handle, "Euler's formula gives ", euler, " instead of ", flat);
    if (const auto crossing = find_crossing(state)) {
        require(false, "the edges from ", state.describe((*crossing)[0]), " and ",
                state.describe((*crossing)[1]), " cross");
    }
}

}  // namespace

void validate_junction_table(const TissueState& state) {
    const JunctionTable& table = state.junctions;
    if (!table.is_kept()) {
        return;
    }
    const Mesh& mesh = state.mesh;
    require(table.row_of.size() == mesh.corners.size(), "its junction table is out of date");
    for (Index h = 0; h < mesh.n_half_edges(); ++h) {
        const auto [lower, higher] =
            std::minmax(state.points.id[mesh.from(h)], state.points.id[mesh.to(h)]);
        const Index row = table.row_of[h];
        require(higher < 0 ? row == 0
                           : table.ids[row] == std::array{lower, higher} &&
                                 row == table.row_of[mesh.twins[h]] &&
                                 (table.edge[row] == h || table.edge[row] == mesh.twins[h]),
                "edge ", h, " has the row of another junction");
    }
}

void validate_structure(const TissueState& state) {
    check_points(state);
    check_edges(state);
}

void validate_geometry(const TissueState& state) {
    // In this order, each check may rely on those before it.
    const Index bad = find_bad_triangle(state);
    require(bad == none, "triangle ", bad, " is inverted or too large for the box");
    check_fans(state);
    check_lines(state);
    for (Index h = 0; h < state.mesh.n_half_edges(); ++h) {
        require(state.mesh.twins[h] == none || is_delaunay(state, h), "edge ", h,
                " is not Delaunay");
    }
    TissueState fresh = state;
    measure(fresh);
    require(covers_box_once(fresh), "the triangles do not tile the box");
    for (Index i = 0; i < state.points.size(); ++i) {
        const Shape kept = state.points.shape[i];
        const Shape found = fresh.points.shape[i];
        require(!state.points.is_cell(i) || (kept.area == found.area &&
                                             kept.perimeter == found.perimeter && kept.area > 0.0),
                "the stored area or perimeter of cell ", state.points.id[i], " is wrong");
    }
}

}  // namespace avmcore
