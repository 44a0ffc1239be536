// Stress from the bonds of the force terms.
#pragma once

#include <memory>
#include <vector>

#include "avmcore/force.hpp"

namespace avmcore {

using Forces = std::vector<std::shared_ptr<Force>>;

/// By slot; zero for ghosts.
std::vector<Tensor> cell_stress(const TissueState& tissue, const Forces& forces);

/// Minus half the trace of that, by a quicker way.
void find_pressures(const TissueState& tissue, const Forces& forces,
                    std::vector<double>& pressures);

/// Hardy's stress (J. Chem. Phys. 76, 622, 1982): each bond is spread along its length with the
/// weight 3 (1 - r^2/width^2)^2 / (pi width^2).
std::vector<Tensor> hardy_stress(const TissueState& tissue, const Forces& forces,
                                 const std::vector<Vec2>& places, double width);

}  // namespace avmcore
