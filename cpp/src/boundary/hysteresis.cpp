#include "boundary/hysteresis.hpp"

#include <algorithm>
#include <utility>

namespace avmcore {
namespace {

// In cell sizes:
constexpr double turning_back = 0.4;
constexpr double protected_radius = 3.0;

Index slot_of(const TissueState& state, Id id) {
    const auto found = std::find(state.points.id.begin(), state.points.id.end(), id);
    return found == state.points.id.end() ? none
                                          : static_cast<Index>(found - state.points.id.begin());
}

bool covers(const TissueState& state, const RecentChange& change, Vec2 place) {
    return norm2(state.box.delta(change.middle, place)) <
           std::pow(protected_radius * change.size, 2);
}

}  // namespace

double cell_size_at(const TissueState& state, Index a, Index b) {
    return 0.5 * (std::sqrt(state.points.shape[a].area) + std::sqrt(state.points.shape[b].area));
}

Vec2 midpoint(const TissueState& state, Index a, Index b) {
    return state.points.position[a] + 0.5 * state.delta(a, b);
}

void remember_change(TissueState& state, Index a, Index b, RecentChange::After after) {
    const double distance = norm(state.delta(a, b));
    // Cells that are drawn out towards each other count as larger.
    const double size = std::max(cell_size_at(state, a, b), 0.5 * distance);
    state.latches.push_back(
        {state.points.id[a], state.points.id[b], distance, size, after, midpoint(state, a, b)});
}

void follow_recent_changes(TissueState& state, const std::vector<Vec2>& necks) {
    std::vector<RecentChange> holding;
    for (RecentChange change : state.latches) {
        const Index a = slot_of(state, change.first);
        const Index b = slot_of(state, change.second);
        if (a == none || b == none) {
            continue;
        }
        const double distance = norm(state.delta(a, b));
        change.middle = midpoint(state, a, b);
        const bool parted = change.after == RecentChange::After::parting;
        change.extreme =
            parted ? std::max(change.extreme, distance) : std::min(change.extreme, distance);
        const bool done = parted ? distance > (fusing_distance + turning_back) * change.size
                                 : std::none_of(necks.begin(), necks.end(), [&](Vec2 neck) {
                                       return covers(state, change, neck);
                                   });
        if (!done && std::abs(distance - change.extreme) < turning_back * change.size) {
            holding.push_back(change);
        }
    }
    state.latches = std::move(holding);
}

bool has_just_changed(const TissueState& state, Vec2 place, RecentChange::After after) {
    return std::any_of(state.latches.begin(), state.latches.end(), [&](const RecentChange& change) {
        return change.after == after && covers(state, change, place);
    });
}

}  // namespace avmcore
