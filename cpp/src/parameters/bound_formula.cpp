#include "parameters/bound_formula.hpp"

#include <algorithm>
#include <utility>

#include "formulas/evaluator.hpp"

namespace avmcore {

std::string describe(const TissueState& tissue, Domain domain, Index i) {
    if (domain == Domain::cells) {
        return tissue.describe(i);
    }
    const auto [lower, higher] = tissue.junctions.ids[i];
    return lower < 0 ? message("a junction of cell ", higher, " at the rim")
                     : message("the junction of cell ", lower, " and cell ", higher);
}

BoundFormula::BoundFormula(std::string name, Formula formula, Domain domain, Range range,
                           std::map<std::string, double> own)
    : name_(std::move(name)),
      formula_(std::move(formula)),
      domain_(domain),
      range_(range),
      own_(std::move(own)) {}

std::string BoundFormula::title() const {
    constexpr std::size_t longest = 300;
    std::string text = formula_.text();
    if (text.size() > longest) {
        text = text.substr(0, text.find_last_of(" ()*+", longest) + 1) + "...";
    }
    return name_ + " \"" + text + "\"";
}

void BoundFormula::bind(Evaluator& evaluator, const TissueState& tissue) {
    try {
        single_ = evaluator.program().compile(formula_, domain_, tissue, own_);
    } catch (const std::invalid_argument& error) {
        reject(title(), ": ", error.what());
    }
    spread_ = evaluator.program().spread(single_, domain_);
    evaluator_ = &evaluator;
}

Evaluator& BoundFormula::evaluator() const {
    if (evaluator_ == nullptr) {
        reject(title(), " has a value only within a simulation");
    }
    return *evaluator_;
}

void BoundFormula::refuse_pressure() const {
    if (evaluator().program()[single_].reads_pressure) {
        reject(title(),
               " cannot read the pressure, which depends on it. Let a field follow the "
               "pressure, as by Rate(\"load\", \"pressure - load\"), and read that");
    }
}

bool BoundFormula::is_uniform() const {
    return evaluator().program()[single_].domain == Domain::time;
}

const std::vector<double>& BoundFormula::unchecked_column() const {
    return evaluator().column(spread_).values;
}

void BoundFormula::fail(double value, const std::string& place) const {
    throw FormulaError(message(title(), " must be ", describe(range_), ", but is ",
                               std::isnan(value) ? "NaN" : message(value), place));
}

double BoundFormula::at(Index i) const {
    const double value = unchecked_column()[i];
    if (!in_range(value, range_)) {
        fail(value,
             domain_ == Domain::time ? "" : " for " + describe(evaluator().tissue(), domain_, i));
    }
    return value;
}

const std::vector<double>& BoundFormula::checked_values(Index instruction) const {
    const Evaluator::Column& found = evaluator().column(instruction);
    if (!in_range(found.least, range_)) {
        const Extent extent(evaluator().tissue(), domain_);
        const std::vector<double>& values = unchecked_column();
        static_cast<void>(
            at(extent.first_to_fail([&](Index i) { return !in_range(values[i], range_); })));
    }
    return found.values;
}

TimeValue::TimeValue(const std::string& term, const std::string& member, double number,
                     const InTime& in_time, Range range)
    : number_(number) {
    if (const auto found = in_time.find(member); found != in_time.end()) {
        formula_.emplace(term + ": " + member, found->second, Domain::time, range);
        Evaluator checks_the_names({});
        BoundFormula(*formula_).bind(checks_the_names, {});
    } else {
        checked(term + ": " + member, number, range);
    }
}

void TimeValue::bind(Evaluator& evaluator, const TissueState& tissue) {
    if (formula_) {
        formula_->bind(evaluator, tissue);
    }
}

void check_members(const std::string& term, const InTime& in_time,
                   const std::vector<std::string>& members) {
    for (const auto& entry : in_time) {
        if (std::find(members.begin(), members.end(), entry.first) == members.end()) {
            reject(term, ": in_time names '", entry.first, "', but takes ", quoted_list(members));
        }
    }
}

}  // namespace avmcore
