#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "avmcore/vec2.hpp"

namespace avmcore {

/// An axis-aligned bounding box.
struct Bounds {
    static constexpr double infinity = std::numeric_limits<double>::infinity();
    Vec2 low{infinity, infinity};
    Vec2 high{-infinity, -infinity};

    Bounds() = default;
    explicit Bounds(const std::vector<Vec2>& points) {
        for (const Vec2 r : points) {
            include(r);
        }
    }

    void include(Vec2 r) {
        low = {std::min(low.x, r.x), std::min(low.y, r.y)};
        high = {std::max(high.x, r.x), std::max(high.y, r.y)};
    }

    [[nodiscard]] Vec2 size() const { return high - low; }
    [[nodiscard]] Vec2 centre() const { return 0.5 * (low + high); }
};

}  // namespace avmcore
