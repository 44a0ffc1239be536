// What the rate equations allow an automatic dt. The rules are in docs/model.md.
#include <algorithm>
#include <utility>

#include "dynamics/equations.hpp"
#include "formulas/evaluator.hpp"

namespace avmcore {
namespace {

// In one step of an automatic dt, at most:
constexpr double auto_response = 0.05;  ///< e-foldings of the equations' fastest mode
constexpr double auto_change = 0.05;    ///< of a field, against its largest value
constexpr double auto_growth = 0.005;
constexpr double auto_turn = 0.2;  ///< of a polarity, and the variance of its noise
constexpr double least_scale = 0.01;

/// The largest |get(i)| that is finite.
template <class Get>
double largest_of(const Extent& extent, Get get) {
    double largest = 0.0;
    for (Index i = 0; i < extent.size; ++i) {
        const double size = extent.has(i) ? std::abs(get(i)) : 0.0;
        largest = size > largest && std::isfinite(size) ? size : largest;
    }
    return largest;
}

}  // namespace

// The largest eigenvalue of the Jacobian, by three rounds of the power method. Of the differences
// to either side the smaller counts, so that a threshold does not look infinitely steep.
double Equations::fastest_response(const TissueState& state, const std::vector<double>& scales,
                                   const std::function<void(const TissueState&)>& look_at) const {
    constexpr double nudge = 1e-3;
    const std::size_t n = entries_.size();
    TissueState probe = state;
    Columns direction(n);
    const auto rates_at = [&](double distance) {
        for (std::size_t k = 0; k < n; ++k) {
            const std::vector<double>& values = values_of(state, entries_[k]);
            std::vector<double>& nudged = values_of(probe, entries_[k]);
            for (std::size_t i = 0; i < values.size(); ++i) {
                // What is not negative stays so, for it may be under a root.
                const double base =
                    values[i] < 0.0 ? values[i] : std::max(values[i], nudge * scales[k]);
                nudged[i] = base + distance * scales[k] * direction[k][i];
            }
        }
        look_at(probe);
        Columns rates(n);
        for (std::size_t k = 0; k < n; ++k) {
            rates[k] = entries_[k].rate.unchecked_column();
            for (std::size_t i = 0; i < rates[k].size() && entries_[k].is_relative; ++i) {
                rates[k][i] *= probe.points.target_area[i];
            }
        }
        return rates;
    };
    for (std::size_t k = 0; k < n; ++k) {
        const Extent extent(state, entries_[k].rate.domain());
        direction[k].resize(extent.size);
        kernels::table().uniforms({0, extent.size}, extent.key,
                                  {k, Purpose::probe, state.steps_lived}, direction[k].data());
        for (double& entry : direction[k]) {
            entry = std::copysign(1.0, entry - 0.5);
        }
    }
    const Columns here = rates_at(0.0);
    double growth = 0.0;
    double before = 0.0;
    for (int round = 0; round < 3 && (round == 0 || growth > 0.0); ++round) {
        const Columns ahead = rates_at(nudge);
        const Columns behind = rates_at(-nudge);
        before = std::exchange(growth, 0.0);
        for (std::size_t k = 0; k < n; ++k) {
            for (std::size_t i = 0; i < here[k].size(); ++i) {
                const double up = ahead[k][i] - here[k][i];
                const double down = here[k][i] - behind[k][i];
                const double slope =
                    (std::abs(up) < std::abs(down) || std::isnan(down) ? up : down) /
                    (nudge * scales[k]);
                direction[k][i] = std::isfinite(slope) ? slope : 0.0;
                growth = std::max(growth, std::abs(direction[k][i]));
            }
        }
        for (std::vector<double>& column : direction) {
            for (double& entry : column) {
                entry = growth > 0.0 ? entry / growth : 0.0;
            }
        }
    }
    return std::sqrt(growth * before);
}

double Equations::scale_of(const TissueState& state, const Entry& entry) {
    const std::vector<double>& value = values_of(state, entry);
    const double size =
        largest_of(Extent(state, entry.rate.domain()), [&](Index i) { return value[i]; });
    return entry.is("polarity") ? 1.0 : std::max(size, least_scale);
}

void Equations::drift(TissueState& probe, double dt) const {
    for (const Entry& entry : entries_) {
        std::vector<double>& value = values_of(probe, entry);
        const std::vector<double>& rate = entry.rate.column();
        for (std::size_t i = 0; i < value.size(); ++i) {
            value[i] += dt * rate[i] * (entry.is_relative ? value[i] : 1.0);
        }
    }
}

double Equations::step_for_changes(const TissueState& state) const {
    double fastest = 0.0;  // steps per unit of time
    for (const Entry& entry : entries_) {
        const double* value = values_of(state, entry).data();
        const double* rate = entry.rate.column().data();
        const bool is_area = entry.is("target_area");
        const double speed = largest_of(Extent(state, entry.rate.domain()), [&](Index i) {
            return is_area && !entry.is_relative ? rate[i] / value[i] : rate[i];
        });
        if (is_area || entry.is("polarity")) {
            fastest = std::max(fastest, speed / (is_area ? auto_growth : auto_turn));
        } else {
            fastest = std::max(fastest, speed / (auto_change * scale_of(state, entry)));
        }
    }
    return 1.0 / fastest;
}

double Equations::longest_step(const TissueState& state,
                               const std::function<void(const TissueState&)>& look_at) const {
    double fastest = 1.0 / step_for_changes(state);
    std::vector<double> scales;
    for (const Entry& entry : entries_) {
        const Extent extent(state, entry.rate.domain());
        const std::vector<double>& value = values_of(state, entry);
        const double scale = scales.emplace_back(scale_of(state, entry));
        if (entry.noise) {
            // Noise that is the same for all adds up exactly in a field, whatever the step.
            const std::vector<double>& noise = entry.noise->column();
            const double kick = largest_of(extent, [&](Index i) {
                return entry.is("target_area") ? noise[i] / value[i] : noise[i] / scale;
            });
            if (entry.is("polarity")) {
                fastest = std::max(fastest, kick * kick / auto_turn);
            } else if (entry.is("target_area") || !entry.noise->is_uniform()) {
                fastest = std::max(
                    fastest, kick * kick / (entry.is("target_area") ? auto_growth : auto_change));
            }
        }
    }
    if (!entries_.empty()) {
        try {
            fastest = std::max(fastest, fastest_response(state, scales, look_at) / auto_response);
        } catch (const FormulaError&) {  // NOLINT(bugprone-empty-catch): only the probe is at fault
        }
        look_at(state);
    }
    return 1.0 / fastest;
}

}  // namespace avmcore
