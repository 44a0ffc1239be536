#include "dynamics/thread_tuner.hpp"

#include <algorithm>

namespace avmcore {

int ThreadTuner::choose(int most) {
    if (most != most_) {
        best_ = best_ == most_ ? most : std::min(best_, most);
        most_ = most;
        trial_ = 0;
        window_ = {};
    }
    return trial_ > 0 ? trial_ : best_;
}

void ThreadTuner::record(double seconds, double points) {
    constexpr double window_seconds = 0.02;
    constexpr double rest_per_loss = 40.0;  // so trials cost a fortieth of a run at most
    if (most_ == 1) {
        return;
    }
    window_ = {window_.steps + 1, window_.seconds + seconds, window_.points + points};
    const double lost = window_.seconds - best_cost_ * window_.points;
    const bool hopeless = trial_ > 0 && lost > 0.5 * window_.seconds + 0.1 * window_seconds;
    if (!hopeless && (window_.steps < 3 || window_.seconds < window_seconds)) {
        return;
    }
    if (trial_ > 0) {
        // A win may have been luck, so it is soon put to the test.
        best_ = lost < 0.0 ? trial_ : best_;
        try_more_ = (lost < 0.0) == try_more_;
        rest_ = std::max(rest_per_loss * lost, 2.0 * window_seconds);
        trial_ = 0;
    } else {
        const double cost = window_.seconds / window_.points;
        const bool has_slowed = best_ > 1 && cost > 2.0 * best_cost_;
        best_cost_ = cost;
        rest_ -= window_.seconds;
        if (rest_ <= 0.0 || has_slowed) {
            try_more_ = best_ == 1 || (try_more_ && best_ < most_ && !has_slowed);
            // Half as many may still be too many, so each try at fewer goes further than the last.
            fewer_ = try_more_ ? fewer_ : (fewer_ > 1 ? std::min(fewer_, best_) : best_) / 2;
            trial_ = try_more_ ? std::min(2 * best_, most_) : fewer_;
        }
    }
    window_ = {};
}

}  // namespace avmcore
