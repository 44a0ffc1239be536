// Growth, division and death. `make_rule` checks the parameters.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "avmcore/cell_parameter.hpp"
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
    std::int64_t step;  ///< steps completed
    double dt;
    std::uint64_t seed;  ///< differs between rules
};

class PopulationRule {
public:
    virtual ~PopulationRule() = default;
    /// As `Force::prepare`.
    virtual void prepare(const TissueState& /*tissue*/, double /*dt*/) {}
    /// Called after each move. It may change target areas, and adds to `fates`.
    virtual void apply(TissueState& tissue, const Moment& moment, Fates& fates) = 0;
};

/// Each step, A0 <- (1 + rate dt) A0.
struct Growth {
    CellParameter rate = 0.0;
};

/// Every `every` steps, a cell with A > critical_area divides with the chance
/// 1 - exp(-rate (A - critical_area) every dt).
struct Division {
    CellParameter rate = 0.0;
    CellParameter critical_area = 0.0;
    std::int64_t every = 25;
    DivisionAxis axis = DivisionAxis::polarity;
};

/// Every `every` steps, cells die that have reached `age` or fallen below `area`, and others at
/// `rate`.
struct Death {
    std::optional<CellParameter> age;
    std::optional<CellParameter> rate;
    std::optional<CellParameter> area;
    std::int64_t every = 1;
};

std::shared_ptr<PopulationRule> make_rule(const Growth& parameters);
std::shared_ptr<PopulationRule> make_rule(const Division& parameters);
std::shared_ptr<PopulationRule> make_rule(const Death& parameters);

}  // namespace avmcore
