// Deciding which cells grow, divide and die.
#include <algorithm>
#include <array>
#include <limits>

#include "avmcore/population.hpp"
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
    explicit DivisionRule(const Division& division)
        : rate_("Division: rate", division.rate, Range::non_negative),
          critical_area_("Division: critical_area", division.critical_area, Range::non_negative),
          every_(checked_every("Division: every", division.every)),
          axis_(division.axis) {}

    void prepare(const TissueState& tissue, double /*dt*/) override {
        rate_.prepare(tissue);
        critical_area_.prepare(tissue);
    }

    [[nodiscard]] Every every() const override { return every_; }

    [[nodiscard]] double longest_wait(const TissueState& tissue) const override {
        const Rates rates(*this, tissue);
        return time_for(0.1, tissue, [&](Index i) { return rates(i); });
    }

    void apply(TissueState& tissue, const Moment& moment, Fates& fates) override {
        const Rates rates(*this, tissue);
        const auto divides = [&](Index i, double random) {
            return happens(random, rates(i) * moment.elapsed);
        };
        for (const Index slot : choose(tissue, moment, Purpose::division, divides)) {
            fates.dividing.push_back({slot, axis_});
        }
    }

private:
    /// Each cell's rate of division; not positive if she does not divide.
    struct Rates {
        const TissueState& tissue;
        kernels::Values rate, critical_area;

        Rates(const DivisionRule& rule, const TissueState& state)
            : tissue(state),
              rate(rule.rate_.view(state)),
              critical_area(rule.critical_area_.view(state)) {}

        double operator()(Index i) const {
            const double excess = tissue.points.shape[i].area - value_at(critical_area, tissue, i);
            return tissue.points.pinned[i] != 0 ? 0.0 : value_at(rate, tissue, i) * excess;
        }
    };

    CellValues rate_;
    CellValues critical_area_;
    Every every_;
    DivisionAxis axis_;
};

class DeathRule final : public PopulationRule {
public:
    explicit DeathRule(const Death& death)
        : age_("Death: age", death.age.value_or(std::numeric_limits<double>::max()),
               Range::positive),
          rate_("Death: rate", death.rate.value_or(0.0), Range::non_negative),
          area_("Death: area", death.area.value_or(0.0), Range::non_negative),
          every_(checked_every("Death: every", death.every)) {
        if (!death.age && !death.rate && !death.area) {
            reject("Death needs at least one of age, rate and area");
        }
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
        return time_for(0.02, tissue, [&](Index i) {
            return std::max(value_at(rate, tissue, i), 1.0 / value_at(age, tissue, i));
        });
    }

    void apply(TissueState& tissue, const Moment& moment, Fates& fates) override {
        const Points& points = tissue.points;
        const kernels::Values age = age_.view(tissue);
        const kernels::Values rate = rate_.view(tissue);
        const kernels::Values area = area_.view(tissue);
        const auto dies = [&](Index i, double random) {
            constexpr double rounding = 1.0 + 1e-9;  // an age is a long sum of steps
            return points.age[i] * rounding >= value_at(age, tissue, i) ||
                   points.shape[i].area < value_at(area, tissue, i) ||
                   happens(random, value_at(rate, tissue, i) * moment.elapsed);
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
    Every every_;
};

}  // namespace

std::shared_ptr<PopulationRule> make_rule(const Growth& parameters) {
    return std::make_shared<GrowthRule>(parameters);
}
std::shared_ptr<PopulationRule> make_rule(const Division& parameters) {
    return std::make_shared<DivisionRule>(parameters);
}
std::shared_ptr<PopulationRule> make_rule(const Death& parameters) {
    return std::make_shared<DeathRule>(parameters);
}

}  // namespace avmcore
