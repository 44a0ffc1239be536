// Putting a tissue's cells, ghosts and box where the user says.
#include "tissue/placement.hpp"

#include <algorithm>

#include "avmcore/errors.hpp"
#include "avmcore/tissue.hpp"
#include "mesh/editor.hpp"
#include "mesh/exchanges.hpp"
#include "mesh/geometry.hpp"
#include "mesh/seeding.hpp"
#include "support/checks.hpp"
#include "support/outline.hpp"

namespace avmcore {
namespace {

/// Mends the mesh by flips after points were moved, or builds it anew if they moved too far.
TissueState remeshed(TissueState state) {
    const MeshCheck found = measure(state);
    if (found.inverted || (state.box_is_tight && state.lines.empty()) || !covers_box_once(state) ||
        has_degenerate_triangle(state)) {
        seed_mesh(state, loops_of(state));
        return state;
    }
    Editor editor(state, nullptr);
    for (const Index h : found.suspects) {
        editor.inspect(h);
    }
    editor.follow_move();
    editor.finish();
    update_cell_size(state);
    review_exchanges(state, nullptr);
    state.lines_unsettled = true;
    return state;
}

}  // namespace

void enclose(TissueState& state, const std::vector<Polygon>& boundaries) {
    Points& points = state.points;
    const std::vector<Index> cells = state.cell_slots();
    points.for_each_column([&](auto& column) {
        const auto old = column;
        column.resize(cells.size());
        std::transform(cells.begin(), cells.end(), column.begin(),
                       [&](Index slot) { return old[slot]; });
    });

    Loops loops;
    state.lines.resize(boundaries.size());
    if (!boundaries.empty() || !state.box.periodic()) {
        for (const Polygon& boundary : checked_loops(boundaries, "boundary", "ghost")) {
            const auto line = static_cast<Index>(loops.size());
            loops.emplace_back();
            for (const Vec2 r : boundary) {
                loops.back().push_back(points.size());
                points.for_each_column([](auto& column) { column.emplace_back(); });
                points.position.back() = r;
                points.id.back() = state.next_ghost_id--;
                points.type.back() = ghost_type;
                points.pinned.back() = static_cast<std::int32_t>(state.lines[line].fixed);
                points.line.back() = line;
            }
        }
    }
    seed_mesh(state, loops);
}

void Tissue::set_positions(const std::vector<Vec2>& positions) {
    const std::vector<Index>& slots = cell_slots();
    if (positions.size() != slots.size()) {
        reject("positions has ", positions.size(), " rows, but the tissue has ", slots.size(),
               " cells");
    }
    TissueState moved = state_;
    const Box& box = state_.box;
    for (std::size_t i = 0; i < slots.size(); ++i) {
        check_position(positions[i], "cell ", state_.points.id[slots[i]]);
        Vec2& r = moved.points.position[slots[i]];
        const Vec2 laps = box.periodic() ? box.to_fractions(r - positions[i]) : Vec2{};
        r = positions[i] + box.from_fractions({std::round(laps.x), std::round(laps.y)});
    }
    moved = remeshed(std::move(moved));
    edit() = std::move(moved);
}

void Tissue::set_boundaries(const std::vector<Polygon>& boundaries) {
    if (state_.box.periodic()) {
        reject("boundaries cannot be set in a periodic tissue");
    }
    const std::vector<Polygon> wanted = checked_loops(boundaries, "boundary", "ghost");
    const Loops loops = loops_of(state_);
    const auto same_size = [](const auto& a, const auto& b) { return a.size() == b.size(); };
    TissueState moved = state_;
    if (std::equal(loops.begin(), loops.end(), wanted.begin(), wanted.end(), same_size)) {
        for (std::size_t l = 0; l < loops.size(); ++l) {
            for (std::size_t i = 0; i < loops[l].size(); ++i) {
                moved.points.position[loops[l][i]] = wanted[l][i];
            }
        }
        seed_mesh(moved, loops);
    } else {
        enclose(moved, wanted);
    }
    edit() = std::move(moved);
}

void Tissue::set_box(const Box& box) {
    if (!state_.box.periodic() || !box.periodic()) {
        reject("box can be set only on a periodic tissue, and only to another periodic box");
    }
    TissueState moved = state_;
    for (Vec2& r : moved.points.position) {
        r = state_.box.map_to(box, r);
    }
    moved.box = box;
    moved.note_deformation(state_.box);
    moved = remeshed(std::move(moved));
    edit() = std::move(moved);
}

std::vector<Polygon> Tissue::boundaries() const { return loop_positions(state_, loops_of(state_)); }

}  // namespace avmcore
