#include "population/choice.hpp"

namespace avmcore {
namespace {

class SwitchRule final : public PopulationRule {
public:
    explicit SwitchRule(const TypeSwitch& change)
        : to_(change.to),
          rate_("TypeSwitch: rate", change.rate.value_or(0.0), Range::non_negative),
          when_("TypeSwitch", change.when),
          every_(checked_every("TypeSwitch: every", change.every)),
          at_once_(!change.rate) {
        if (to_.empty() || to_ == "boundary") {
            reject("TypeSwitch: a cell's type cannot be '", to_, "'");
        }
        if (!change.when && !change.rate) {
            reject("TypeSwitch needs when, rate or both");
        }
    }

    void bind(Evaluator& evaluator, const TissueState& tissue) override {
        bind_all(evaluator, tissue, rate_, when_);
    }

    void prepare(const TissueState& tissue, double /*dt*/) override { rate_.prepare(tissue); }

    [[nodiscard]] Every every() const override { return every_; }
    [[nodiscard]] std::optional<std::string> new_type() const override { return to_; }

    [[nodiscard]] double longest_wait(const TissueState& tissue) const override {
        const kernels::Values rate = rate_.view(tissue);
        static_cast<void>(when_.test(tissue));
        return time_for(0.02, tissue, [&](Index i) { return value_at(rate, tissue, i); });
    }

    void apply(TissueState& tissue, const Moment& moment, Fates& fates) override {
        const std::int32_t type = tissue.type_code(to_, "TypeSwitch");
        const kernels::Values rate = rate_.view(tissue);
        const auto switches = [&, holds = when_.test(tissue)](Index i, double random) {
            return holds(i) && tissue.points.type[i] != type &&
                   (at_once_ || happens(random, value_at(rate, tissue, i) * moment.elapsed));
        };
        const auto purpose = at_once_ ? std::nullopt : std::optional(Purpose::type_switch);
        for (const Index slot : choose(tissue, moment, purpose, switches)) {
            fates.switching.push_back({slot, type});
        }
    }

private:
    std::string to_;
    CellValues rate_;
    Condition when_;
    Every every_;
    bool at_once_;
};

}  // namespace

std::shared_ptr<PopulationRule> make_rule(const TypeSwitch& parameters) {
    return std::make_shared<SwitchRule>(parameters);
}

}  // namespace avmcore
