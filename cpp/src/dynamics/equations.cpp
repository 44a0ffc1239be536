#include "dynamics/equations.hpp"

#include <algorithm>
#include <atomic>
#include <limits>

#include "formulas/evaluator.hpp"
#include "mesh/junction_table.hpp"

namespace avmcore {
namespace {

// In one step of an automatic dt, at most:
constexpr double auto_response = 0.05;  ///< e-foldings of the equations' fastest mode
constexpr double auto_change = 0.05;    ///< of a field, against its largest value
constexpr double auto_growth = 0.005;
constexpr double auto_turn = 0.2;  ///< of a polarity, and the variance of its noise
constexpr double least_scale = 0.01;

/// The largest |get(i)| that is finite.
template <class Get>
double largest_of(const Extent& extent, Get get) {
    double largest = 0.0;
    for (Index i = 0; i < extent.size; ++i) {
        const double size = extent.has(i) ? std::abs(get(i)) : 0.0;
        largest = size > largest && std::isfinite(size) ? size : largest;
    }
    return largest;
}

}  // namespace

void check(const Equation& equation) {
    Dynamics dynamics;
    dynamics.equations = {equation};
    const Equations checks_it(dynamics);
}

template <class State>
auto& Equations::values_of(State& state, const Entry& entry) {
    if (entry.rate.domain() == Domain::junctions) {
        return state.junctions.fields.at(entry.name).values;
    }
    if (entry.is("polarity") || entry.is("target_area")) {
        return entry.is("polarity") ? state.points.polarity : state.points.target_area;
    }
    return state.points.fields.at(entry.name);
}

Equations::Equations(const Dynamics& dynamics) {
    const auto add = [&](const char* kind, const auto& equation, Domain domain, double initial) {
        const std::string title = message(kind, " of '", equation.name, "'");
        const std::vector<std::string> built_in = built_in_names(domain);
        Entry entry{equation.name, {title, equation.formula, domain, Range::finite}};
        if (equation.name.empty() ||
            (std::count(built_in.begin(), built_in.end(), equation.name) != 0 &&
             !entry.is("target_area") && !entry.is("polarity"))) {
            reject(title, ": only a field",
                   domain == Domain::cells ? ", target_area or polarity" : "", " can have a rate");
        }
        for (const Entry& other : entries_) {
            if (other.name == entry.name && other.rate.domain() == domain) {
                reject(title, " is given twice; add the two formulas up in one");
            }
        }
        if (equation.noise) {
            entry.noise.emplace(title + ": noise", *equation.noise, domain, Range::finite);
        }
        entry.initial = checked(title + ": initial", initial, Range::finite);
        entries_.push_back(std::move(entry));
    };
    for (const Equation& equation : dynamics.equations) {
        if (const auto* of_junctions = std::get_if<JunctionRate>(&equation)) {
            add("JunctionRate", *of_junctions, Domain::junctions, of_junctions->initial);
        } else {
            add("Rate", std::get<Rate>(equation), Domain::cells, 0.0);
        }
    }
    std::stable_partition(entries_.begin(), entries_.end(),
                          [](const Entry& entry) { return !entry.is("target_area"); });
    for (const auto& rule : dynamics.population) {
        if (const Formula* rate = rule ? rule->growth_rate() : nullptr) {
            entries_.push_back({"target_area",
                                {"Growth: rate", *rate, Domain::cells, Range::finite},
                                {},
                                0.0,
                                true});
        }
    }
    next_.resize(entries_.size());
}

bool Equations::follows_another(std::size_t k) const {
    return k > 0 && entries_[k].is("target_area") && entries_[k - 1].is("target_area");
}

void Equations::provide_fields(TissueState& state) const {
    for (const Entry& entry : entries_) {
        if (entry.rate.domain() == Domain::junctions) {
            add_junction_field(state, entry.name, entry.initial).initial = entry.initial;
        }
    }
}

void Equations::bind(Evaluator& evaluator, const TissueState& state) {
    for (Entry& entry : entries_) {
        const bool is_built_in = entry.is("polarity") || entry.is("target_area");
        if (entry.rate.domain() == Domain::cells && !is_built_in &&
            state.points.fields.count(entry.name) == 0) {
            std::vector<std::string> known{"target_area", "polarity"};
            for (const auto& field : state.points.fields) {
                known.push_back(field.first);
            }
            reject("Rate names the field '", entry.name,
                   "', but this tissue has no such field; the "
                   "nearest is '",
                   nearest_word(entry.name, known), "'. Set its first values before");
        }
        entry.rate.bind(evaluator, state);
        if (entry.noise) {
            entry.noise->bind(evaluator, state);
        }
    }
}

void Equations::take_rates(Columns& rates) const {
    rates.resize(entries_.size());
    for (std::size_t k = 0; k < entries_.size(); ++k) {
        rates[k] = entries_[k].rate.column();
    }
}

void Equations::take_noise() {
    for (Entry& entry : entries_) {
        if (entry.noise) {
            entry.strength = entry.noise->is_uniform() ? std::vector{entry.noise->number()}
                                                       : entry.noise->column();
        }
    }
}

void Equations::average(Columns& rates, const Columns& trial_rates, const TissueState& state,
                        const TissueState& trial) const {
    for (std::size_t k = 0; k < entries_.size(); ++k) {
        const Extent extent(trial, entries_[k].rate.domain());
        for (Index i = 0; i < std::min(extent.size, static_cast<Index>(rates[k].size())); ++i) {
            if (extent.has(i)) {
                const double grown = entries_[k].is_relative
                                         ? trial.points.target_area[i] / state.points.target_area[i]
                                         : 1.0;
                rates[k][i] = 0.5 * (rates[k][i] + grown * trial_rates[k][i]);
            }
        }
    }
}

void Equations::advance(TissueState& state, const Columns& rates, double dt, const Stream& noise,
                        std::vector<double>& polarity) {
    constexpr Index block = 512;
    for (std::size_t k = 0; k < entries_.size(); ++k) {
        const Entry& entry = entries_[k];
        const Extent extent(state, entry.rate.domain());
        if (follows_another(k)) {
            next_[k].swap(next_[k - 1]);
        }
        std::vector<double>& next = entry.is("polarity") ? polarity : next_[k];
        next.resize(extent.size);
        const double* before =
            (entry.is("polarity") || follows_another(k) ? next : values_of(state, entry)).data();
        const double most =
            entry.is("polarity") ? kernels::largest_angle : std::numeric_limits<double>::infinity();
        const double least = entry.is("target_area") ? 0.0 : -most;
        const Stream stream =
            Stream{noise.seed, Purpose::equation, noise.step}.branch(static_cast<Index>(k));
        const double* rate = (rates.empty() ? entry.rate.column() : rates[k]).data();
        std::atomic<bool> sound = true;
        state.team.share(extent.size, [&](Span span) {
            double random[block];
            for (Index first = span.begin; first < span.end; first += block) {
                const Index count = std::min(block, span.end - first);
                if (entry.noise) {
                    kernels::table().normals({0, count}, extent.key + first, stream, random);
                }
                const bool is_shared = entry.strength.size() <= 1;
                const kernels::RateInput input{before + first,
                                               rate + first,
                                               entry.noise ? random : nullptr,
                                               is_shared ? nullptr : entry.strength.data() + first,
                                               entry.noise ? entry.strength[0] : 0.0,
                                               extent.marker + first,
                                               extent.absent,
                                               entry.is_relative,
                                               dt,
                                               least,
                                               most};
                if (!kernels::table().advance_values(count, input, next.data() + first)) {
                    sound = false;
                }
            }
        });
        Index worst = none;
        for (Index i = 0; i < extent.size && !sound; ++i) {
            if (extent.has(i) && !(next[i] > least && next[i] < most) &&
                (worst == none || extent.key[i] < extent.key[worst])) {
                worst = i;
            }
        }
        if (worst != none) {
            throw FormulaError(message(entry.rate.title(), " would take the ", entry.name, " of ",
                                       describe(state, entry.rate.domain(), worst), " from ",
                                       values_of(state, entry)[worst], " to ", next[worst],
                                       " in a step of dt = ", dt,
                                       least == 0.0 ? ", but it must stay positive" : ""));
        }
    }
}

void Equations::exchange(TissueState& state) {
    for (std::size_t k = 0; k < entries_.size(); ++k) {
        if (!entries_[k].is("polarity") && !(k + 1 < entries_.size() && follows_another(k + 1))) {
            values_of(state, entries_[k]).swap(next_[k]);
        }
    }
}

// The largest eigenvalue of the Jacobian, by three rounds of the power method. Of the differences
// to either side the smaller counts, so that a threshold does not look infinitely steep.
double Equations::fastest_response(const TissueState& state, const std::vector<double>& scales,
                                   const std::function<void(const TissueState&)>& look_at) const {
    constexpr double nudge = 1e-3;
    const std::size_t n = entries_.size();
    TissueState probe = state;
    Columns direction(n);
    const auto rates_at = [&](double distance) {
        for (std::size_t k = 0; k < n; ++k) {
            const std::vector<double>& values = values_of(state, entries_[k]);
            std::vector<double>& nudged = values_of(probe, entries_[k]);
            for (std::size_t i = 0; i < values.size(); ++i) {
                nudged[i] = values[i] + distance * scales[k] * direction[k][i];
            }
        }
        look_at(probe);
        Columns rates(n);
        for (std::size_t k = 0; k < n; ++k) {
            rates[k] = entries_[k].rate.unchecked_column();
            for (std::size_t i = 0; i < rates[k].size() && entries_[k].is_relative; ++i) {
                rates[k][i] *= probe.points.target_area[i];
            }
        }
        return rates;
    };
    for (std::size_t k = 0; k < n; ++k) {
        const Extent extent(state, entries_[k].rate.domain());
        direction[k].resize(extent.size);
        kernels::table().uniforms({0, extent.size}, extent.key,
                                  {k, Purpose::probe, state.steps_lived}, direction[k].data());
        for (double& entry : direction[k]) {
            entry = std::copysign(1.0, entry - 0.5);
        }
    }
    const Columns here = rates_at(0.0);
    double growth = 0.0;
    double before = 0.0;
    for (int round = 0; round < 3 && (round == 0 || growth > 0.0); ++round) {
        const Columns ahead = rates_at(nudge);
        const Columns behind = rates_at(-nudge);
        before = std::exchange(growth, 0.0);
        for (std::size_t k = 0; k < n; ++k) {
            for (std::size_t i = 0; i < here[k].size(); ++i) {
                const double up = ahead[k][i] - here[k][i];
                const double down = here[k][i] - behind[k][i];
                const double slope =
                    (std::abs(up) < std::abs(down) || std::isnan(down) ? up : down) /
                    (nudge * scales[k]);
                direction[k][i] = std::isfinite(slope) ? slope : 0.0;
                growth = std::max(growth, std::abs(direction[k][i]));
            }
        }
        for (std::vector<double>& column : direction) {
            for (double& entry : column) {
                entry = growth > 0.0 ? entry / growth : 0.0;
            }
        }
    }
    return std::sqrt(growth * before);
}

double Equations::longest_step(const TissueState& state,
                               const std::function<void(const TissueState&)>& look_at) const {
    double fastest = 0.0;  // steps per unit of time
    std::vector<double> scales;
    for (const Entry& entry : entries_) {
        const Extent extent(state, entry.rate.domain());
        const std::vector<double>& value = values_of(state, entry);
        const std::vector<double>& rate = entry.rate.column();
        const double size = largest_of(extent, [&](Index i) { return value[i]; });
        const double scale =
            scales.emplace_back(entry.is("polarity") ? 1.0 : std::max(size, least_scale));
        const double speed = largest_of(extent, [&](Index i) {
            return entry.is("target_area") && !entry.is_relative ? rate[i] / value[i] : rate[i];
        });
        const double allowed = entry.is("polarity") ? auto_turn : auto_change * scale;
        fastest = std::max(fastest, speed / (entry.is("target_area") ? auto_growth : allowed));
        if (entry.noise) {
            // Noise that is the same for all adds up exactly in a field, whatever the step.
            const std::vector<double>& noise = entry.noise->column();
            const double kick = largest_of(extent, [&](Index i) {
                return entry.is("target_area") ? noise[i] / value[i] : noise[i] / scale;
            });
            if (entry.is("polarity")) {
                fastest = std::max(fastest, kick * kick / auto_turn);
            } else if (entry.is("target_area") || !entry.noise->is_uniform()) {
                fastest = std::max(
                    fastest, kick * kick / (entry.is("target_area") ? auto_growth : auto_change));
            }
        }
    }
    if (!entries_.empty()) {
        fastest = std::max(fastest, fastest_response(state, scales, look_at) / auto_response);
        look_at(state);
    }
    return 1.0 / fastest;
}

}  // namespace avmcore
