#include "boundary/latches.hpp"

#include <algorithm>
#include <utility>

namespace avmcore {
namespace {

// In cell sizes:
constexpr double turning_back = 0.4;
constexpr double latch_radius = 3.0;

Index slot_of(const TissueState& state, Id id) {
    const auto found = std::find(state.points.id.begin(), state.points.id.end(), id);
    return found == state.points.id.end() ? none
                                          : static_cast<Index>(found - state.points.id.begin());
}

bool covers(const TissueState& state, const Latch& latch, Vec2 place) {
    return norm2(state.box.delta(latch.middle, place)) < std::pow(latch_radius * latch.size, 2);
}

}  // namespace

double cell_size_at(const TissueState& state, Index a, Index b) {
    return 0.5 * (std::sqrt(state.points.shape[a].area) + std::sqrt(state.points.shape[b].area));
}

Vec2 midpoint(const TissueState& state, Index a, Index b) {
    return state.points.position[a] + 0.5 * state.delta(a, b);
}

void add_latch(TissueState& state, Index a, Index b, Latch::After after) {
    const double distance = norm(state.delta(a, b));
    // Cells that are drawn out towards each other count as larger.
    const double size = std::max(cell_size_at(state, a, b), 0.5 * distance);
    state.latches.push_back(
        {state.points.id[a], state.points.id[b], distance, size, after, midpoint(state, a, b)});
}

void update_latches(TissueState& state, const std::vector<Vec2>& necks) {
    std::vector<Latch> holding;
    for (Latch latch : state.latches) {
        const Index a = slot_of(state, latch.first);
        const Index b = slot_of(state, latch.second);
        if (a == none || b == none) {
            continue;
        }
        const double distance = norm(state.delta(a, b));
        latch.middle = midpoint(state, a, b);
        const bool parted = latch.after == Latch::After::parting;
        latch.extreme =
            parted ? std::max(latch.extreme, distance) : std::min(latch.extreme, distance);
        const bool done = parted ? distance > (fusing_distance + turning_back) * latch.size
                                 : std::none_of(necks.begin(), necks.end(), [&](Vec2 neck) {
                                       return covers(state, latch, neck);
                                   });
        if (!done && std::abs(distance - latch.extreme) < turning_back * latch.size) {
            holding.push_back(latch);
        }
    }
    state.latches = std::move(holding);
}

bool is_latched(const TissueState& state, Vec2 place, Latch::After after) {
    return std::any_of(state.latches.begin(), state.latches.end(), [&](const Latch& latch) {
        return latch.after == after && covers(state, latch, place);
    });
}

}  // namespace avmcore
