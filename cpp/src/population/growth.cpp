#include <utility>

#include "population/choice.hpp"

namespace avmcore {
namespace {

/// It does nothing itself: its rate is taken before the move, with those of the equations.
class FormulaGrowthRule final : public PopulationRule {
public:
    explicit FormulaGrowthRule(Formula rate) : rate_(std::move(rate)) {}
    [[nodiscard]] const Formula* growth_rate() const override { return &rate_; }
    void apply(TissueState& /*tissue*/, const Moment& /*moment*/, Fates& /*fates*/) override {}

private:
    Formula rate_;
};

class GrowthRule final : public PopulationRule {
public:
    explicit GrowthRule(const Growth& growth) : rate_("Growth: rate", growth.rate, Range::finite) {}

    void bind(Evaluator& evaluator, const TissueState& tissue) override {
        rate_.bind(evaluator, tissue);
    }

    void prepare(const TissueState& tissue, double dt) override {
        rate_.prepare(tissue);
        if (rate_.formula() == nullptr) {
            refuse_vanishing<std::invalid_argument>(tissue, dt);
        }
    }

    [[nodiscard]] double longest_wait(const TissueState& tissue) const override {
        const kernels::Values rate = rate_.view(tissue);
        return time_for(0.005, tissue,
                        [&](Index i) { return std::abs(value_at(rate, tissue, i)); });
    }

    void apply(TissueState& tissue, const Moment& moment, Fates& /*fates*/) override {
        if (rate_.formula() != nullptr) {
            refuse_vanishing<FormulaError>(tissue, moment.elapsed);
        }
        const kernels::Values rate = rate_.view(tissue);
        double* areas = tissue.points.target_area.data();
        if (rate.by_type == nullptr && rate.by_slot == nullptr) {
            const double factor = 1.0 + rate.uniform * moment.elapsed;  // a ghost's area stays zero
            tissue.team.for_each(tissue.points.size(), [=](Index i) { areas[i] *= factor; });
            return;
        }
        tissue.team.for_each(tissue.points.size(), [&](Index i) {
            areas[i] *= 1.0 + value_at(rate, tissue, i) * moment.elapsed;
        });
    }

private:
    template <class Error>
    void refuse_vanishing(const TissueState& tissue, double dt) const {
        const kernels::Values rate = rate_.view(tissue);
        for (Index i = 0; i < tissue.points.size(); ++i) {
            if (value_at(rate, tissue, i) * dt <= -1.0) {
                throw Error(message("Growth: rate ", value_at(rate, tissue, i), " would shrink ",
                                    tissue.describe(i), " to nothing in one step of dt = ", dt));
            }
        }
    }

    CellValues rate_;
};

}  // namespace

std::shared_ptr<PopulationRule> make_rule(const Growth& parameters) {
    if (const auto* formula = std::get_if<Formula>(&parameters.rate)) {
        return std::make_shared<FormulaGrowthRule>(*formula);
    }
    return std::make_shared<GrowthRule>(parameters);
}

}  // namespace avmcore
