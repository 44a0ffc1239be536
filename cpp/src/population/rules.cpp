// Deciding which cells grow, divide, die and change type.
#include <algorithm>
#include <array>
#include <limits>

#include "avmcore/population.hpp"
#include "formulas/vocabulary.hpp"
#include "parameters/cell_values.hpp"

namespace avmcore {
namespace {

/// The cells for which `is_chosen(slot, random)`, with a number in [0, 1) if there is a `purpose`.
template <class IsChosen>
std::vector<Index> choose(const TissueState& tissue, const Moment& moment,
                          std::optional<Purpose> purpose, IsChosen is_chosen) {
    const Points& points = tissue.points;
    return tissue.team.collect<Index>(points.size(), [&](Span span, std::vector<Index>& chosen) {
        constexpr Index block = 512;
        std::array<double, block> random{};
        for (Index first = span.begin; first < span.end; first += block) {
            const Index count = std::min(block, span.end - first);
            if (purpose) {
                kernels::table().uniforms({0, count}, points.id.data() + first,
                                          {moment.seed, *purpose, moment.step}, random.data());
            }
            for (Index k = 0; k < count; ++k) {
                if (points.is_cell(first + k) && is_chosen(first + k, random[k])) {
                    chosen.push_back(first + k);
                }
            }
        }
    });
}

/// The time in which `share` of a change happens at the highest `rate(slot)` of any cell.
template <class Rate>
double time_for(double share, const TissueState& tissue, Rate rate) {
    double highest = 0.0;
    for (Index i = 0; i < tissue.points.size(); ++i) {
        highest = tissue.points.is_cell(i) ? std::max(highest, rate(i)) : highest;
    }
    return share / highest;
}

Every checked_every(const std::string& name, const Every& every) {
    if (const auto* steps = std::get_if<std::int64_t>(&every)) {
        checked_interval(name, *steps);
    }
    check(every);
    return every;
}

/// Whether an event with this expected count happens. The first test spares the exponential.
bool happens(double random, double expected) {
    return random < expected && random < -std::expm1(-expected);
}

/// The cells that a rule applies to.
class Condition {
public:
    Condition(const std::string& rule, const std::optional<Formula>& when)
        : values_(rule + ": when", when ? CellParameter(*when) : 1.0, Range::finite) {}

    void bind(Evaluator& evaluator, const TissueState& tissue) { values_.bind(evaluator, tissue); }

    /// A function that says whether it holds in a slot.
    [[nodiscard]] auto test(const TissueState& tissue) const {
        return [values = values_.view(tissue)](Index i) {
            return (values.by_slot != nullptr ? values.by_slot[i] : values.uniform) != 0.0;
        };
    }

private:
    CellValues values_;
};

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

    void prepare(const TissueState& tissue, double dt) override {
        rate_.prepare(tissue);
        const kernels::Values rate = rate_.view(tissue);
        for (Index i = 0; i < tissue.points.size(); ++i) {
            if (value_at(rate, tissue, i) * dt <= -1.0) {
                reject("Growth: rate ", value_at(rate, tissue, i), " would shrink ",
                       tissue.describe(i), " to nothing in one step of dt = ", dt);
            }
        }
    }

    [[nodiscard]] double longest_wait(const TissueState& tissue) const override {
        const kernels::Values rate = rate_.view(tissue);
        return time_for(0.005, tissue,
                        [&](Index i) { return std::abs(value_at(rate, tissue, i)); });
    }

    void apply(TissueState& tissue, const Moment& moment, Fates& /*fates*/) override {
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
    CellValues rate_;
};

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
            const Range range = name == "target_area" || name == "birth_area" ? Range::positive : Range::finite;
            const auto of = [&, &name = name, &formula = formula](double daughter) {
                return BoundFormula("Division: daughters['" + name + "']", formula, Domain::cells, range, {{"daughter", daughter}});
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
                reject("Division: daughters can set a field, target_area, birth_area or polarity, but not '",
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

    [[nodiscard]] double longest_wait(const TissueState& tissue) const override {
        const Rates rates(*this, tissue);
        static_cast<void>(when_.test(tissue));
        return time_for(0.1, tissue, [&](Index i) { return rates(i); });
    }

    void apply(TissueState& tissue, const Moment& moment, Fates& fates) override {
        const Rates rates(*this, tissue);
        const bool at_once = law_ == Law::at_once;
        const auto divides = [&, holds = when_.test(tissue)](Index i, double random) {
            return holds(i) && (at_once ? tissue.points.pinned[i] == 0 : happens(random, rates(i) * moment.elapsed));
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
              critical_area(rule.critical_area_.view(state)), by_area(rule.law_ == Law::by_area) {}

        double operator()(Index i) const {
            const double excess = tissue.points.shape[i].area - value_at(critical_area, tissue, i);
            return tissue.points.pinned[i] != 0 ? 0.0 : value_at(rate, tissue, i) * (by_area ? excess : 1.0);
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

    void bind(Evaluator& evaluator, const TissueState& tissue) override { bind_all(evaluator, tissue, age_, rate_, area_, when_); }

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

    void bind(Evaluator& evaluator, const TissueState& tissue) override { bind_all(evaluator, tissue, rate_, when_); }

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

std::shared_ptr<PopulationRule> make_rule(const Growth& parameters) {
    if (const auto* formula = std::get_if<Formula>(&parameters.rate)) {
        return std::make_shared<FormulaGrowthRule>(*formula);
    }
    return std::make_shared<GrowthRule>(parameters);
}
std::shared_ptr<PopulationRule> make_rule(const Division& parameters) {
    return std::make_shared<DivisionRule>(parameters, DivisionRule::Law::by_area);
}
std::shared_ptr<PopulationRule> make_rule(const DivisionWhen& parameters) {
    const auto& [when, rate, every, axis, daughters] = parameters;
    return std::make_shared<DivisionRule>(Division{rate.value_or(0.0), 0.0, every, axis, when, daughters},
                                          rate ? DivisionRule::Law::plain_rate : DivisionRule::Law::at_once);
}
std::shared_ptr<PopulationRule> make_rule(const Death& parameters) {
    return std::make_shared<DeathRule>(parameters);
}
std::shared_ptr<PopulationRule> make_rule(const TypeSwitch& parameters) {
    return std::make_shared<SwitchRule>(parameters);
}

}  // namespace avmcore
