#pragma once

#include <optional>
#include <string>
#include <vector>

#include "avmcore/simulation.hpp"
#include "parameters/bound_formula.hpp"
#include "support/random.hpp"

namespace avmcore {

/// The rate equations of a simulation, and its growth by formulas, as a part of the integrator.
class Equations {
public:
    /// A right-hand side for each equation, by slot or row.
    using Columns = std::vector<std::vector<double>>;

    explicit Equations(const Dynamics& dynamics);

    /// Makes the junction fields that are missing, and says what new junctions start with.
    void provide_fields(TissueState& state) const;
    void bind(Evaluator& evaluator, const TissueState& state);

    /// For Heun's scheme: takes the right-hand sides for what the evaluator looks at.
    void take_rates(Columns& rates) const;
    /// Likewise the strengths of the noise, which all stages of a step share.
    void take_noise();
    /// Heun's mean of the rates before and after a trial step. A junction that the trial has lost
    /// keeps its first.
    void average(Columns& rates, const Columns& trial_rates, const TissueState& state,
                 const TissueState& trial) const;

    /// Finds the values after a step, and adds to the `polarity` that the motion has found. Without
    /// `rates` it takes those of the present. Throws `FormulaError` if one is out of range.
    void advance(TissueState& state, const Columns& rates, double dt, const Stream& noise,
                 std::vector<double>& polarity);
    /// Swaps those values with the tissue's.
    void exchange(TissueState& state);

    /// Moves the values of `probe`, a copy of the tissue, on by their present rates.
    void drift(TissueState& probe, double dt) const;
    /// The longest step in which no value changes by much, at the present rates.
    [[nodiscard]] double step_for_changes(const TissueState& state) const;
    /// The longest step that keeps them accurate. `look_at(tissue)` must point the evaluator at it.
    double longest_step(const TissueState& state,
                        const std::function<void(const TissueState&)>& look_at) const;

private:
    struct Entry {
        std::string name;
        BoundFormula rate;
        std::optional<BoundFormula> noise = {};
        double initial = 0.0;
        bool is_relative = false;  ///< the rate is per unit of the value, as for `Growth`
        std::vector<double> strength = {};

        [[nodiscard]] bool is(const char* built_in) const {
            return rate.domain() == Domain::cells && name == built_in;
        }
    };

    template <class State>
    static auto& values_of(State& state, const Entry& entry) {
        if (entry.rate.domain() == Domain::junctions) {
            return state.junctions.fields.at(entry.name).values;
        }
        if (entry.is("polarity") || entry.is("target_area")) {
            return entry.is("polarity") ? state.points.polarity : state.points.target_area;
        }
        return state.points.fields.at(entry.name);
    }

    /// What a change of its values is measured against.
    static double scale_of(const TissueState& state, const Entry& entry);
    [[nodiscard]] bool follows_another(std::size_t k) const;
    double fastest_response(const TissueState& state, const std::vector<double>& scales,
                            const std::function<void(const TissueState&)>& look_at) const;

    std::vector<Entry> entries_;  ///< those of one value stand together
    Columns next_;
};

}  // namespace avmcore
