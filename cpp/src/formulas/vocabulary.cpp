#include "formulas/vocabulary.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>

namespace avmcore {
namespace {

/// With the sign of the divisor, as in Python.
double modulo(double a, double b) {
    const double rest = std::fmod(a, b);
    return rest != 0.0 && (rest < 0.0) != (b < 0.0) ? rest + b : rest;
}

/// The letters to add, drop, change or swap, whatever their case.
std::size_t edit_distance(const std::string& a, const std::string& b) {
    const auto same = [&](std::size_t i, std::size_t j) {
        return std::tolower(static_cast<unsigned char>(a[i - 1])) ==
               std::tolower(static_cast<unsigned char>(b[j - 1]));
    };
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> last = row;
    for (std::size_t i = 1; i <= a.size(); ++i) {
        const std::vector<std::size_t> before_last = std::exchange(last, row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (same(i, j) ? 0 : 1)});
            if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
                row[j] = std::min(row[j], before_last[j - 2] + 1);
            }
        }
    }
    return row.back();
}

}  // namespace

const std::map<std::string, Function>& functions() {
    using Op = kernels::Operation;
    constexpr int many = 100;
    static const std::map<std::string, Function> all{
        {"+", {2, 2, Op::add}},
        {"-", {1, 2, Op::subtract}},
        {"*", {2, 2, Op::multiply}},
        {"/", {2, 2, Op::divide}},
        {"<", {2, 2, Op::less}},
        {"<=", {2, 2, Op::at_most}},
        {">", {2, 2, Op::less}},
        {">=", {2, 2, Op::at_most}},
        {"==", {2, 2, Op::equal}},
        {"!=", {2, 2}},
        {"and", {2, many, Op::both}},
        {"or", {2, many, Op::either}},
        {"not", {1, 1}},
        {"where", {3, 3, Op::where}},
        {"min", {2, many, Op::min}},
        {"max", {2, many, Op::max}},
        {"clip", {3, 3}},
        {"abs", {1, 1, Op::abs}},
        {"sign", {1, 1}},
        {"sqrt", {1, 1, Op::sqrt}},
        {"exp", {1, 1, Op::exp}},
        {"log", {1, 1, Op::log}},
        {"sin", {1, 1, Op::sin}},
        {"cos", {1, 1, Op::cos}},
        {"**", {2, 2, {}, [](double a, double b) { return std::pow(a, b); }}},
        {"%", {2, 2, {}, modulo}},
        {"//", {2, 2, {}, [](double a, double b) { return std::round((a - modulo(a, b)) / b); }}},
        {"hypot", {2, 2, {}, [](double a, double b) { return std::hypot(a, b); }}},
        {"atan2", {2, 2, {}, [](double a, double b) { return std::atan2(a, b); }}},
        {"tan", {1, 1, {}, [](double a, double) { return std::tan(a); }}},
        {"asin", {1, 1, {}, [](double a, double) { return std::asin(a); }}},
        {"acos", {1, 1, {}, [](double a, double) { return std::acos(a); }}},
        {"atan", {1, 1, {}, [](double a, double) { return std::atan(a); }}},
        {"sinh", {1, 1, {}, [](double a, double) { return std::sinh(a); }}},
        {"cosh", {1, 1, {}, [](double a, double) { return std::cosh(a); }}},
        {"tanh", {1, 1, {}, [](double a, double) { return std::tanh(a); }}},
        {"erf", {1, 1, {}, [](double a, double) { return std::erf(a); }}},
        {"expm1", {1, 1, {}, [](double a, double) { return std::expm1(a); }}},
        {"log1p", {1, 1, {}, [](double a, double) { return std::log1p(a); }}},
        {"log2", {1, 1, {}, [](double a, double) { return std::log2(a); }}},
        {"log10", {1, 1, {}, [](double a, double) { return std::log10(a); }}},
        {"floor", {1, 1, {}, [](double a, double) { return std::floor(a); }}},
        {"ceil", {1, 1, {}, [](double a, double) { return std::ceil(a); }}},
        {"round", {1, 1, {}, [](double a, double) { return std::nearbyint(a); }}},
        {"uniform", {0, 2}},
        {"normal", {0, 2}},
        {"neighbor_sum", {1, 1}},
        {"neighbor_mean", {1, 1}},
        {"laplacian", {1, 1}},
        {"weighted_neighbor_sum", {1, 1}},
        {"weighted_neighbor_mean", {1, 1}},
        {"weighted_laplacian", {1, 1}},
        {"junction_sum", {1, 1}},
        {"junction_mean", {1, 1}},
        {"cell_sum", {1, 1}},
        {"cell_mean", {1, 1}},
        {"cell_difference", {1, 1}},
        {"cell_product", {1, 1}},
    };
    return all;
}

const std::map<std::string, Quantity>& quantities(Domain domain) {
    static const std::map<std::string, Quantity> of_time;
    static const std::map<std::string, Quantity> of_cells{
        {"area", Quantity::area},
        {"perimeter", Quantity::perimeter},
        {"target_area", Quantity::target_area},
        {"birth_area", Quantity::birth_area},
        {"age", Quantity::age},
        {"polarity", Quantity::polarity},
        {"x", Quantity::x},
        {"y", Quantity::y},
        {"vx", Quantity::vx},
        {"vy", Quantity::vy},
    };
    static const std::map<std::string, Quantity> of_junctions{
        {"length", Quantity::junction_length},
        {"angle", Quantity::junction_angle},
        {"x", Quantity::junction_x},
        {"y", Quantity::junction_y},
        {"on_boundary", Quantity::junction_on_boundary},
    };
    if (domain == Domain::time) {
        return of_time;
    }
    return domain == Domain::cells ? of_cells : of_junctions;
}

std::vector<std::string> built_in_names(Domain domain) {
    std::vector<std::string> names{"t", "pi"};
    for (const auto& quantity : quantities(domain)) {
        names.push_back(quantity.first);
    }
    if (domain == Domain::cells) {
        names.insert(names.end(),
                     {"shape_index", "speed", "pressure", "n_neighbors", "on_boundary"});
    }
    return names;
}

std::string nearest_word(const std::string& word, const std::vector<std::string>& known) {
    const std::string start = word.substr(0, 100);
    const auto cost = [&](const std::string& other) {
        // Of two that are as far off, the longer has more in common.
        return static_cast<double>(edit_distance(start, other.substr(0, 100))) /
               static_cast<double>(std::max(start.size(), other.size()));
    };
    return *std::min_element(known.begin(), known.end(),
                             [&](const auto& a, const auto& b) { return cost(a) < cost(b); });
}

}  // namespace avmcore
