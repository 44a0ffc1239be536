#include "mesh/triangle_pass.hpp"

#include <algorithm>
#include <memory>
#include <numeric>
#include <vector>

namespace avmcore {
namespace {

/// Those triangles, among the lists of some members, that touch `owned`.
std::vector<Index> borrow(const Mesh& mesh, const std::vector<std::vector<Index>>& shared,
                          Span members, Span owned) {
    const auto is_owned = [&](Index slot) { return slot >= owned.begin && slot < owned.end; };
    std::vector<Index> triangles;
    for (Index member = members.begin; member < members.end; ++member) {
        for (std::size_t i = 0; i + 1 < shared[member].size(); ++i) {
            const auto first = mesh.corners.begin() + 3 * shared[member][i];
            if (std::any_of(first, first + 3, is_owned)) {
                triangles.push_back(shared[member][i]);
            }
        }
    }
    return triangles;
}

}  // namespace

void pass_over_triangles(const TissueState& state, const std::function<void(Span)>& prepare,
                         const std::function<void(int, const kernels::MeshView&)>& kernel) {
    const Team& team = state.team;
    const Mesh& mesh = state.mesh;
    std::vector<std::vector<Index>> shared(team.size());
    team.run([&](int member) {
        const Span owned = team.span(member, state.points.size());
        const Span triangles = team.span(member, mesh.n_triangles());
        prepare(owned);
        if (team.size() > 1) {
            kernels::append_found(shared[member], triangles, [&](Span block, Index* found) {
                return kernels::table().find_shared(block, mesh.corners.data(), owned, found);
            });
        }
        shared[member].push_back(triangles.end);
    });
    team.run([&](int member) {
        const kernels::MeshView own{team.span(member, mesh.n_triangles()),
                                    mesh.corners.data(),
                                    mesh.twins.data(),
                                    state.points.position.data(),
                                    state.box,
                                    {state.box.lx(), state.box.ly()},
                                    team.span(member, state.points.size()),
                                    shared[member].data()};
        const auto borrow_from = [&](Span members) {
            const std::vector<Index> triangles = borrow(mesh, shared, members, own.owned);
            if (triangles.empty()) {
                return;
            }
            std::vector<Index> corners;
            for (const Index t : triangles) {
                corners.insert(corners.end(), mesh.corners.begin() + 3 * t,
                               mesh.corners.begin() + 3 * t + 3);
            }
            std::vector<Index> all(triangles.size() + 1);
            std::iota(all.begin(), all.end(), 0);
            kernels::MeshView view = own;
            view.triangles = {0, all.back()};
            view.corners = corners.data();
            view.twins = nullptr;
            view.shared = all.data();
            view.original = triangles.data();
            kernel(member, view);
        };
        borrow_from({0, member});
        kernel(member, own);
        borrow_from({member + 1, team.size()});
    });
}

}  // namespace avmcore
