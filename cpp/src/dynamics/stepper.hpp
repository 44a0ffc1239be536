#pragma once

#include <vector>

#include "avmcore/simulation.hpp"
#include "boundary/fronts.hpp"
#include "parameters/cell_values.hpp"

namespace avmcore {

/// The Brownian integrator: sums forces and torques, and moves a tissue by one step.
class Stepper {
public:
    explicit Stepper(const Dynamics& dynamics);

    /// `dt` is that of the next step, or zero if it is not known yet.
    void prepare(const TissueState& state, double dt);

    /// Total forces by slot.
    const std::vector<Vec2>& forces(const TissueState& state, double time);
    /// Total torques by slot; empty if nothing aligns.
    const std::vector<double>& torques(const TissueState& state, double time);

    /// The same for the last `forces`, whatever the polarities are now.
    const std::vector<double>& torques_under_last_forces(const TissueState& state);

    /// The integrator's parameters for each point.
    struct Coefficients {
        kernels::Values friction, rotational_friction, diffusion, rotational_diffusion;
    };
    [[nodiscard]] Coefficients coefficients(const TissueState& state) const;

    /// Moves points, polarities and the box by one step from the last `forces`, in sub-steps if it
    /// is too violent to take at once; returns whether it was. Throws `SimulationError`, and
    /// changes nothing, if even those fail.
    bool advance(TissueState& state, double time, double dt, const Stream& noise, Events& events);

private:
    /// Forces and torques at one configuration.
    struct Derivatives {
        std::vector<Vec2> force;
        std::vector<double> torque;
    };

    void sum_forces(const TissueState& state, double time, Derivatives& derivatives) const;
    void sum_torques(const TissueState& state, Derivatives& derivatives);
    /// One step of the scheme, from the forces in `derivatives_`. Returns false if a point would
    /// drift too far; then, or if it throws, nothing has changed.
    bool try_step(TissueState& state, double time, double dt, const Stream& noise, Events& events);
    /// The same for an Euler step with `derivatives`, whose forces are used up. A trial has no
    /// `events`.
    bool apply(TissueState& state, Derivatives& derivatives, double dt, const Stream& noise,
               Events* events);
    void substep(TissueState& state, double time, double dt, Stream noise, Events& events);

    /// The fastest point under the forces in `derivatives_`, and how its velocity or any other has
    /// changed.
    struct Speeds {
        Index fastest = 0;
        double speed = 0.0;
        double change = 0.0;
    };
    [[nodiscard]] Speeds speeds(const TissueState& state) const;

    Dynamics dynamics_;
    CellValues friction_;
    CellValues rotational_friction_;
    CellValues diffusion_;
    CellValues rotational_diffusion_;
    Derivatives derivatives_;
    Derivatives trial_derivatives_;
    TissueState trial_;
    Headings headings_;
    Fronts fronts_;
    std::vector<double> next_polarity_;
};

}  // namespace avmcore
