// Setting up a simulation, and asking it questions. run.cpp takes its steps.
#include "avmcore/simulation.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "boundary/walls.hpp"
#include "dynamics/balancer.hpp"
#include "dynamics/fire.hpp"
#include "dynamics/step_size.hpp"
#include "dynamics/stepper.hpp"
#include "dynamics/thread_tuner.hpp"
#include "forces/stress.hpp"

namespace avmcore {

Simulation::Simulation(Tissue& tissue, Dynamics dynamics, std::uint64_t seed)
    : tissue_(&tissue),
      fronts_(std::make_unique<Fronts>()),
      tuner_(std::make_unique<ThreadTuner>()),
      balancer_(std::make_unique<Balancer>()),
      seed_(seed) {
    set_dynamics(std::move(dynamics));
}

Simulation::Simulation(Simulation&& other) noexcept = default;
Simulation& Simulation::operator=(Simulation&& other) noexcept = default;
Simulation::~Simulation() = default;

void Simulation::set_dynamics(Dynamics dynamics) {
    const std::optional<double> dt = dynamics.integrator.dt;
    auto stepper = std::make_unique<Stepper>(dynamics);
    stepper->prepare(tissue_->state(), dt.value_or(0.0));
    if (tissue_->state().steps_lived == 0) {  // a stored run opens even if it cannot go on as it is
        check_obstacles(dynamics.forces, tissue_->state());
    }
    if (!dt || dt != dynamics_.integrator.dt || clock_.step == 0) {
        clock_.restart();
        clock_.dt = dt.value_or(clock_.step == 0 ? dynamics.integrator.max_dt : clock_.dt);
        clock_.review_step = clock_.step;
    }
    dynamics_ = std::move(dynamics);
    stepper_ = std::move(stepper);
}

void Simulation::set_writers(std::vector<Callback> writers) {
    for (const Callback& writer : writers) {
        check(writer.every);
        if (!writer.function) {
            reject("writers holds a Callback with no function");
        }
    }
    writers_ = std::make_shared<std::vector<Callback>>(std::move(writers));
}

void Simulation::set_threads(std::optional<int> threads) {
    constexpr int most = 1024;
    if (threads && (*threads < 1 || *threads > most)) {
        reject("threads must be from 1 to ", most, ", but is ", *threads);
    }
    threads_ = threads;
}

// A change to the tissue may have made it stiffer, or changed a rate that it holds as a field.
Clock Simulation::clock() const {
    Clock clock = clock_;
    if (!dynamics_.integrator.dt && tissue_->revision() != known_revision_) {
        clock.restart();
        clock.review_step = clock.step;
    }
    return clock;
}

void Simulation::set_clock(const Clock& clock) {
    check(clock);
    if (const double dt = dynamics_.integrator.dt.value_or(clock.dt); dt != clock.dt) {
        reject("the clock's dt is ", clock.dt, ", but the integrator's is ", dt);
    }
    clock_ = clock;
    known_revision_ = tissue_->revision();
}

void Simulation::prepare() {
    stepper_->prepare(tissue_->state(), dynamics_.integrator.dt.value_or(0.0));
}

TissueState& Simulation::edit() {
    TissueState& state = tissue_->edit();
    state.walls.clear();
    for (const auto& force : dynamics_.forces) {
        if (auto wall = force->barrier()) {
            state.walls.push_back(std::move(wall));
        }
    }
    return state;
}

std::vector<double> Simulation::energies() {
    prepare();
    std::vector<double> terms;
    terms.reserve(dynamics_.forces.size());
    for (const auto& force : dynamics_.forces) {
        terms.push_back(force->energy(tissue_->state()));
    }
    return terms;
}

double Simulation::energy() {
    const std::vector<double> terms = energies();
    return std::accumulate(terms.begin(), terms.end(), 0.0);
}

std::vector<Vec2> Simulation::cell_forces() {
    prepare();
    return tissue_->per_cell(stepper_->forces(tissue_->state(), time()));
}

std::vector<Vec2> Simulation::ghost_forces() {
    prepare();
    return tissue_->per_ghost(stepper_->forces(tissue_->state(), time()));
}

std::vector<double> Simulation::torques() {
    prepare();
    const std::vector<double>& all = stepper_->torques(tissue_->state(), time());
    return all.empty() ? std::vector<double>(tissue_->n_cells(), 0.0) : tissue_->per_cell(all);
}

std::vector<Tensor> Simulation::stress() {
    prepare();
    return tissue_->per_cell(cell_stress(tissue_->state(), dynamics_.forces));
}

std::vector<double> Simulation::pressure() {
    std::vector<double> pressures;
    for (const Tensor& stress : stress()) {
        pressures.push_back(-0.5 * (stress[0] + stress[3]));
    }
    return pressures;
}

std::vector<Tensor> Simulation::stress_field(const std::vector<Vec2>& places, double width) {
    prepare();
    return hardy_stress(tissue_->state(), dynamics_.forces, places, width);
}

Minimum Simulation::minimize(double tolerance, std::int64_t max_steps,
                             const std::function<bool()>& interrupted) {
    checked("tolerance", tolerance, Range::positive);
    checked_interval("max_steps", max_steps);
    prepare();
    const double dt = dynamics_.integrator.dt
                          ? *dynamics_.integrator.dt
                          : review_step_size(tissue_->state(), dynamics_, *stepper_, time());
    return minimize_by_fire(edit(), dynamics_, dt, tolerance, max_steps, interrupted);
}

}  // namespace avmcore
