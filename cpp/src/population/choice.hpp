// What the population rules share: choosing cells by chance and by condition.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "avmcore/population.hpp"
#include "parameters/cell_values.hpp"

namespace avmcore {

/// The cells for which `is_chosen(slot, random)`, with a number in [0, 1) if there is a `purpose`.
template <class IsChosen>
std::vector<Index> choose(const TissueState& tissue, const Moment& moment,
                          std::optional<Purpose> purpose, IsChosen is_chosen) {
    const Points& points = tissue.points;
    return tissue.team.collect<Index>(points.size(), [&](Span span, std::vector<Index>& chosen) {
        constexpr Index block = 512;
        std::array<double, block> random{};
        for (Index first = span.begin; first < span.end; first += block) {
            const Index count = std::min(block, span.end - first);
            if (purpose) {
                kernels::table().uniforms({0, count}, points.id.data() + first,
                                          {moment.seed, *purpose, moment.step}, random.data());
            }
            for (Index k = 0; k < count; ++k) {
                if (points.is_cell(first + k) && is_chosen(first + k, random[k])) {
                    chosen.push_back(first + k);
                }
            }
        }
    });
}

/// The time in which `share` of a change happens at the highest `rate(slot)` of any cell.
template <class Rate>
double time_for(double share, const TissueState& tissue, Rate rate) {
    double highest = 0.0;
    for (Index i = 0; i < tissue.points.size(); ++i) {
        highest = tissue.points.is_cell(i) ? std::max(highest, rate(i)) : highest;
    }
    return share / highest;
}

inline Every checked_every(const std::string& name, const Every& every) {
    if (const auto* steps = std::get_if<std::int64_t>(&every)) {
        checked_interval(name, *steps);
    }
    check(every);
    return every;
}

/// Whether an event with this expected count happens. The first test spares the exponential.
inline bool happens(double random, double expected) {
    return random < expected && random < -std::expm1(-expected);
}

/// The cells that a rule applies to.
class Condition {
public:
    Condition(const std::string& rule, const std::optional<Formula>& when)
        : values_(rule + ": when", when ? CellParameter(*when) : 1.0, Range::finite) {}

    void bind(Evaluator& evaluator, const TissueState& tissue) { values_.bind(evaluator, tissue); }

    /// A function that says whether it holds in a slot.
    [[nodiscard]] auto test(const TissueState& tissue) const {
        return [values = values_.view(tissue)](Index i) {
            return (values.by_slot != nullptr ? values.by_slot[i] : values.uniform) != 0.0;
        };
    }

private:
    CellValues values_;
};

}  // namespace avmcore
