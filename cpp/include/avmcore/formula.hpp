// Expressions over cells, junctions and time. The names and functions are in docs/formulas.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace avmcore {

/// An expression tree, which never changes. Functions are checked here, and names when a simulation
/// is made.
class Formula {
public:
    enum class Kind : std::uint8_t { number, name, type_is, call };

    static constexpr std::size_t most_depth = 200;
    static constexpr std::size_t most_size = 2000;  ///< numbers, names and calls together

    static Formula number(double value);
    static Formula name(std::string name);
    /// 1 for the cells of this type, else 0.
    static Formula type_is(std::string type);
    /// Operators are functions too, spelt as in Python: "+", "**", "<=", "and", "not" and so on.
    static Formula call(std::string function, std::vector<Formula> arguments);

    /// The same, but messages quote `text`, and may suggest `constants` for an unknown name.
    [[nodiscard]] Formula written_as(std::string text, std::vector<std::string> constants) const;

    [[nodiscard]] Kind kind() const { return node_->kind; }
    [[nodiscard]] double value() const { return node_->value; }
    /// The name, the type or the function.
    [[nodiscard]] const std::string& word() const { return node_->word; }
    [[nodiscard]] const std::vector<Formula>& arguments() const { return node_->arguments; }
    [[nodiscard]] const std::vector<std::string>& constants() const { return node_->constants; }
    [[nodiscard]] std::string text() const;

private:
    struct Node {
        Kind kind;
        double value = 0.0;
        std::string word = {};
        std::vector<Formula> arguments = {};
        std::size_t depth = 1;
        std::size_t size = 1;
        std::string text = {};
        std::vector<std::string> constants = {};
    };

    explicit Formula(Node node) : node_(std::make_shared<const Node>(std::move(node))) {}

    std::shared_ptr<const Node> node_;
};

/// A formula or a number, on either side of an operator.
struct Operand {
    Formula formula;

    Operand(Formula given) : formula(std::move(given)) {}
    Operand(double value) : formula(Formula::number(value)) {}
};

Formula operator-(const Formula& a);
Formula operator+(const Operand& a, const Operand& b);
Formula operator-(const Operand& a, const Operand& b);
Formula operator*(const Operand& a, const Operand& b);
Formula operator/(const Operand& a, const Operand& b);
Formula operator<(const Operand& a, const Operand& b);
Formula operator>(const Operand& a, const Operand& b);

/// What a formula has a value for.
enum class Domain : std::uint8_t { time, cells, junctions };

/// Formulas of `t` that take the place of a term's plain numbers, by the members' names.
using InTime = std::map<std::string, Formula>;

/// Evaluates the formulas of one simulation. Only the built-in terms use it.
class Evaluator;

}  // namespace avmcore
