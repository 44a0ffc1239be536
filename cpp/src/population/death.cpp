#include <limits>

#include "population/choice.hpp"

namespace avmcore {
namespace {

class DeathRule final : public PopulationRule {
public:
    explicit DeathRule(const Death& death)
        : age_("Death: age", death.age.value_or(std::numeric_limits<double>::max()),
               Range::positive),
          rate_("Death: rate", death.rate.value_or(0.0), Range::non_negative),
          area_("Death: area", death.area.value_or(0.0), Range::non_negative),
          when_("Death", death.when),
          every_(checked_every("Death: every", death.every)),
          at_once_(!death.age && !death.rate && !death.area) {
        if (at_once_ && !death.when) {
            reject("Death needs at least one of age, rate, area and when");
        }
    }

    void bind(Evaluator& evaluator, const TissueState& tissue) override {
        bind_all(evaluator, tissue, age_, rate_, area_, when_);
    }

    void prepare(const TissueState& tissue, double /*dt*/) override {
        age_.prepare(tissue);
        rate_.prepare(tissue);
        area_.prepare(tissue);
    }

    [[nodiscard]] Every every() const override { return every_; }

    [[nodiscard]] double longest_wait(const TissueState& tissue) const override {
        const kernels::Values age = age_.view(tissue);
        const kernels::Values rate = rate_.view(tissue);
        static_cast<void>(when_.test(tissue));
        return time_for(0.02, tissue, [&](Index i) {
            return std::max(value_at(rate, tissue, i), 1.0 / value_at(age, tissue, i));
        });
    }

    void apply(TissueState& tissue, const Moment& moment, Fates& fates) override {
        const Points& points = tissue.points;
        const kernels::Values age = age_.view(tissue);
        const kernels::Values rate = rate_.view(tissue);
        const kernels::Values area = area_.view(tissue);
        const auto dies = [&, holds = when_.test(tissue)](Index i, double random) {
            constexpr double rounding = 1.0 + 1e-9;  // an age is a long sum of steps
            return holds(i) && (at_once_ || points.age[i] * rounding >= value_at(age, tissue, i) ||
                                points.shape[i].area < value_at(area, tissue, i) ||
                                happens(random, value_at(rate, tissue, i) * moment.elapsed));
        };
        const auto purpose = rate_.is_zero() ? std::nullopt : std::optional(Purpose::death);
        for (const Index slot : choose(tissue, moment, purpose, dies)) {
            fates.dying.push_back(slot);
        }
    }

private:
    CellValues age_;
    CellValues rate_;
    CellValues area_;
    Condition when_;
    Every every_;
    bool at_once_;
};

}  // namespace

std::shared_ptr<PopulationRule> make_rule(const Death& parameters) {
    return std::make_shared<DeathRule>(parameters);
}

}  // namespace avmcore
