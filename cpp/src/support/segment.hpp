#pragma once

#include <algorithm>

#include "avmcore/vec2.hpp"

namespace avmcore {

struct Segment {
    Vec2 from, to;

    [[nodiscard]] Vec2 nearest(Vec2 place) const {
        const Vec2 along = to - from;
        return from + std::clamp(dot(place - from, along) / norm2(along), 0.0, 1.0) * along;
    }

    [[nodiscard]] double distance(Vec2 place) const { return norm(nearest(place) - place); }

    /// Whether the two pass through each other by more than rounding; shared ends do not count.
    [[nodiscard]] bool crosses(const Segment& other) const {
        return parts(other) && other.parts(*this);
    }

private:
    [[nodiscard]] bool parts(const Segment& other) const {
        const Vec2 along = to - from;
        const double first = cross(along, other.from - from);
        const double second = cross(along, other.to - from);
        const double rounding = 1e-12 * norm2(along);
        return std::min(first, second) < -rounding && std::max(first, second) > rounding;
    }
};

}  // namespace avmcore
