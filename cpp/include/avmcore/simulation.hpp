#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "avmcore/alignment.hpp"
#include "avmcore/events.hpp"
#include "avmcore/force.hpp"
#include "avmcore/integrator.hpp"
#include "avmcore/population.hpp"
#include "avmcore/tissue.hpp"

namespace avmcore {

/// Whether holes close, fronts fuse and necks part, or lines keep their number and push on each
/// other.
enum class Topology : std::uint8_t { dynamic, fixed };

/// What acts on a tissue. Terms hold scratch memory: do not share one between threads.
struct Dynamics {
    std::vector<std::shared_ptr<Force>> forces;
    Brownian integrator;
    std::vector<std::shared_ptr<Alignment>> alignment;
    std::vector<std::shared_ptr<PopulationRule>> population;
    BoxStrain strain;
    Topology topology = Topology::dynamic;
};

/// A stress, as (xx, xy, yx, yy). Tension is positive.
using Tensor = std::array<double, 4>;

/// Where `Simulation::minimize` got to.
struct Minimum {
    bool converged = false;
    double max_force = 0.0;
    double energy = 0.0;
    std::int64_t steps = 0;
};

/// Where a run stands. Time is counted from the last change of dt, so that rounding does not pile
/// up.
struct Clock {
    std::int64_t step = 0;
    std::int64_t origin_step = 0;
    double origin_time = 0.0;
};

class Fronts;
class Stepper;

/// Advances a tissue in place; the tissue must outlive it. A run is a function of the seed and the
/// inputs: neither how it is cut into calls nor what is asked in between changes a bit of it.
class Simulation {
public:
    Simulation(Tissue& tissue, Dynamics dynamics, std::uint64_t seed = 0);
    Simulation(Simulation&& other) noexcept;
    Simulation& operator=(Simulation&& other) noexcept;
    ~Simulation();

    [[nodiscard]] Tissue& tissue() const { return *tissue_; }
    [[nodiscard]] const Dynamics& dynamics() const { return dynamics_; }
    /// Changes nothing if it throws.
    void set_dynamics(Dynamics dynamics);

    /// Throws `SimulationError` if a step fails, with the last valid step in place.
    void run(std::int64_t steps);
    /// The steps it takes to reach the time `until`.
    [[nodiscard]] std::int64_t steps_until(double until) const;

    [[nodiscard]] std::int64_t step() const { return clock_.step; }
    [[nodiscard]] const Clock& clock() const { return clock_; }
    void set_clock(const Clock& clock);
    [[nodiscard]] double time() const;
    [[nodiscard]] std::uint64_t seed() const { return seed_; }
    void set_seed(std::uint64_t seed) { seed_ = seed; }
    Events& events() { return events_; }

    double energy();
    /// Term by term.
    std::vector<double> energies();
    /// Noise-free totals, self-propulsion included, in ascending id.
    std::vector<Vec2> cell_forces();
    /// In the order of `Tissue::boundaries`.
    std::vector<Vec2> ghost_forces();
    std::vector<double> torques();
    /// Per cell: the derivative of its energy by strain, over its area.
    std::vector<Tensor> stress();
    /// Minus half the trace of `stress`.
    std::vector<double> pressure();
    /// The Hardy stress at `places`, averaged over disks of radius `width`.
    std::vector<Tensor> stress_field(const std::vector<Vec2>& places, double width);

    /// Relaxes the conservative forces by FIRE until none exceeds `tolerance`. No time passes.
    /// It gives up early when `interrupted()`, which it asks now and then, returns true.
    Minimum minimize(double tolerance = 1e-8, std::int64_t max_steps = 10'000,
                     const std::function<bool()>& interrupted = {});
    /// Returns each mother's two daughters.
    std::vector<std::array<Id, 2>> divide(const std::vector<Id>& ids,
                                          DivisionAxis axis = DivisionAxis::polarity);
    /// The neighbours close in.
    void remove(const std::vector<Id>& ids);
    /// Leaves a wound with a boundary of its own.
    void ablate(const std::vector<Id>& ids);

private:
    void prepare();
    void take_step(TissueState& state);
    void look_over(TissueState& state);
    void stamp_events(std::int64_t step);
    [[nodiscard]] double time_at(std::int64_t step) const;
    [[nodiscard]] std::vector<Index> slots_of(const std::vector<Id>& ids) const;
    [[nodiscard]] std::vector<Index> slots_to_remove(const std::vector<Id>& ids) const;

    Tissue* tissue_;
    Dynamics dynamics_;
    std::unique_ptr<Stepper> stepper_;
    std::unique_ptr<Fronts> fronts_;
    Events events_;
    std::uint64_t seed_;
    Clock clock_;
};

}  // namespace avmcore
