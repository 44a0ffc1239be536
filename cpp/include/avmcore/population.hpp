// Growth, division and death. `make_rule` checks the parameters.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "avmcore/cell_parameter.hpp"
#include "avmcore/clock.hpp"
#include "avmcore/state.hpp"

namespace avmcore {

enum class DivisionAxis : std::uint8_t { polarity, long_axis, random };

/// The cells, by slot, that are to go at the end of a step. Death takes precedence.
struct Fates {
    struct Mother {
        Index slot;
        DivisionAxis axis;
    };
    std::vector<Index> dying;
    std::vector<Mother> dividing;
};

/// Where a rule stands in a run.
struct Moment {
    std::int64_t step;   ///< steps completed
    double elapsed;      ///< since the rule was last applied
    std::uint64_t seed;  ///< differs between rules
};

class PopulationRule {
public:
    virtual ~PopulationRule() = default;
    /// As `Force::prepare`.
    virtual void prepare(const TissueState& /*tissue*/, double /*dt*/) {}
    [[nodiscard]] virtual Every every() const { return 1; }
    /// The longest time between two applications that keeps the rule accurate, for `auto_dt`.
    [[nodiscard]] virtual double longest_wait(const TissueState& /*tissue*/) const {
        return std::numeric_limits<double>::infinity();
    }
    /// Called after the move of each step that is due. It may change target areas, and adds to
    /// `fates`.
    virtual void apply(TissueState& tissue, const Moment& moment, Fates& fates) = 0;
};

/// Each step, A0 <- (1 + rate dt) A0.
struct Growth {
    CellParameter rate = 0.0;
};

/// At each check, a cell with A > critical_area divides with the chance
/// 1 - exp(-rate (A - critical_area) T), where T is the time since the last.
struct Division {
    CellParameter rate = 0.0;
    CellParameter critical_area = 0.0;
    Every every = 25;
    DivisionAxis axis = DivisionAxis::polarity;
};

/// At each check, cells die that have reached `age` or fallen below `area`, and others at `rate`.
struct Death {
    std::optional<CellParameter> age;
    std::optional<CellParameter> rate;
    std::optional<CellParameter> area;
    Every every = 1;
};

std::shared_ptr<PopulationRule> make_rule(const Growth& parameters);
std::shared_ptr<PopulationRule> make_rule(const Division& parameters);
std::shared_ptr<PopulationRule> make_rule(const Death& parameters);

}  // namespace avmcore
