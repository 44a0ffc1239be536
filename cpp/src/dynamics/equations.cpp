#include "dynamics/equations.hpp"

#include <algorithm>
#include <atomic>
#include <limits>

#include "formulas/evaluator.hpp"
#include "mesh/junction_table.hpp"

namespace avmcore {

void check(const Equation& equation) {
    Dynamics dynamics;
    dynamics.equations = {equation};
    const Equations checks_it(dynamics);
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
    for (auto& field : state.junctions.fields) {
        field.second.initial = 0.0;
    }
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
        if (!sound) {
            const Index worst =
                extent.first_to_fail([&](Index i) { return !(next[i] > least && next[i] < most); });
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

}  // namespace avmcore
