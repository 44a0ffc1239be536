#include "avmcore/formula.hpp"

#include <algorithm>
#include <cctype>
#include <utility>

#include "formulas/vocabulary.hpp"
#include "support/checks.hpp"

namespace avmcore {
namespace {

bool is_operator(const std::string& word) {
    return word == "and" || word == "or" || std::isalpha(static_cast<unsigned char>(word[0])) == 0;
}

void check_call(const std::string& word, int n_arguments) {
    const auto found = functions().find(word);
    if (found == functions().end()) {
        std::vector<std::string> known;
        for (const auto& function : functions()) {
            if (!is_operator(function.first)) {
                known.push_back(function.first);
            }
        }
        reject("there is no function '", word, "'; the nearest is '", nearest_word(word, known),
               "'");
    }
    const int least = found->second.least_arguments;
    const int most = found->second.most_arguments;
    if (least == 0 && n_arguments != 0 && n_arguments != most) {
        reject(word, " takes no arguments or ", most, ", but is given ", n_arguments);
    }
    if (n_arguments < least || n_arguments > most) {
        reject(word, " takes ", least, least < most ? message(" to ", most) : "",
               most == 1 ? " argument" : " arguments", ", but is given ", n_arguments);
    }
}

}  // namespace

Formula Formula::number(double value) {
    if (std::isnan(value)) {
        reject("a number in a formula is NaN");
    }
    return Formula({Kind::number, value});
}

Formula Formula::name(std::string name) { return Formula({Kind::name, 0.0, std::move(name)}); }

Formula Formula::type_is(std::string type) {
    return Formula({Kind::type_is, 0.0, std::move(type)});
}

Formula Formula::call(std::string function, std::vector<Formula> arguments) {
    check_call(function, static_cast<int>(std::min(arguments.size(), most_size)));
    Node node{Kind::call, 0.0, std::move(function), std::move(arguments)};
    for (const Formula& argument : node.arguments) {
        node.depth = std::max(node.depth, argument.node_->depth + 1);
        node.size += argument.node_->size;
    }
    if (node.depth > most_depth) {
        reject("operations are nested beyond the limit of ", most_depth);
    }
    if (node.size > most_size) {
        reject("there are more numbers, names and operations than the limit of ", most_size);
    }
    return Formula(std::move(node));
}

Formula Formula::written_as(std::string text, std::vector<std::string> constants) const {
    Node node = *node_;
    node.text = std::move(text);
    node.constants = std::move(constants);
    return Formula(std::move(node));
}

std::string Formula::text() const {
    if (!node_->text.empty() || kind() == Kind::name) {
        return node_->text.empty() ? word() : node_->text;
    }
    if (kind() != Kind::call) {
        return kind() == Kind::number ? message(value()) : "(type == '" + word() + "')";
    }
    const bool is_infix = is_operator(word()) && arguments().size() > 1;
    std::string list;
    for (const Formula& argument : arguments()) {
        if (!list.empty()) {
            list += is_infix ? " " + word() + " " : ", ";
        }
        list += argument.text();
    }
    return (is_infix ? "" : word()) + "(" + list + ")";
}

Formula operator-(const Formula& a) { return Formula::call("-", {a}); }
Formula operator+(const Operand& a, const Operand& b) {
    return Formula::call("+", {a.formula, b.formula});
}
Formula operator-(const Operand& a, const Operand& b) {
    return Formula::call("-", {a.formula, b.formula});
}
Formula operator*(const Operand& a, const Operand& b) {
    return Formula::call("*", {a.formula, b.formula});
}
Formula operator/(const Operand& a, const Operand& b) {
    return Formula::call("/", {a.formula, b.formula});
}
Formula operator<(const Operand& a, const Operand& b) {
    return Formula::call("<", {a.formula, b.formula});
}
Formula operator>(const Operand& a, const Operand& b) {
    return Formula::call(">", {a.formula, b.formula});
}

}  // namespace avmcore
