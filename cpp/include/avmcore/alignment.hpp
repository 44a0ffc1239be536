// Torques on the polarity n. `make_alignment` checks the parameters; J is `strength`.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "avmcore/cell_parameter.hpp"
#include "avmcore/state.hpp"

namespace avmcore {

/// What a torque may depend on besides the tissue, by slot.
struct Headings {
    std::vector<Vec2> direction;  ///< n; zero for ghosts
    std::vector<Vec2> velocity;   ///< noise-free, in the step under way
};

class Alignment {
public:
    virtual ~Alignment() = default;
    /// As `Force::prepare`.
    virtual void prepare(const TissueState& /*tissue*/) {}
    virtual void add_torques(const TissueState& tissue, const Headings& headings,
                             std::vector<double>& torques) = 0;
    /// As `Force::bind`.
    virtual void bind(Evaluator& /*evaluator*/, const TissueState& /*tissue*/) {}
};

/// J times the sum of sin(theta_j - theta_i) over the cells that share a junction.
struct PolarAlignment {
    CellParameter strength = 0.0;
};

/// The same with sin 2 (theta_j - theta_i).
struct NematicAlignment {
    CellParameter strength = 0.0;
};

/// J n x v, with v of unit length if `normalize`.
struct VelocityAlignment {
    CellParameter strength = 0.0;
    bool normalize = true;
};

/// J n x p, with p the polygon's long axis, pointing so that n . p >= 0; or, given the angle
/// `toward`, so that it is within a right angle of that direction.
struct ShapeAlignment {
    CellParameter strength = 0.0;
    std::optional<double> toward = {};
};

/// J sin(direction - theta), with `direction` an angle.
struct FieldAlignment {
    CellParameter strength = 0.0;
    CellParameter direction = 0.0;
};

std::shared_ptr<Alignment> make_alignment(const PolarAlignment& parameters);
std::shared_ptr<Alignment> make_alignment(const NematicAlignment& parameters);
std::shared_ptr<Alignment> make_alignment(const VelocityAlignment& parameters);
std::shared_ptr<Alignment> make_alignment(const ShapeAlignment& parameters);
std::shared_ptr<Alignment> make_alignment(const FieldAlignment& parameters);

}  // namespace avmcore
