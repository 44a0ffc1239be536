// The names and functions that a formula may use.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "avmcore/formula.hpp"
#include "kernels/kernels.hpp"

namespace avmcore {

/// What the tissue holds for each cell or junction, or can tell from its own points.
enum class Quantity : std::uint8_t {
    area,
    perimeter,
    target_area,
    birth_area,
    age,
    polarity,
    x,
    y,
    vx,
    vy,
    junction_length,
    junction_angle,
    junction_x,
    junction_y,
    junction_on_boundary,
};

/// How a value at the two cells of a junction becomes one.
enum class Pairing : std::uint8_t { sum, mean, difference, product };

struct Function {
    int least_arguments, most_arguments;
    /// One of these two, unless the compiler builds the function from others.
    std::optional<kernels::Operation> operation = {};
    double (*library)(double, double) = nullptr;
};

const std::map<std::string, Function>& functions();
/// The names that are read straight from the tissue.
const std::map<std::string, Quantity>& quantities(Domain domain);
/// All built-in names of a domain.
std::vector<std::string> built_in_names(Domain domain);

/// The word of `known` that is spelt most like `word`.
std::string nearest_word(const std::string& word, const std::vector<std::string>& known);

}  // namespace avmcore
