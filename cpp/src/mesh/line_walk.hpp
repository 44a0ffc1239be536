#pragma once

#include <vector>

#include "avmcore/state.hpp"

namespace avmcore {

/// `TissueState::for_each_ghost` over all lines, for those who do it at every step. It remembers
/// the half-edges, and searches only for those that have changed.
class LineWalk {
public:
    /// Calls `visit(before, ghost, after, edge)`; the half-edge leads from the ghost to the next.
    template <class Visit>
    void operator()(const TissueState& state, Visit&& visit) {
        const Mesh& mesh = state.mesh;
        std::size_t count = 0;
        const auto edge_from = [&](Index ghost) {
            if (count == edges_.size()) {
                edges_.push_back(0);
            }
            Index& h = edges_[count++];
            if (h >= mesh.n_half_edges() || mesh.twins[h] != none || mesh.from(h) != ghost) {
                h = mesh.line_edge(ghost);
            }
            return h;
        };
        for (const Line& line : state.lines) {
            Index before = line.first;
            Index ghost = mesh.to(edge_from(before));
            do {
                const Index edge = edge_from(ghost);
                const Index after = mesh.to(edge);
                visit(before, ghost, after, edge);
                before = ghost;
                ghost = after;
            } while (before != line.first);
        }
    }

private:
    std::vector<Index> edges_;
};

}  // namespace avmcore
