// The last touches that the builders share.
#pragma once

#include <numeric>
#include <utility>
#include <vector>

#include "avmcore/tissue.hpp"

namespace avmcore {

inline double mean_cell_area(const Tissue& tissue) {
    const std::vector<double> areas = tissue.areas();
    return std::accumulate(areas.begin(), areas.end(), 0.0) / tissue.n_cells();
}

/// Adds two ghosts to each edge of a fixed line. Through wider gaps, a crowded cell would push a
/// spike of its polygon out of the tissue.
inline void reinforce_fixed_lines(TissueOptions& options) {
    const std::vector<bool>& fixed = options.fixed_boundary;
    for (std::size_t l = 0; l < options.boundaries.size(); ++l) {
        if (fixed.size() == 1 ? !fixed[0] : l >= fixed.size() || !fixed[l]) {
            continue;
        }
        const Polygon sparse = std::exchange(options.boundaries[l], {});
        for (std::size_t i = 0; i < sparse.size(); ++i) {
            const Vec2 third = (sparse[(i + 1) % sparse.size()] - sparse[i]) / 3.0;
            options.boundaries[l].insert(options.boundaries[l].end(),
                                         {sparse[i], sparse[i] + third, sparse[i] + 2.0 * third});
        }
    }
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
