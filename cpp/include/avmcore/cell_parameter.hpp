#pragma once

#include <map>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

#include "avmcore/formula.hpp"

namespace avmcore {

/// Takes a parameter's value, cell by cell, from the tissue's field of this name.
struct Field {
    std::string name;
};

/// A value for each cell type.
using ByType = std::map<std::string, double>;

/// A parameter that may differ from cell to cell.
using CellParameter = std::variant<double, ByType, Field, Formula>;

/// A value for each of some pairs of types, in either order. Ghosts have the type "boundary".
using ByPair = std::vector<std::tuple<std::string, std::string, double>>;

}  // namespace avmcore
