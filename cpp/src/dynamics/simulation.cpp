#include "avmcore/simulation.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "avmcore/errors.hpp"
#include "boundary/topology.hpp"
#include "dynamics/fire.hpp"
#include "dynamics/move.hpp"
#include "dynamics/stepper.hpp"
#include "forces/stress.hpp"
#include "mesh/geometry.hpp"
#include "mesh/sorting.hpp"
#include "population/fates.hpp"

namespace avmcore {

Simulation::Simulation(Tissue& tissue, Dynamics dynamics, std::uint64_t seed)
    : tissue_(&tissue), fronts_(std::make_unique<Fronts>()), seed_(seed) {
    set_dynamics(std::move(dynamics));
}

Simulation::Simulation(Simulation&& other) noexcept = default;
Simulation& Simulation::operator=(Simulation&& other) noexcept = default;
Simulation::~Simulation() = default;

void Simulation::set_dynamics(Dynamics dynamics) {
    auto stepper = std::make_unique<Stepper>(dynamics);
    stepper->prepare(tissue_->state());
    if (dynamics.integrator.dt != dynamics_.integrator.dt) {
        clock_.origin_time = time();
        clock_.origin_step = clock_.step;
    }
    dynamics_ = std::move(dynamics);
    stepper_ = std::move(stepper);
}

void Simulation::prepare() { stepper_->prepare(tissue_->state()); }

double Simulation::time_at(std::int64_t step) const {
    return clock_.origin_time +
           static_cast<double>(step - clock_.origin_step) * dynamics_.integrator.dt;
}

double Simulation::time() const { return time_at(clock_.step); }

void Simulation::set_clock(const Clock& clock) {
    // Sub-steps draw their random numbers from the steps beyond this.
    if (clock.origin_step < 0 || clock.step < clock.origin_step ||
        clock.step >= std::int64_t{1} << 44U) {
        reject("the step must be from ", std::max<std::int64_t>(clock.origin_step, 0),
               " to 2^44, but is ", clock.step);
    }
    checked("the time", clock.origin_time, Range::finite);
    clock_ = clock;
}

void Simulation::stamp_events(std::int64_t step) {
    events_.step = step;
    events_.time = time_at(step);
}

std::int64_t Simulation::steps_until(double until) const {
    const double steps =
        (checked("until", until, Range::finite) - time()) / dynamics_.integrator.dt;
    if (steps > 1e18) {
        reject("until = ", until, " is ", steps, " steps away, more than can be counted");
    }
    const double rounding = 1e-6 + 1e-14 * std::abs(until) / dynamics_.integrator.dt;
    return static_cast<std::int64_t>(std::max(0.0, std::ceil(steps - rounding)));
}

void Simulation::run(std::int64_t steps) {
    if (steps < 0) {
        reject("steps must not be negative, but is ", steps);
    }
    prepare();
    // A force may read the tissue during a step, and what it saw must count as out of date after.
    try {
        for (std::int64_t done = 0; done < steps; ++done) {
            take_step(tissue_->edit());
        }
        tissue_->edit();
    } catch (const SimulationError& error) {
        tissue_->edit();
        throw SimulationError(
            message("after step ", clock_.step, " (t = ", time(), "), ", error.what()));
    } catch (...) {
        tissue_->edit();
        throw;
    }
}

void Simulation::take_step(TissueState& state) {
    const double dt = dynamics_.integrator.dt;
    stamp_events(clock_.step + 1);
    settle_lines(state, &events_);
    stepper_->advance(state, time(), {seed_, Purpose::motion, clock_.step}, events_);

    for (double& age : state.points.age) {
        age += dt;
    }
    ++clock_.step;
    ++state.steps_lived;

    Fates fates;
    Moment moment{clock_.step, dt, seed_};
    for (const auto& rule : dynamics_.population) {
        rule->apply(state, moment, fates);
        moment.seed += 0x9E3779B97F4A7C15U;  // two rules of a kind must not draw the same numbers
    }
    carry_out(state, std::move(fates), {clock_.step, dt, seed_}, events_);
    constexpr int steps_between_looks = 8;
    if (state.steps_lived % steps_between_looks == 1) {
        look_over(state);
    }
    sort_if_disordered(state);
}

void Simulation::look_over(TissueState& state) {
    update_cell_size(state);
    if (dynamics_.topology == Topology::dynamic) {
        change_topology(state, *fronts_, events_);
    }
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
    Minimum result =
        minimize_by_fire(tissue_->edit(), dynamics_, tolerance, max_steps, interrupted);
    result.energy = energy();
    return result;
}

std::vector<Index> Simulation::slots_of(const std::vector<Id>& ids) const {
    const std::vector<Index>& cells = tissue_->cell_slots();
    const std::vector<Id>& id_of = tissue_->state().points.id;
    std::vector<Index> slots;
    for (const Id id : ids) {
        const auto found =
            std::lower_bound(cells.begin(), cells.end(), id,
                             [&](Index slot, Id wanted) { return id_of[slot] < wanted; });
        if (found == cells.end() || id_of[*found] != id) {
            const bool gone = id >= 0 && id < tissue_->state().next_cell_id;
            reject("there is no cell ", id,
                   gone ? " any more: it has divided or died" : " in this tissue");
        }
        slots.push_back(*found);
    }
    std::vector<Id> sorted = ids;
    std::sort(sorted.begin(), sorted.end());
    if (const auto twice = std::adjacent_find(sorted.begin(), sorted.end());
        twice != sorted.end()) {
        reject("cell ", *twice, " is listed twice");
    }
    return slots;
}

std::vector<std::array<Id, 2>> Simulation::divide(const std::vector<Id>& ids, DivisionAxis axis) {
    Fates fates;
    for (const Index slot : slots_of(ids)) {
        fates.dividing.push_back({slot, axis});
    }
    const Id first = tissue_->state().next_cell_id;
    stamp_events(clock_.step);
    carry_out(tissue_->edit(), std::move(fates), {clock_.step, dynamics_.integrator.dt, seed_},
              events_);
    update_cell_size(tissue_->edit());

    std::vector<Id> sorted = ids;
    std::sort(sorted.begin(), sorted.end());
    std::vector<std::array<Id, 2>> daughters;
    for (const Id id : ids) {
        const Id elder =
            first + 2 * (std::lower_bound(sorted.begin(), sorted.end(), id) - sorted.begin());
        daughters.push_back({elder, elder + 1});
    }
    return daughters;
}

std::vector<Index> Simulation::slots_to_remove(const std::vector<Id>& ids) const {
    std::vector<Index> slots = slots_of(ids);
    if (static_cast<Index>(slots.size()) == tissue_->n_cells()) {
        reject("cannot remove all ", slots.size(), " cells: a tissue needs at least one");
    }
    return slots;
}

void Simulation::remove(const std::vector<Id>& ids) {
    Fates fates{slots_to_remove(ids), {}};
    if (!ids.empty()) {
        stamp_events(clock_.step);
        carry_out(tissue_->edit(), std::move(fates), {clock_.step, dynamics_.integrator.dt, seed_},
                  events_);
        look_over(tissue_->edit());
    }
}

void Simulation::ablate(const std::vector<Id>& ids) {
    const std::vector<Index> slots = slots_to_remove(ids);
    if (!ids.empty()) {
        stamp_events(clock_.step);
        ablate_cells(tissue_->edit(), slots, events_);
    }
}

}  // namespace avmcore
