#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "avmcore/errors.hpp"
#include "avmcore/formula.hpp"
#include "avmcore/state.hpp"
#include "support/checks.hpp"

namespace avmcore {

/// A formula has a value that its parameter cannot take. Shorter steps would not help.
class FormulaError : public SimulationError {
public:
    using SimulationError::SimulationError;
};

/// "cell 12" or "the junction of cells 3 and 12", for the entry `i` of a column.
std::string describe(const TissueState& tissue, Domain domain, Index i);

/// A formula with the name and the range of its parameter. Its values are those for whatever its
/// evaluator looks at; reading them throws `FormulaError` if one is out of range.
class BoundFormula {
public:
    /// `own` are further names, for this parameter alone.
    BoundFormula(std::string name, Formula formula, Domain domain, Range range,
                 std::map<std::string, double> own = {});

    /// Looks up its names. It must be done anew before each run or query.
    void bind(Evaluator& evaluator, const TissueState& tissue);
    /// After `bind`, for a parameter that the pressure depends on.
    void refuse_pressure() const;

    [[nodiscard]] Domain domain() const { return domain_; }
    /// Whether it is the same for all cells or junctions.
    [[nodiscard]] bool is_uniform() const;
    /// The value, if it is uniform.
    [[nodiscard]] double number() const { return checked_values(single_)[0]; }
    /// By slot or row; zero where there is no cell or junction.
    [[nodiscard]] const std::vector<double>& column() const { return checked_values(spread_); }
    [[nodiscard]] const std::vector<double>& unchecked_column() const;
    /// One entry of the column, whatever the others are.
    [[nodiscard]] double at(Index i) const;

    /// Like `Growth: rate "0.1 * area"`.
    [[nodiscard]] std::string title() const;

private:
    [[nodiscard]] Evaluator& evaluator() const;
    [[nodiscard]] const std::vector<double>& checked_values(Index instruction) const;
    [[noreturn]] void fail(double value, const std::string& place) const;

    std::string name_;
    Formula formula_;
    Domain domain_;
    Range range_;
    std::map<std::string, double> own_;
    Evaluator* evaluator_ = nullptr;
    Index single_ = none;
    Index spread_ = none;
};

/// A plain number of a term, or the formula of `t` that takes its place.
class TimeValue {
public:
    TimeValue(const std::string& term, const std::string& member, double number,
              const InTime& in_time, Range range);

    void bind(Evaluator& evaluator, const TissueState& tissue);
    [[nodiscard]] double operator()() const { return formula_ ? formula_->number() : number_; }
    /// The number, or nothing for a formula.
    [[nodiscard]] std::optional<double> constant() const {
        return formula_ ? std::nullopt : std::optional(number_);
    }

private:
    double number_;
    std::optional<BoundFormula> formula_;
};

/// Throws unless `in_time` names only these members of `term`.
void check_members(const std::string& term, const InTime& in_time,
                   const std::vector<std::string>& members);

/// Binds any number of parameters.
template <class... Parameters>
void bind_all(Evaluator& evaluator, const TissueState& tissue, Parameters&... parameters) {
    (parameters.bind(evaluator, tissue), ...);
}

}  // namespace avmcore
