#pragma once

#include <utility>

#include "avmcore/events.hpp"
#include "avmcore/state.hpp"

namespace avmcore {

/// Only in a periodic box can an edit fail: when a gap makes an edge span half of it.
inline bool edits_may_fail(const TissueState& state, std::size_t points_removed) {
    const double gap = 3.0 * state.cell_size * static_cast<double>(points_removed + 1);
    return state.box_is_tight || !state.box.within({gap, gap}, 0.25);
}

/// Runs `edit()`. If it throws, `state` and `events` (which may be null) are put back as they were.
/// It costs a copy of the tissue.
template <class Edit>
void all_or_nothing(TissueState& state, Events* events, Edit&& edit) {
    TissueState before = state;
    const auto counts = events != nullptr ? events->counts : decltype(Events::counts){};
    const std::size_t logged = events != nullptr ? events->log.size() : 0;
    try {
        edit();
    } catch (...) {
        state = std::move(before);
        if (events != nullptr) {
            events->counts = counts;
            events->log.resize(logged);
        }
        throw;
    }
}

}  // namespace avmcore
