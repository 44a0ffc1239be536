#include "formulas/program.hpp"

#include <algorithm>
#include <utility>

#include "support/checks.hpp"

namespace avmcore {

/// Looks up the names of one formula, and builds the richer functions from plain ones.
class Program::Compiler {
public:
    Compiler(Program& program, const TissueState& tissue, const Formula& whole,
             const std::map<std::string, double>& own)
        : program_(program), tissue_(tissue), whole_(whole), own_(own) {}

    Index column(const Formula& formula, Domain domain) {
        return program_.add({Kind::column, domain, {compile(formula, domain), none, none}});
    }

    Index compile(const Formula& formula, Domain domain) {
        const std::string& word = formula.word();
        if (formula.kind() == Formula::Kind::number) {
            return number(formula.value());
        }
        if (formula.kind() == Formula::Kind::name) {
            return name(word, domain);
        }
        if (formula.kind() == Formula::Kind::call) {
            return call(word, formula.arguments(), domain);
        }
        require(Domain::cells, domain, "type");
        if (word == "boundary") {
            reject("no cell has the type 'boundary'; for those at the rim, use on_boundary");
        }
        return leaf(Kind::type_is, domain, tissue_.type_code(word, "it"));
    }

private:
    using Kind = Instruction::Kind;
    using Op = kernels::Operation;

    Index leaf(Kind kind, Domain domain, std::int32_t variant = 0, Index input = none) {
        return program_.add({kind, domain, {input, none, none}, variant});
    }

    Index number(double value) {
        return program_.add({Kind::number, Domain::time, {none, none, none}, 0, value});
    }

    Index apply(Op op, Index a, Index b = none, Index c = none) {
        return program_.add({Kind::operation, Domain::time, {a, b, c}, static_cast<int>(op)});
    }

    static void require(Domain needed, Domain domain, const std::string& word) {
        if (domain == needed) {
            return;
        }
        const char* owner = needed == Domain::cells ? "a cell" : "a junction";
        if (domain == Domain::time) {
            reject("'", word, "' belongs to ", owner,
                   ", but this is one number for the whole "
                   "tissue, which may depend on t alone");
        }
        reject(
            "'", word, "' belongs to ", owner,
            needed == Domain::cells
                ? "; for a junction, put it in cell_sum, cell_mean, cell_difference or cell_product"
                : "; for a cell, put it in junction_sum or junction_mean");
    }

    [[nodiscard]] std::vector<std::string> field_names(Domain domain) const {
        std::vector<std::string> names;
        if (domain == Domain::cells) {
            for (const auto& field : tissue_.points.fields) {
                names.push_back(field.first);
            }
        } else if (domain == Domain::junctions) {
            for (const auto& field : tissue_.junctions.fields) {
                names.push_back(field.first);
            }
        }
        return names;
    }

    static bool has(const std::vector<std::string>& names, const std::string& word) {
        return std::find(names.begin(), names.end(), word) != names.end();
    }

    [[noreturn]] void reject_unknown(const std::string& word, Domain domain) const {
        for (const Domain other : {Domain::cells, Domain::junctions}) {
            if (has(built_in_names(other), word) || has(field_names(other), word)) {
                require(other, domain, word);
            }
        }
        std::vector<std::string> known = field_names(domain);
        for (const auto& names : {whole_.constants(), built_in_names(domain)}) {
            known.insert(known.end(), names.begin(), names.end());
        }
        for (const auto& entry : own_) {
            known.push_back(entry.first);
        }
        reject("there is no name '", word, "'; the nearest is '", nearest_word(word, known),
               "'. Set a field before the simulation is made, and give a constant to the Formula");
    }

    Index name(const std::string& word, Domain domain) {
        const bool is_built_in = has(built_in_names(domain), word) || own_.count(word) != 0;
        if (has(field_names(domain), word)) {
            if (is_built_in) {
                reject("'", word, "' is both a built-in name and a field; rename the field");
            }
            return program_.add({Kind::field, domain, {none, none, none}, 0, 0.0, word});
        }
        if (!is_built_in) {
            reject_unknown(word, domain);
        }
        if (word == "pi" || own_.count(word) != 0) {
            return number(word == "pi" ? pi : own_.at(word));
        }
        if (const auto found = quantities(domain).find(word); found != quantities(domain).end()) {
            return quantity(found->second, domain);
        }
        return word == "t" ? leaf(Kind::time, Domain::time) : derived(word);
    }

    Index quantity(Quantity which, Domain domain = Domain::cells) {
        return leaf(Kind::quantity, domain, static_cast<int>(which));
    }

    Index derived(const std::string& word) {
        if (word == "pressure") {
            return leaf(Kind::pressure, Domain::cells);
        }
        if (word == "shape_index") {
            const Index root = apply(Op::sqrt, quantity(Quantity::area));
            return apply(Op::divide, quantity(Quantity::perimeter), root);
        }
        if (word == "speed") {
            const Index vx2 = power(quantity(Quantity::vx), 2);
            return apply(Op::sqrt, apply(Op::add, vx2, power(quantity(Quantity::vy), 2)));
        }
        // With no input, the total counts all sides, and the weight those that face a cell.
        const auto [sides, cells] = parts(leaf(Kind::junction_sum, Domain::cells));
        return word == "n_neighbors" ? sides : apply(Op::less, cells, sides);
    }

    std::pair<Index, Index> parts(Index sum) {
        const Index total = leaf(Kind::part, Domain::cells, 0, sum);
        return {total, leaf(Kind::part, Domain::cells, 1, sum)};
    }

    Index power(Index base, int exponent) {
        if (exponent == 1) {
            return base;
        }
        const Index half = power(base, exponent / 2);
        const Index square = apply(Op::multiply, half, half);
        return exponent % 2 == 0 ? square : apply(Op::multiply, square, base);
    }

    Index sum_over_neighbors(const std::string& word, const Formula& argument) {
        const auto has_part = [&](const char* part) {
            return word.find(part) != std::string::npos;
        };
        const bool of_junctions = has_part("junction");
        const Index values = column(argument, of_junctions ? Domain::junctions : Domain::cells);
        const auto [total, weight] =
            parts(leaf(of_junctions ? Kind::junction_sum : Kind::neighbor_sum, Domain::cells,
                       has_part("weighted") ? 1 : 0, values));
        if (has_part("mean")) {
            const Index mean = apply(Op::divide, total, weight);
            return apply(Op::where, weight, mean, number(0.0));
        }
        return has_part("sum") ? total
                               : apply(Op::subtract, total, apply(Op::multiply, weight, values));
    }

    Index draw(const std::string& word, const std::vector<Index>& in, Domain domain) {
        require(domain == Domain::time ? Domain::cells : domain, domain, word);
        const bool is_uniform = word == "uniform";
        const Index random =
            leaf(is_uniform ? Kind::uniform : Kind::normal, domain, program_.n_draws_++);
        if (in.empty()) {
            return random;
        }
        const Index width = is_uniform ? apply(Op::subtract, in[1], in[0]) : in[1];
        return apply(Op::add, in[0], apply(Op::multiply, width, random));
    }

    Index call(const std::string& word, const std::vector<Formula>& arguments, Domain domain) {
        static const std::map<std::string, Pairing> pairings{
            {"cell_sum", Pairing::sum},
            {"cell_mean", Pairing::mean},
            {"cell_difference", Pairing::difference},
            {"cell_product", Pairing::product}};
        if (const auto found = pairings.find(word); found != pairings.end()) {
            require(Domain::junctions, domain, word);
            return leaf(Kind::pairing, domain, static_cast<int>(found->second),
                        column(arguments[0], Domain::cells));
        }
        for (const char* part : {"neighbor_", "junction_", "laplacian"}) {
            if (word.find(part) != std::string::npos) {
                require(Domain::cells, domain, word);
                return sum_over_neighbors(word, arguments[0]);
            }
        }
        std::vector<Index> in;
        in.reserve(arguments.size());
        for (const Formula& argument : arguments) {
            in.push_back(compile(argument, domain));
        }
        if (word == "uniform" || word == "normal") {
            return draw(word, in, domain);
        }
        if ((word == "sin" || word == "cos" || word == "tan") &&
            program_[in[0]].kind != Kind::number) {
            program_.phases_.push_back(leaf(Kind::column, Domain::time, 0, in[0]));
        }
        return arithmetic(word, in);
    }

    Index arithmetic(const std::string& word, std::vector<Index> in) {
        if (word == "-" && in.size() == 1) {
            return program_[in[0]].kind == Kind::number ? number(-program_[in[0]].number)
                                                        : apply(Op::multiply, number(-1.0), in[0]);
        }
        if (word == "not" || word == "!=") {
            const Index truth = word == "not" ? in[0] : apply(Op::equal, in[0], in[1]);
            return apply(Op::equal, truth, number(0.0));
        }
        if (word == "clip") {
            return apply(Op::min, apply(Op::max, in[0], in[1]), in[2]);
        }
        if (word == "sign") {
            const Index positive = apply(Op::less, number(0.0), in[0]);
            return apply(Op::subtract, positive, apply(Op::less, in[0], number(0.0)));
        }
        if (word == "**" && program_[in[1]].kind == Kind::number) {
            const double exponent = program_[in[1]].number;
            const double size = std::abs(exponent);
            if (size == 0.5 || (size >= 1.0 && size <= 32.0 && size == std::floor(size))) {
                const Index result =
                    size == 0.5 ? apply(Op::sqrt, in[0]) : power(in[0], static_cast<int>(size));
                return exponent > 0.0 ? result : apply(Op::divide, number(1.0), result);
            }
        }
        if (word[0] == '>') {
            std::swap(in[0], in[1]);
        }
        const std::optional<Op> operation = functions().at(word).operation;
        if (!operation) {
            return program_.add(
                {Kind::library, Domain::time, {in[0], in.back(), none}, 0, 0.0, word});
        }
        if (in.size() == 1 || operation == Op::where) {
            in.resize(3, none);
            return apply(*operation, in[0], in[1], in[2]);
        }
        Index result = in[0];
        for (std::size_t k = 1; k < in.size(); ++k) {
            result = apply(*operation, result, in[k]);
        }
        return result;
    }

    Program& program_;
    const TissueState& tissue_;
    const Formula& whole_;
    const std::map<std::string, double>& own_;
};

Index Program::add(Instruction instruction) {
    instruction.reads_pressure = instruction.kind == Instruction::Kind::pressure;
    for (const Index input : instruction.inputs) {
        if (input != none) {
            const Instruction& earlier = instructions_[input];
            instruction.reads_pressure = instruction.reads_pressure || earlier.reads_pressure;
            instruction.domain =
                instruction.domain == Domain::time ? earlier.domain : instruction.domain;
        }
    }
    const auto [entry, is_new] = known_.emplace(
        Key(instruction.kind, instruction.domain, instruction.inputs, instruction.variant,
            instruction.number, std::signbit(instruction.number), instruction.word),
        size());
    if (is_new) {
        instructions_.push_back(std::move(instruction));
    }
    return entry->second;
}

Index Program::compile(const Formula& formula, Domain domain, const TissueState& tissue,
                       const std::map<std::string, double>& own) {
    const Index result = Compiler(*this, tissue, formula, own).compile(formula, domain);
    return add({Instruction::Kind::column, Domain::time, {result, none, none}});
}

Index Program::spread(Index column, Domain domain) {
    return add({Instruction::Kind::column, domain, instructions_[column].inputs});
}

}  // namespace avmcore
