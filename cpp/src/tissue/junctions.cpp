// A tissue's junctions and their fields, as users see them.
#include <algorithm>
#include <tuple>

#include "avmcore/tissue.hpp"
#include "mesh/geometry.hpp"
#include "mesh/junction_table.hpp"
#include "support/checks.hpp"

namespace avmcore {

std::vector<Index> Tissue::junction_edges() const {
    const Mesh& mesh = state_.mesh;
    const std::vector<Id>& id = state_.points.id;
    std::vector<Index> edges;
    std::vector<std::tuple<Id, double, Id, Index>> sides;
    for (const Index cell : cell_slots()) {
        sides.clear();
        mesh.for_each_corner(cell, [&](Index corner) {
            const Index h = Mesh::prev(corner);
            const Id other = id[mesh.to(h)];
            if ((other < 0 || other > id[cell]) && has_junction(state_, h)) {
                sides.emplace_back(std::max<Id>(other, -1),
                                   other < 0 ? junction_length(state_, h) : 0.0, other, h);
            }
        });
        std::sort(sides.begin(), sides.end());
        for (const auto& side : sides) {
            edges.push_back(std::get<Index>(side));
        }
    }
    return edges;
}

Junctions Tissue::junctions() const {
    const std::vector<Id>& id = state_.points.id;
    Junctions result;
    for (const Index h : junction_edges()) {
        result.ids.push_back({id[state_.mesh.from(h)], std::max<Id>(id[state_.mesh.to(h)], -1)});
        result.lengths.push_back(junction_length(state_, h));
    }
    return result;
}

std::vector<std::array<Vec2, 2>> Tissue::junction_ends() const {
    std::vector<std::array<Vec2, 2>> ends;
    for (const Index h : junction_edges()) {
        ends.push_back(avmcore::junction_ends(state_, h));
    }
    return ends;
}

std::vector<double> Tissue::per_junction(const std::vector<double>& column) const {
    std::vector<double> values;
    for (const Index h : junction_edges()) {
        values.push_back(column[state_.junctions.row_of[h]]);
    }
    return values;
}

std::vector<std::string> Tissue::junction_field_names() const {
    std::vector<std::string> names;
    names.reserve(state_.junctions.fields.size());
    for (const auto& field : state_.junctions.fields) {
        names.push_back(field.first);
    }
    return names;
}

std::vector<double> Tissue::junction_field(const std::string& name) const {
    const auto found = state_.junctions.fields.find(name);
    if (found == state_.junctions.fields.end()) {
        reject("there is no junction field '", name, "'; this tissue has ",
               quoted_list(junction_field_names()));
    }
    return per_junction(found->second.values);
}

void Tissue::set_junction_field(const std::string& name, const std::vector<double>& values) {
    const std::vector<Index> edges = junction_edges();
    if (name.empty()) {
        reject("a junction field needs a name");
    }
    if (values.size() != 1 && values.size() != edges.size()) {
        reject("the junction field '", name, "' has ", values.size(),
               " values, but the tissue has ", edges.size(),
               " junctions; give one each, or one for all");
    }
    std::vector<double>& column = add_junction_field(edit(), name, 0.0).values;
    if (values.size() == 1) {
        std::fill(column.begin(), column.end(), values[0]);
    }
    for (std::size_t i = 0; i < edges.size() && values.size() > 1; ++i) {
        column[state_.junctions.row_of[edges[i]]] = values[i];
    }
}

void Tissue::remove_junction_field(const std::string& name) {
    edit().junctions.fields.erase(name);
    if (state_.junctions.fields.empty()) {
        state_.junctions = {};
    }
}

}  // namespace avmcore
