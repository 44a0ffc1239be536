#include "boundary/upkeep.hpp"

#include "mesh/geometry.hpp"

namespace avmcore {
namespace {

bool is_open_edge(const TissueState& state, Index h) {
    const Mesh& mesh = state.mesh;
    return mesh.corners[h] != none && mesh.twins[h] == none &&
           state.points.pinned[mesh.from(h)] == 0;
}

/// Whether the point that faces the edge `h` would be mirrored if it were a boundary edge.
bool needs_mirror(const TissueState& state, Index h) {
    // The margin spares right angles, as at the rim of a square lattice. A ghost faces a boundary
    // edge only in a neck without cells; mirroring it at 120 degrees stops it from passing through.
    const double limit = state.points.is_cell(state.mesh.corners[h]) ? -1e-9 : -0.577;
    return Wedge(state, h).cotangent() < limit;
}

bool is_ear(const Mesh& mesh, Index h) {
    return mesh.twins[Mesh::next(h)] == none || mesh.twins[Mesh::prev(h)] == none;
}

/// An ear stays while it holds a corner of a cell's polygon, since that cell would be mirrored at
/// once and lose the corner in one step. An ear that is about to turn over goes regardless.
bool must_stay(const TissueState& state, Index h) {
    const Mesh& mesh = state.mesh;
    const Index base = mesh.twins[Mesh::next(h)] == none ? Mesh::prev(h) : Mesh::next(h);
    const Index behind = mesh.twins[base];
    return behind != none && state.points.is_cell(mesh.corners[behind]) &&
           needs_mirror(state, behind) && !needs_mirror(state, Mesh::next(base)) &&
           !needs_mirror(state, Mesh::prev(base));
}

void mirror(Editor& editor, Index h) {
    TissueState& state = editor.state();
    Points& points = state.points;
    const Index inner = state.mesh.corners[h];
    const Index end = state.mesh.from(h);
    const Vec2 along = state.delta(end, state.mesh.to(h));
    const Vec2 offset = (-2.0 * cross(along, state.delta(end, inner)) / norm2(along)) * perp(along);
    const Vec2 image = points.position[inner] + offset;
    if (norm2(image - points.position[inner]) < 1e-18 * norm2(along)) {
        return;  // too close to tell apart
    }
    const Index ghost = editor.add_point(end, image);
    // Within a move that is taken in pieces, the image keeps pace with its original.
    points.destination[ghost] = points.destination[inner] + offset;
    editor.extend_line(h, ghost);
    if (editor.events() != nullptr) {
        editor.events()->count(EventKind::ghost_added);
    }
}

}  // namespace

void keep_up_lines(Editor& editor) {
    TissueState& state = editor.state();
    if (state.lines_unsettled) {
        for (const Line& line : state.lines) {
            state.for_each_ghost(line, [&](Index, Index ghost, Index) {
                editor.inspect(state.mesh.line_edge(ghost));
            });
        }
        state.lines_unsettled = false;
    }
    // Ears go first: mirroring into a bay that is about to be cut off would be wasted.
    std::vector<Index> to_mirror;
    for (Index mirrors_left = 4 * state.points.size(); mirrors_left > 0;) {
        editor.restore_delaunay();
        const std::vector<Index> edges = editor.take_line_edges();
        for (const Index h : edges) {
            if (!is_open_edge(state, h)) {
                continue;
            }
            if (!is_ear(state.mesh, h)) {
                to_mirror.push_back(h);
            } else if (must_stay(state, h)) {
                state.lines_unsettled = true;
            } else {
                editor.cut_ear(h / 3);
            }
        }
        if (!edges.empty()) {
            continue;
        }
        if (to_mirror.empty()) {
            return;
        }
        const Index h = to_mirror.back();
        to_mirror.pop_back();
        if (is_open_edge(state, h) && !is_ear(state.mesh, h) && needs_mirror(state, h)) {
            mirror(editor, h);
            --mirrors_left;
        }
    }
    editor.restore_delaunay();
    state.lines_unsettled = true;
}

}  // namespace avmcore
