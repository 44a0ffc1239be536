#pragma once

#include <vector>

#include "avmcore/simulation.hpp"
#include "support/cell_values.hpp"

namespace avmcore {

/// The Brownian integrator: sums forces and torques, and moves a tissue by one step.
class Stepper {
public:
    explicit Stepper(const Dynamics& dynamics);

    void prepare(const TissueState& state);

    /// Total forces by slot.
    const std::vector<Vec2>& forces(const TissueState& state, double time);
    /// Total torques by slot; empty if nothing aligns.
    const std::vector<double>& torques(const TissueState& state, double time);

    /// Moves points, polarities and the box. Throws `SimulationError`, and changes nothing, if the
    /// step is unsound.
    void advance(TissueState& state, double time, const Stream& noise, Events& events);

private:
    /// Forces and torques at one configuration.
    struct Drive {
        std::vector<Vec2> force;
        std::vector<double> torque;
    };

    void sum_forces(const TissueState& state, double time, Drive& drive) const;
    void sum_torques(const TissueState& state, Drive& drive);
    /// Steps `state` with `drive`, whose forces are used up.
    void apply(TissueState& state, Drive& drive, const Stream& noise, Events* events);
    [[noreturn]] void explain_blow_up(const TissueState& state,
                                      const std::vector<Vec2>& velocity) const;

    Dynamics dynamics_;
    CellValues friction_;
    CellValues rotational_friction_;
    CellValues diffusion_;
    CellValues rotational_diffusion_;
    Drive drive_;
    Drive trial_drive_;
    TissueState trial_;
    Headings headings_;
    std::vector<double> next_polarity_;
};

}  // namespace avmcore
