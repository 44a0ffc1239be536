// Deciding which cells grow, divide and die.
#include <limits>

#include "avmcore/population.hpp"
#include "support/cell_values.hpp"

namespace avmcore {
namespace {

/// Each point's random number in [0, 1) for this moment.
const std::vector<double>& draw(const TissueState& tissue, const Moment& moment, Purpose purpose,
                                std::vector<double>& buffer) {
    buffer.resize(tissue.points.size());
    kernels::table().uniforms(tissue.points.size(), tissue.points.id.data(),
                              {moment.seed, purpose, moment.step}, buffer.data());
    return buffer;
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

    void apply(TissueState& tissue, const Moment& moment, Fates& /*fates*/) override {
        const kernels::Values rate = rate_.view(tissue);
        std::vector<double>& areas = tissue.points.target_area;
        if (rate.by_type == nullptr && rate.by_slot == nullptr) {
            const double factor = 1.0 + rate.uniform * moment.dt;
            for (double& area : areas) {  // a ghost's stays zero
                area *= factor;
            }
            return;
        }
        for (Index i = 0; i < tissue.points.size(); ++i) {
            areas[i] *= 1.0 + value_at(rate, tissue, i) * moment.dt;
        }
    }

private:
    CellValues rate_;
};

class DivisionRule final : public PopulationRule {
public:
    explicit DivisionRule(const Division& division)
        : rate_("Division: rate", division.rate, Range::non_negative),
          critical_area_("Division: critical_area", division.critical_area, Range::non_negative),
          every_(checked_interval("Division: every", division.every)),
          axis_(division.axis) {}

    void prepare(const TissueState& tissue, double /*dt*/) override {
        rate_.prepare(tissue);
        critical_area_.prepare(tissue);
    }

    void apply(TissueState& tissue, const Moment& moment, Fates& fates) override {
        if (moment.step % every_ != 0) {
            return;
        }
        const kernels::Values rate = rate_.view(tissue);
        const kernels::Values critical = critical_area_.view(tissue);
        const double interval = static_cast<double>(every_) * moment.dt;
        const std::vector<double>& random = draw(tissue, moment, Purpose::division, random_);
        for (Index i = 0; i < tissue.points.size(); ++i) {
            const double excess = tissue.points.shape[i].area - value_at(critical, tissue, i);
            if (happens(random[i], value_at(rate, tissue, i) * excess * interval) &&
                tissue.points.pinned[i] == 0) {
                fates.dividing.push_back({i, axis_});
            }
        }
    }

private:
    CellValues rate_;
    CellValues critical_area_;
    std::int64_t every_;
    DivisionAxis axis_;
    std::vector<double> random_;
};

class DeathRule final : public PopulationRule {
public:
    explicit DeathRule(const Death& death)
        : age_("Death: age", death.age.value_or(std::numeric_limits<double>::max()),
               Range::positive),
          rate_("Death: rate", death.rate.value_or(0.0), Range::non_negative),
          area_("Death: area", death.area.value_or(0.0), Range::non_negative),
          every_(checked_interval("Death: every", death.every)) {
        if (!death.age && !death.rate && !death.area) {
            reject("Death needs at least one of age, rate and area");
        }
    }

    void prepare(const TissueState& tissue, double /*dt*/) override {
        age_.prepare(tissue);
        rate_.prepare(tissue);
        area_.prepare(tissue);
    }

    void apply(TissueState& tissue, const Moment& moment, Fates& fates) override {
        if (moment.step % every_ != 0) {
            return;
        }
        const Points& points = tissue.points;
        const kernels::Values age = age_.view(tissue);
        const kernels::Values rate = rate_.view(tissue);
        const kernels::Values area = area_.view(tissue);
        const double interval = static_cast<double>(every_) * moment.dt;
        const double rounding = 1e-3 * moment.dt;  // an age is a long sum of steps
        const double* random =
            rate_.is_zero() ? nullptr : draw(tissue, moment, Purpose::death, random_).data();
        for (Index i = 0; i < points.size(); ++i) {
            if (points.is_cell(i) &&
                (points.age[i] + rounding >= value_at(age, tissue, i) ||
                 points.shape[i].area < value_at(area, tissue, i) ||
                 (random != nullptr && happens(random[i], value_at(rate, tissue, i) * interval)))) {
                fates.dying.push_back(i);
            }
        }
    }

private:
    CellValues age_;
    CellValues rate_;
    CellValues area_;
    std::int64_t every_;
    std::vector<double> random_;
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
