// A colony grows in a trap, which is the host's own force. The host's own action, at every step,
// removes the cells that have strayed too far. Prints each cell's id and position.
#include <avmcore/avmcore.hpp>
#include <iomanip>
#include <iostream>

namespace avm = avmcore;

namespace {

/// Pulls each cell towards the origin.
class Trap final : public avm::Force {
public:
    explicit Trap(double stiffness) : stiffness_(stiffness) {}

    void add_forces(const avm::TissueState& tissue, double /*time*/,
                    std::vector<avm::Vec2>& forces) override {
        for (avm::Index slot = 0; slot < tissue.points.size(); ++slot) {
            if (tissue.points.is_cell(slot)) {
                forces[slot] -= stiffness_ * tissue.points.position[slot];
            }
        }
    }

    [[nodiscard]] bool is_conservative() const override { return false; }  // it has no `energy`

private:
    double stiffness_;
};

void remove_strays(avm::Simulation& sim) {
    const std::vector<avm::Id> ids = sim.tissue().ids();
    const std::vector<avm::Vec2> positions = sim.tissue().positions();
    std::vector<avm::Id> strays;
    for (std::size_t i = 0; i < ids.size(); ++i) {
        if (std::abs(positions[i].x) > 6.0) {
            strays.push_back(ids[i]);
        }
    }
    sim.remove(strays);
}

}  // namespace

int main() try {
    avm::Tissue tissue = avm::disk({/*n=*/60, /*area=*/avm::pi, /*seed=*/1});

    avm::VertexModel model;
    model.shape_index = 3.8;
    avm::Dynamics dynamics;
    dynamics.forces = {make_force(model), make_force(avm::SoftCore{}),
                       make_force(avm::BoundaryTension{0.3}), make_force(avm::SelfPropulsion{0.2}),
                       std::make_shared<Trap>(0.01)};
    dynamics.population = {make_rule(avm::Growth{0.01}), make_rule(avm::Division{0.05, 2.8})};
    dynamics.integrator.dt = 0.01;
    dynamics.integrator.rotational_diffusion = 0.1;

    avm::Simulation sim(tissue, dynamics, /*seed=*/1);
    sim.set_writers({avm::Callback{remove_strays, /*every=*/1}});
    sim.run_until(20.0);

    std::cout << std::setprecision(17);
    for (const avm::Id id : tissue.ids()) {
        const avm::Vec2 position = tissue.state().points.position[tissue.slot_of(id)];
        std::cout << id << ' ' << position.x << ' ' << position.y << '\n';
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
