#pragma once

#include <numeric>
#include <vector>

#include "avmcore/tissue.hpp"

namespace avmcore {

inline double mean_cell_area(const Tissue& tissue) {
    const std::vector<double> areas = tissue.areas();
    return std::accumulate(areas.begin(), areas.end(), 0.0) / tissue.n_cells();
}

/// Scales cells and ghosts about `centre` by the factor that turns the area `from` into `to`.
inline void rescale(std::vector<Vec2>& cells, std::vector<Polygon>& boundaries, Vec2 centre,
                    double from, double to) {
    const double factor = std::sqrt(to / from);
    const auto scale = [&](std::vector<Vec2>& points) {
        for (Vec2& r : points) {
            r = centre + factor * (r - centre);
        }
    };
    scale(cells);
    for (Polygon& loop : boundaries) {
        scale(loop);
    }
}

}  // namespace avmcore
