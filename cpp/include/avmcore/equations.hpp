// Rate equations: d value = formula dt + noise dW, in Ito's sense. They advance with the motion, by
// the integrator's scheme, and every right-hand side is taken before any is applied.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "avmcore/formula.hpp"

namespace avmcore {

/// For a field of the cells, "target_area" or "polarity".
struct Rate {
    std::string name;
    Formula formula;
    std::optional<Formula> noise = {};
};

/// For a field of the junctions, which is made if need be. Every new junction starts at `initial`.
struct JunctionRate {
    std::string name;
    Formula formula;
    std::optional<Formula> noise = {};
    double initial = 0.0;
};

using Equation = std::variant<Rate, JunctionRate>;

/// Throws `std::invalid_argument` for what is wrong with it in any tissue.
void check(const Equation& equation);

}  // namespace avmcore
