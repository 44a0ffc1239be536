#include "dynamics/stepper.hpp"

#include <algorithm>

#include "avmcore/errors.hpp"
#include "dynamics/move.hpp"

namespace avmcore {
namespace {

bool is_straining(const BoxStrain& strain) {
    return strain.shear_rate != 0.0 || strain.x_rate != 0.0 || strain.y_rate != 0.0;
}

template <class Terms>
void reject_null(const Terms& terms, const char* name) {
    if (std::find(terms.begin(), terms.end(), nullptr) != terms.end()) {
        reject(name, " holds a null pointer");
    }
}

}  // namespace

void check(const BoxStrain& parameters) {
    checked("BoxStrain: shear_rate", parameters.shear_rate, Range::finite);
    checked("BoxStrain: x_rate", parameters.x_rate, Range::finite);
    checked("BoxStrain: y_rate", parameters.y_rate, Range::finite);
}

void check(const Brownian& parameters) { const Stepper checks_them({{}, parameters, {}, {}, {}}); }

Stepper::Stepper(const Dynamics& dynamics)
    : dynamics_(dynamics),
      friction_("Brownian: friction", dynamics.integrator.friction, Range::positive, 1.0),
      rotational_friction_("Brownian: rotational_friction", dynamics.integrator.rotational_friction,
                           Range::positive),
      diffusion_("Brownian: diffusion", dynamics.integrator.diffusion, Range::non_negative, 0.0),
      rotational_diffusion_("Brownian: rotational_diffusion",
                            dynamics.integrator.rotational_diffusion, Range::non_negative) {
    checked("Brownian: dt", dynamics.integrator.dt, Range::positive);
    check(dynamics.strain);
    reject_null(dynamics.forces, "forces");
    reject_null(dynamics.alignment, "alignment");
    reject_null(dynamics.population, "population");
}

void Stepper::prepare(const TissueState& state) {
    for (CellValues* values :
         {&friction_, &rotational_friction_, &diffusion_, &rotational_diffusion_}) {
        values->prepare(state);
    }
    if (is_straining(dynamics_.strain) && !state.box.periodic()) {
        reject("BoxStrain needs a periodic tissue");
    }
    for (const auto& force : dynamics_.forces) {
        force->prepare(state);
    }
    for (const auto& alignment : dynamics_.alignment) {
        alignment->prepare(state);
    }
    for (const auto& rule : dynamics_.population) {
        rule->prepare(state, dynamics_.integrator.dt);
    }
}

void Stepper::sum_forces(const TissueState& state, double time, Drive& drive) const {
    drive.force.resize(state.points.size());
    std::fill(drive.force.begin(), drive.force.end(), Vec2{});
    for (const auto& force : dynamics_.forces) {
        force->add_forces(state, time, drive.force);
    }
}

void Stepper::sum_torques(const TissueState& state, Drive& drive) {
    if (dynamics_.alignment.empty()) {
        return;
    }
    const Points& points = state.points;
    const kernels::Values friction = friction_.view(state);
    headings_.direction.assign(points.size(), Vec2{});
    kernels::table().add_along_polarity(points.size(), points.type.data(), points.polarity.data(),
                                        {1.0}, headings_.direction.data());
    headings_.velocity.resize(points.size());
    for (Index i = 0; i < points.size(); ++i) {
        headings_.velocity[i] =
            points.pinned[i] != 0 ? Vec2{} : drive.force[i] / value_at(friction, state, i);
    }
    drive.torque.assign(points.size(), 0.0);
    for (const auto& alignment : dynamics_.alignment) {
        alignment->add_torques(state, headings_, drive.torque);
    }
}

const std::vector<Vec2>& Stepper::forces(const TissueState& state, double time) {
    sum_forces(state, time, drive_);
    return drive_.force;
}

const std::vector<double>& Stepper::torques(const TissueState& state, double time) {
    sum_forces(state, time, drive_);
    sum_torques(state, drive_);
    return drive_.torque;
}

void Stepper::advance(TissueState& state, double time, const Stream& noise, Events& events) {
    sum_forces(state, time, drive_);
    sum_torques(state, drive_);
    if (dynamics_.integrator.scheme == Scheme::heun) {
        // The trial step keeps its ghosts, so its slots are those of the real one. Both see the
        // same noise.
        trial_ = state;
        trial_drive_ = drive_;
        apply(trial_, trial_drive_, noise, nullptr);
        sum_forces(trial_, time + dynamics_.integrator.dt, trial_drive_);
        sum_torques(trial_, trial_drive_);
        for (std::size_t i = 0; i < drive_.force.size(); ++i) {
            drive_.force[i] = 0.5 * (drive_.force[i] + trial_drive_.force[i]);
        }
        for (std::size_t i = 0; i < drive_.torque.size(); ++i) {
            drive_.torque[i] = 0.5 * (drive_.torque[i] + trial_drive_.torque[i]);
        }
    }
    apply(state, drive_, noise, &events);
}

void Stepper::apply(TissueState& state, Drive& drive, const Stream& noise, Events* events) {
    Points& points = state.points;
    const double dt = dynamics_.integrator.dt;
    next_polarity_.resize(points.size());
    const kernels::MotionInput input{points.size(),
                                     points.type.data(),
                                     points.pinned.data(),
                                     points.id.data(),
                                     points.position.data(),
                                     points.polarity.data(),
                                     drive.force.data(),
                                     drive.torque.empty() ? nullptr : drive.torque.data(),
                                     friction_.view(state),
                                     rotational_friction_.view(state),
                                     diffusion_.view(state),
                                     rotational_diffusion_.view(state),
                                     !diffusion_.is_zero(),
                                     !rotational_diffusion_.is_zero(),
                                     dt,
                                     noise};
    std::vector<Vec2>& velocity = drive.force;
    if (!kernels::table().advance(
            input, state.area_per_point,
            {points.destination.data(), velocity.data(), next_polarity_.data()})) {
        explain_blow_up(state, velocity);
    }

    Box box = state.box;
    if (const BoxStrain& strain = dynamics_.strain; is_straining(strain)) {
        box = Box(box.lx() * std::exp(strain.x_rate * dt), box.ly() * std::exp(strain.y_rate * dt),
                  box.shear() + strain.shear_rate * dt);
        for (Vec2& r : points.destination) {
            r = state.box.map_to(box, r);
        }
    }

    // Upkeep may change the slots, so these go in first, and come out again on failure.
    const auto exchange = [&] {
        points.velocity.swap(velocity);
        points.polarity.swap(next_polarity_);
    };
    exchange();
    try {
        move_points(state, box, events != nullptr ? Upkeep::on : Upkeep::off, events);
    } catch (const SimulationError&) {
        exchange();
        throw;
    }
}

void Stepper::explain_blow_up(const TissueState& state, const std::vector<Vec2>& velocity) const {
    const double dt = dynamics_.integrator.dt;
    Index worst = 0;
    for (Index i = 0; i < state.points.size(); ++i) {
        if (!std::isfinite(norm2(velocity[i]))) {
            throw SimulationError(message("the run blew up: the force on ", state.describe(i),
                                          " is not finite. Check the parameters"));
        }
        if (!(std::abs(next_polarity_[i]) < kernels::largest_angle)) {
            throw SimulationError(message("the run blew up: the polarity of ", state.describe(i),
                                          " would turn to ", next_polarity_[i],
                                          ". Use a smaller dt than ", dt));
        }
        // A cell means more to the user than the ghost that it flings away.
        const auto rank = [&](Index slot) {
            const double step2 = dt * dt * norm2(velocity[slot]);
            return std::pair(state.points.is_cell(slot) && step2 >= state.area_per_point, step2);
        };
        worst = rank(i) > rank(worst) ? i : worst;
    }
    throw SimulationError(message("the run blew up: ", state.describe(worst), " would move by ",
                                  dt * norm(velocity[worst]), " in one step, where cells are ",
                                  std::sqrt(state.area_per_point), " apart. Use a smaller dt than ",
                                  dt));
}

}  // namespace avmcore
