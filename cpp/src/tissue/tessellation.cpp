// A tissue's polygons and triangles, as users see them.
#include <algorithm>
#include <utility>

#include "avmcore/tissue.hpp"
#include "mesh/geometry.hpp"

namespace avmcore {

std::vector<double> Tissue::areas() const {
    std::vector<double> values;
    for (const Shape& shape : per_cell(state_.points.shape)) {
        values.push_back(shape.area);
    }
    return values;
}

std::vector<double> Tissue::perimeters() const {
    std::vector<double> values;
    for (const Shape& shape : per_cell(state_.points.shape)) {
        values.push_back(shape.perimeter);
    }
    return values;
}

std::vector<double> Tissue::shape_indices() const {
    std::vector<double> values;
    for (const Shape& shape : per_cell(state_.points.shape)) {
        values.push_back(shape.perimeter / std::sqrt(shape.area));
    }
    return values;
}

std::vector<std::array<Id, 2>> Tissue::neighbors() const {
    std::vector<std::array<Id, 2>> pairs = junctions().ids;
    const auto has_ghost = [](const std::array<Id, 2>& pair) { return pair[1] < 0; };
    pairs.erase(std::remove_if(pairs.begin(), pairs.end(), has_ghost), pairs.end());
    return pairs;
}

std::vector<std::int64_t> Tissue::n_neighbors() const {
    const Mesh& mesh = state_.mesh;
    std::vector<std::int64_t> counts(state_.points.size(), 0);
    for (Index h = 0; h < mesh.n_half_edges(); ++h) {
        if (h < mesh.twins[h] && has_junction(state_, h)) {
            ++counts[mesh.from(h)];
            ++counts[mesh.to(h)];
        }
    }
    return per_cell(counts);
}

Tessellation Tissue::tessellation() const {
    const Mesh& mesh = state_.mesh;
    Tessellation result;
    result.offsets.push_back(0);
    std::vector<std::int64_t> vertex_of(mesh.n_triangles(), -1);
    for (const Index cell : cell_slots()) {
        const Vec2 centre = state_.box.wrap(state_.points.position[cell]);
        mesh.for_each_corner(cell, [&](Index h) {
            if (!has_junction(state_, Mesh::next(h))) {
                return;  // the next triangle has the same circumcentre
            }
            if (vertex_of[h / 3] < 0 || state_.box.periodic()) {
                vertex_of[h / 3] = static_cast<std::int64_t>(result.vertices.size());
                result.vertices.push_back(centre + Wedge(state_, h).circumcentre());
            }
            result.indices.push_back(vertex_of[h / 3]);
        });
        result.offsets.push_back(static_cast<std::int64_t>(result.indices.size()));
    }
    return result;
}

Triangulation Tissue::triangulation() const {
    Triangulation result;
    std::vector<std::int64_t> row(state_.points.size());
    const auto list = [&](const std::vector<Index>& slots) {
        for (const Index slot : slots) {
            row[slot] = static_cast<std::int64_t>(result.points.size());
            result.points.push_back(state_.box.wrap(state_.points.position[slot]));
        }
    };
    list(cell_slots());
    for (const Line& line : state_.lines) {
        list(state_.ghost_slots(line));
    }
    const std::vector<Index>& corners = state_.mesh.corners;
    for (std::size_t h = 0; h < corners.size(); h += 3) {
        result.corners.push_back({row[corners[h]], row[corners[h + 1]], row[corners[h + 2]]});
    }
    return result;
}

}  // namespace avmcore
