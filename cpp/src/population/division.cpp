#include <map>

#include "formulas/vocabulary.hpp"
#include "population/choice.hpp"

namespace avmcore {
namespace {

class DivisionRule final : public PopulationRule {
public:
    /// What a cell's rate of division is.
    enum class Law : std::uint8_t { by_area, plain_rate, at_once };

    DivisionRule(const Division& division, Law law)
        : rate_("Division: rate", division.rate, Range::non_negative),
          critical_area_("Division: critical_area", division.critical_area, Range::non_negative),
          when_("Division", division.when),
          every_(checked_every("Division: every", division.every)),
          axis_(division.axis),
          law_(law) {
        for (const auto& [name, formula] : division.daughters) {
            const Range range =
                name == "target_area" || name == "birth_area" ? Range::positive : Range::finite;
            const auto of = [&, &name = name, &formula = formula](double daughter) {
                return BoundFormula("Division: daughters['" + name + "']", formula, Domain::cells,
                                    range, {{"daughter", daughter}});
            };
            daughters_.emplace(name, std::array{of(0.0), of(1.0)});
        }
    }

    void bind(Evaluator& evaluator, const TissueState& tissue) override {
        bind_all(evaluator, tissue, rate_, critical_area_, when_);
        std::vector<std::string> known{"target_area", "birth_area", "polarity"};
        for (const auto& field : tissue.points.fields) {
            known.push_back(field.first);
        }
        for (auto& [name, formulas] : daughters_) {
            if (std::find(known.begin(), known.end(), name) == known.end()) {
                reject(
                    "Division: daughters can set a field, target_area, birth_area or polarity, but "
                    "not '",
                    name, "'; the nearest is '", nearest_word(name, known), "'");
            }
            bind_all(evaluator, tissue, formulas[0], formulas[1]);
        }
    }

    void prepare(const TissueState& tissue, double /*dt*/) override {
        rate_.prepare(tissue);
        critical_area_.prepare(tissue);
    }

    [[nodiscard]] Every every() const override { return every_; }

    [[nodiscard]] std::vector<std::string> changed_fields() const override {
        std::vector<std::string> names;
        names.reserve(daughters_.size());
        for (const auto& entry : daughters_) {
            names.push_back(entry.first);
        }
        return names;
    }

    [[nodiscard]] double longest_wait(const TissueState& tissue) const override {
        const Rates rates(*this, tissue);
        static_cast<void>(when_.test(tissue));
        return time_for(0.1, tissue, [&](Index i) { return rates(i); });
    }

    void apply(TissueState& tissue, const Moment& moment, Fates& fates) override {
        const Rates rates(*this, tissue);
        const bool at_once = law_ == Law::at_once;
        const auto divides = [&, holds = when_.test(tissue)](Index i, double random) {
            return holds(i) && (at_once ? tissue.points.pinned[i] == 0
                                        : happens(random, rates(i) * moment.elapsed));
        };
        const auto purpose = at_once ? std::nullopt : std::optional(Purpose::division);
        std::vector<Fates::Mother> mothers;
        for (const Index slot : choose(tissue, moment, purpose, divides)) {
            mothers.push_back({slot, axis_});
            for (const auto& [name, formulas] : daughters_) {
                mothers.back().daughters[name] = {formulas[0].at(slot), formulas[1].at(slot)};
            }
        }
        fates.dividing.insert(fates.dividing.end(), mothers.begin(), mothers.end());
    }

private:
    /// Each cell's rate of division; not positive if she does not divide.
    struct Rates {
        const TissueState& tissue;
        kernels::Values rate, critical_area;
        bool by_area;

        Rates(const DivisionRule& rule, const TissueState& state)
            : tissue(state),
              rate(rule.rate_.view(state)),
              critical_area(rule.critical_area_.view(state)),
              by_area(rule.law_ == Law::by_area) {}

        double operator()(Index i) const {
            const double excess = tissue.points.shape[i].area - value_at(critical_area, tissue, i);
            return tissue.points.pinned[i] != 0
                       ? 0.0
                       : value_at(rate, tissue, i) * (by_area ? excess : 1.0);
        }
    };

    CellValues rate_;
    CellValues critical_area_;
    Condition when_;
    Every every_;
    DivisionAxis axis_;
    Law law_;
    std::map<std::string, std::array<BoundFormula, 2>> daughters_;
};

}  // namespace

std::shared_ptr<PopulationRule> make_rule(const Division& parameters) {
    return std::make_shared<DivisionRule>(parameters, DivisionRule::Law::by_area);
}
std::shared_ptr<PopulationRule> make_rule(const DivisionWhen& parameters) {
    const auto& [when, rate, every, axis, daughters] = parameters;
    return std::make_shared<DivisionRule>(
        Division{rate.value_or(0.0), 0.0, every, axis, when, daughters},
        rate ? DivisionRule::Law::plain_rate : DivisionRule::Law::at_once);
}

}  // namespace avmcore
