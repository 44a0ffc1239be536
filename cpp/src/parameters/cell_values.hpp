#pragma once

#include <optional>
#include <string>
#include <vector>

#include "avmcore/cell_parameter.hpp"
#include "avmcore/state.hpp"
#include "kernels/kernels.hpp"
#include "parameters/bound_formula.hpp"
#include "support/checks.hpp"

namespace avmcore {

/// A `CellParameter` with a name and a range, looked up in a tissue.
class CellValues {
public:
    /// Checks all that can be checked without a tissue. With `ghost_default` the parameter applies
    /// to ghosts too; without, it is zero for them.
    CellValues(std::string name, CellParameter parameter, Range range,
               std::optional<double> ghost_default = {});

    /// Hands over its formula, if it is one.
    void bind(Evaluator& evaluator, const TissueState& tissue);
    /// Checks type names and field values against the tissue.
    void prepare(const TissueState& tissue);

    /// Valid after `prepare`, until the tissue's points change.
    [[nodiscard]] kernels::Values view(const TissueState& tissue) const;

    /// Null unless it is a formula.
    [[nodiscard]] const BoundFormula* formula() const { return formula_ ? &*formula_ : nullptr; }

    /// Whether it is the plain number zero.
    [[nodiscard]] bool is_zero() const;

private:
    std::string name_;
    CellParameter parameter_;
    Range range_;
    std::optional<double> ghost_default_;
    double ghost_ = 0.0;
    std::vector<double> by_type_;
    std::optional<BoundFormula> formula_;
};

inline double value_at(const kernels::Values& values, const TissueState& tissue, Index slot) {
    if (!tissue.points.is_cell(slot)) {
        return values.ghost;
    }
    if (values.by_type != nullptr) {
        return values.by_type[tissue.points.type[slot]];
    }
    return values.by_slot != nullptr ? values.by_slot[slot] : values.uniform;
}

}  // namespace avmcore
