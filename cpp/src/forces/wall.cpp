#include "avmcore/forces.hpp"
#include "support/checks.hpp"
#include "support/outline.hpp"

namespace avmcore {
namespace {

class WallForce final : public Force {
public:
    explicit WallForce(const Wall& wall)
        : stiffness_(checked("Wall: stiffness", wall.stiffness, Range::non_negative)),
          margin_(checked("Wall: margin", wall.margin, Range::non_negative)),
          outline_(checked_loops(wall.outline, "wall outline", "point"), 2.0 * margin_),
          side_(wall.side) {
        outline_.reject_crossing("wall outline");
    }

    void prepare(const TissueState& tissue) override {
        if (!tissue.box.within(outline_.bounds().size(), 1.0 + 1e-9)) {
            reject("Wall: the outline is larger than the periodic box");
        }
        if (side_ == WallSide::automatic) {
            Index inside = 0;
            for (Index i = 0; i < tissue.points.size(); ++i) {
                inside += static_cast<Index>(tissue.points.is_cell(i) &&
                                             outline_.contains(place_of(tissue, i)));
            }
            side_ = 2 * inside > tissue.n_cells ? WallSide::inside : WallSide::outside;
        }
    }

    void add_forces(const TissueState& tissue, double /*time*/,
                    std::vector<Vec2>& forces) override {
        tissue.team.for_each(tissue.points.size(),
                             [&](Index i) { forces[i] += stiffness_ * way_out(tissue, i); });
    }

    double energy(const TissueState& tissue) override {
        double sum = 0.0;
        for (Index i = 0; i < tissue.points.size(); ++i) {
            sum += norm2(way_out(tissue, i));
        }
        return 0.5 * stiffness_ * sum;
    }

private:
    /// A point's position; in a periodic box, the image nearest to the middle of the wall.
    [[nodiscard]] Vec2 place_of(const TissueState& tissue, Index i) const {
        const Vec2 r = tissue.points.position[i];
        const Vec2 middle = outline_.bounds().centre();
        return tissue.box.periodic() ? middle + tissue.box.delta(middle, r) : r;
    }

    /// The displacement that would take a point clear of the wall.
    [[nodiscard]] Vec2 way_out(const TissueState& tissue, Index i) const {
        const Vec2 place = place_of(tissue, i);
        const double margin = tissue.points.is_cell(i) ? margin_ : 0.0;
        const bool beyond = outline_.contains(place) != (side_ == WallSide::inside);
        const std::optional<Vec2> foot =
            beyond ? outline_.nearest(place) : outline_.nearest_within_reach(place);
        if (!foot || *foot == place) {
            return {};
        }
        const double clearance = (beyond ? -1.0 : 1.0) * norm(place - *foot);
        return clearance < margin ? ((margin - clearance) / clearance) * (place - *foot) : Vec2{};
    }

    double stiffness_;
    double margin_;
    Outline outline_;
    WallSide side_;
};

}  // namespace

std::shared_ptr<Force> make_force(const Wall& parameters) {
    return std::make_shared<WallForce>(parameters);
}

}  // namespace avmcore
