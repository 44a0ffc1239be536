#pragma once

#include <utility>

#include "avmcore/events.hpp"
#include "avmcore/state.hpp"

namespace avmcore {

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
