#pragma once

#include <vector>

#include "avmcore/box.hpp"
#include "support/outline.hpp"

namespace avmcore {

/// The region that a wall keeps the tissue out of. In a periodic box it repeats.
class Barrier {
public:
    /// A part that the tissue can surround.
    struct Island {
        Polygon outline;
        Bounds bounds;
        std::vector<Vec2> middles;  ///< of some wide circles that fit in it; one, if it is round
        double radius;              ///< of the widest
    };

    /// The corners of one loop that jut out towards the tissue.
    struct Tips {
        Bounds bounds;
        std::vector<Vec2> places;
    };

    /// `outline` is made of `loops`.
    Barrier(Outline outline, const std::vector<Polygon>& loops, bool tissue_is_inside);

    [[nodiscard]] bool contains(const Box& box, Vec2 place) const {
        return outline_.contains(outline_.image_of(box, place)) != tissue_is_inside_;
    }

    /// The shortest displacement that takes a place `margin` clear; zero if it is clear.
    [[nodiscard]] Vec2 way_out(const Box& box, Vec2 place, double margin = 0.0) const;

    [[nodiscard]] const std::vector<Island>& islands() const { return islands_; }
    [[nodiscard]] const std::vector<Tips>& tips() const { return tips_; }

private:
    [[nodiscard]] Island island_within(const Polygon& loop) const;

    Outline outline_;
    bool tissue_is_inside_;
    std::vector<Island> islands_;
    std::vector<Tips> tips_;
};

}  // namespace avmcore
