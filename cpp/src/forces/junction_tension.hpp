// Tensions on junctions cost little if the pass of a `VertexModel` takes them along.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "avmcore/force.hpp"
#include "kernels/triangle.hpp"

namespace avmcore {

class TensionCarrier : public Force {
public:
    /// As `add_forces`, with a further tension for each row of the junction table. Returns false,
    /// and does nothing, if it cannot.
    virtual bool add_forces_with(const TissueState& tissue, const double* tensions,
                                 std::vector<Vec2>& forces) = 0;
};

/// Adds up the forces of all terms, or of those that have an energy.
void add_all_forces(const std::vector<std::shared_ptr<Force>>& terms, bool conservative_only,
                    const TissueState& tissue, double time, std::vector<Vec2>& forces);

/// The bonds of the cell at corner `h`, whose pressures `p` and tensions `t` on the edges of that
/// triangle are given. Its share depends on the three lengths alone, so its forces are tensions
/// along the edges.
void visit_bonds_of_corner(const TissueState& tissue, Index h, const kernels::Three<double>& p,
                           const kernels::Three<double>& t,
                           const std::function<void(const Bond&)>& visit);

}  // namespace avmcore
