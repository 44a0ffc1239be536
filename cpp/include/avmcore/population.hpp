// Growth, division and death. `make_rule` checks the parameters.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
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
        /// What her two daughters start with: a field, "target_area", "birth_area" or "polarity".
        std::map<std::string, std::array<double, 2>> daughters = {};
    };
    struct Switch {
        Index slot;
        std::int32_t type;
    };
    std::vector<Index> dying;
    std::vector<Mother> dividing;
    std::vector<Switch> switching = {};  ///< done first; of two for one cell, the first counts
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

    /// The type that it may give to cells, which the tissue is then told of.
    [[nodiscard]] virtual std::optional<std::string> new_type() const { return {}; }
    /// The fields that it may set.
    [[nodiscard]] virtual std::vector<std::string> changed_fields() const { return {}; }
    /// For `Growth` by a formula, which advances with the rate equations.
    [[nodiscard]] virtual const Formula* growth_rate() const { return nullptr; }
    /// As `Force::bind`.
    virtual void bind(Evaluator& /*evaluator*/, const TissueState& /*tissue*/) {}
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
    /// Only cells for which this holds divide.
    std::optional<Formula> when = {};
    /// In place of the values that daughters would get: formulas of the mother, and of `daughter`,
    /// which is 0 or 1. The names are those of `Fates::Mother::daughters`.
    std::map<std::string, Formula> daughters = {};
};

/// At each check, the cells for which `when` holds divide: all, or else at `rate`.
struct DivisionWhen {
    Formula when;
    std::optional<CellParameter> rate = {};
    Every every = 1;
    DivisionAxis axis = DivisionAxis::polarity;
    std::map<std::string, Formula> daughters = {};
};

/// At each check, cells die that have reached `age` or fallen below `area`, and others at `rate`.
struct Death {
    std::optional<CellParameter> age;
    std::optional<CellParameter> rate;
    std::optional<CellParameter> area;
    Every every = 1;
    /// Only cells for which this holds die; all of them, if it is given alone.
    std::optional<Formula> when = {};
};

/// At each check, the cells for which `when` holds take the type `to`: all, or else at `rate`.
struct TypeSwitch {
    std::string to;
    std::optional<Formula> when = {};
    std::optional<CellParameter> rate = {};
    Every every = 1;
};

std::shared_ptr<PopulationRule> make_rule(const Growth& parameters);
std::shared_ptr<PopulationRule> make_rule(const Division& parameters);
std::shared_ptr<PopulationRule> make_rule(const DivisionWhen& parameters);
std::shared_ptr<PopulationRule> make_rule(const Death& parameters);
std::shared_ptr<PopulationRule> make_rule(const TypeSwitch& parameters);

}  // namespace avmcore
