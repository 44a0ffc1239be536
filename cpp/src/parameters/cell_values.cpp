#include "parameters/cell_values.hpp"

#include <utility>

#include "formulas/evaluator.hpp"

namespace avmcore {

CellValues::CellValues(std::string name, CellParameter parameter, Range range,
                       std::optional<double> ghost_default)
    : name_(std::move(name)),
      parameter_(std::move(parameter)),
      range_(range),
      ghost_default_(ghost_default),
      ghost_(ghost_default.value_or(0.0)) {
    if (const auto* number = std::get_if<double>(&parameter_)) {
        checked(name_, *number, range_);
        ghost_ = ghost_default_ ? *number : 0.0;
    } else if (const auto* by_type = std::get_if<ByType>(&parameter_)) {
        for (const auto& [type, value] : *by_type) {
            checked(name_ + " of the type '" + type + "'", value, range_);
            if (type == "boundary" && !ghost_default_) {
                reject(name_, " names the type 'boundary', but applies to cells only");
            }
            ghost_ = type == "boundary" ? value : ghost_;
        }
    } else if (const auto* formula = std::get_if<Formula>(&parameter_)) {
        formula_.emplace(name_, *formula, Domain::cells, range_);
    }
}

void CellValues::bind(Evaluator& evaluator, const TissueState& tissue) {
    if (const auto* field = std::get_if<Field>(&parameter_)) {
        formula_.reset();
        if (evaluator.changing_fields().count(field->name) != 0 &&
            tissue.points.fields.count(field->name) != 0) {
            formula_.emplace(name_, Formula::name(field->name), Domain::cells, range_);
        }
    }
    if (formula_) {
        formula_->bind(evaluator, tissue);
    }
}

void CellValues::prepare(const TissueState& tissue) {
    if (const auto* by_type = std::get_if<ByType>(&parameter_)) {
        by_type_.assign(tissue.type_names.size(), 0.0);
        for (const auto& [type, value] : *by_type) {
            by_type_[tissue.type_code(type, name_)] = value;
        }
        const std::vector<bool> used = tissue.types_in_use();
        for (std::size_t code = ghost_type + 1; code < used.size(); ++code) {
            if (used[code] && by_type->count(tissue.type_names[code]) == 0) {
                reject(name_, " has no value for the type '", tissue.type_names[code],
                       "', which this tissue has");
            }
        }
    } else if (const auto* field = std::get_if<Field>(&parameter_)) {
        const auto found = tissue.points.fields.find(field->name);
        if (found == tissue.points.fields.end()) {
            reject(name_, " names the field '", field->name,
                   "', but this tissue has no such field; set it first");
        }
        for (Index slot = 0; slot < tissue.points.size() && !formula_; ++slot) {
            if (tissue.points.is_cell(slot) && !in_range(found->second[slot], range_)) {
                checked(message(name_, " of ", tissue.describe(slot), ", from the field '",
                                field->name, "',"),
                        found->second[slot], range_);
            }
        }
    }
}

kernels::Values CellValues::view(const TissueState& tissue) const {
    kernels::Values values;
    values.ghost = ghost_;
    if (const auto* number = std::get_if<double>(&parameter_)) {
        values.uniform = *number;
    } else if (const auto* field = std::get_if<Field>(&parameter_); field != nullptr && !formula_) {
        values.by_slot = tissue.points.fields.at(field->name).data();
    } else if (formula_ && formula_->is_uniform()) {
        values.uniform = formula_->number();
        values.ghost = ghost_default_ ? values.uniform : 0.0;
    } else if (formula_) {
        values.by_slot = formula_->column().data();
    } else {
        values.by_type = by_type_.data();
    }
    return values;
}

bool CellValues::is_zero() const {
    const auto* number = std::get_if<double>(&parameter_);
    return number != nullptr && *number == 0.0;
}

}  // namespace avmcore
