#pragma once

#include <algorithm>

#include "avmcore/forces.hpp"
#include "support/checks.hpp"

namespace avmcore {

inline double strength_at(const PhaseIn& ramp, const TissueState& tissue, Index slot) {
    const double age = tissue.points.pinned[slot] != 0 ? 0.0 : tissue.points.age[slot];
    return ramp.start + (ramp.end - ramp.start) * std::min(age / ramp.duration, 1.0);
}

inline std::optional<PhaseIn> checked(const std::optional<PhaseIn>& ramp) {
    if (ramp) {
        checked("PhaseIn: duration", ramp->duration, Range::positive);
        checked("PhaseIn: start", ramp->start, Range::non_negative);
        checked("PhaseIn: end", ramp->end, Range::non_negative);
    }
    return ramp;
}

}  // namespace avmcore
