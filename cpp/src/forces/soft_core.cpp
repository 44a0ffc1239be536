#include "avmcore/forces.hpp"
#include "support/checks.hpp"
#include "support/pair_list.hpp"

namespace avmcore {
namespace {

class SoftCoreForce final : public Force {
public:
    explicit SoftCoreForce(const SoftCore& core)
        : stiffness_(checked("SoftCore: stiffness", core.stiffness, Range::non_negative)),
          range_(2.0 * checked("SoftCore: radius", core.radius, Range::non_negative)),
          pairs_(range_, 0.3 * range_) {}

    void prepare(const TissueState& tissue) override {
        constexpr double most_partners = 2000.0;
        if (!tissue.box.within({range_, range_}, 0.5)) {
            reject("SoftCore: twice the radius (", range_,
                   ") must be less than half the periodic box");
        }
        if (tissue.points.size() > most_partners &&
            pi * std::pow(range_ / tissue.cell_size, 2) > most_partners) {
            reject("SoftCore: radius ", range_ / 2.0, " reaches thousands of cells, which are ",
                   tissue.cell_size, " apart; give it in the units of the positions");
        }
    }

    void add_forces(const TissueState& tissue, double /*time*/,
                    std::vector<Vec2>& forces) override {
        for_each_contact(tissue, [&](Index i, Index j, Vec2 along, double r) {
            const Vec2 pull = tension(r) * along;
            forces[i] += pull;
            forces[j] -= pull;
        });
    }

    double energy(const TissueState& tissue) override {
        double sum = 0.0;
        for_each_contact(tissue,
                         [&](Index, Index, Vec2, double r) { sum += (range_ - r) * (range_ - r); });
        return 0.5 * stiffness_ * sum;
    }

    void for_each_bond(const TissueState& tissue,
                       const std::function<void(const Bond&)>& visit) override {
        const auto cell_among = [&](Index first, Index second) {
            if (tissue.points.is_cell(first)) {
                return first;
            }
            return tissue.points.is_cell(second) ? second : none;
        };
        for_each_contact(tissue, [&](Index i, Index j, Vec2 along, double r) {
            visit({cell_among(i, j), i, along, 0.5 * tension(r)});
            visit({cell_among(j, i), i, along, 0.5 * tension(r)});
        });
    }

private:
    [[nodiscard]] double tension(double r) const {
        return r > 0.0 ? stiffness_ * (r - range_) / r : 0.0;
    }

    template <class Visit>
    void for_each_contact(const TissueState& tissue, Visit visit) {
        if (range_ == 0.0 || stiffness_ == 0.0) {
            return;
        }
        for (const auto& [i, j] : pairs_.update(tissue.points.position, tissue.box)) {
            const Vec2 along = tissue.delta(i, j);
            if (norm2(along) < range_ * range_) {
                visit(i, j, along, norm(along));
            }
        }
    }

    double stiffness_;
    double range_;
    PairList pairs_;
};

}  // namespace

std::shared_ptr<Force> make_force(const SoftCore& parameters) {
    return std::make_shared<SoftCoreForce>(parameters);
}

}  // namespace avmcore
