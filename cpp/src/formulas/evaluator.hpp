#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "formulas/program.hpp"

namespace avmcore {

/// Runs a program on a tissue, a block of cells or junctions at a time. Each column is found when
/// it is first asked for, and kept until the next `look_at`.
class Evaluator {
public:
    /// Fills in each cell's pressure, by slot.
    using Pressure = std::function<void(const TissueState&, std::vector<double>&)>;

    explicit Evaluator(Pressure pressure) : pressure_(std::move(pressure)) {}

    /// Forgets all formulas.
    void clear();
    Program& program() { return program_; }

    /// The fields of cells that change during a run. A parameter that reads one is checked as a
    /// formula is.
    std::set<std::string>& changing_fields() { return changing_fields_; }

    /// Makes the tissue's junction table a need of this program, whatever its formulas read.
    void require_junctions() { requires_junctions_ = true; }
    /// Whether the tissue must keep its junction table.
    [[nodiscard]] bool needs_junctions() const;

    /// The tissue must not change until the next call. `draws` addresses the random numbers.
    void look_at(const TissueState& tissue, double time, const Stream& draws);
    [[nodiscard]] const TissueState& tissue() const { return *tissue_; }

    struct Column {
        std::vector<double> values;  ///< by slot or row, or one for the domain of time
        double least = 0.0;          ///< of those of cells or junctions; NaN unless all are finite
    };
    const Column& column(Index instruction);

    /// The most by which one of the program's phases differs in `later`, the same points `dt` on.
    /// It ends as after `look_at`.
    double largest_phase_change(const TissueState& later, double dt);

private:
    struct Result : Column {
        std::vector<Vec2> sums;    ///< (total, weight)
        std::vector<Index> steps;  ///< the instructions that a column is made by, in order
        std::int64_t look = -1;    ///< at which it was found
    };

    const Result& find(Index instruction);
    void list_steps(Index instruction, std::vector<Index>& steps) const;
    void find_column(const Instruction& instruction, Result& result);
    void find_sums(const Instruction& instruction, Result& result);
    const std::vector<double>& half_lengths();
    /// The values of one instruction in a block. They are put in `out` unless they exist already.
    const double* run(Index instruction, Span block, const std::array<const double*, 3>& in,
                      double* out) const;
    void read(Quantity quantity, Span block, double* out) const;

    Program program_;
    Pressure pressure_;
    std::set<std::string> changing_fields_;
    bool requires_junctions_ = false;
    const TissueState* tissue_ = nullptr;
    double time_ = 0.0;
    Stream draws_{};
    std::int64_t look_ = 0;
    std::vector<Result> results_;  ///< by instruction
    Result half_lengths_;
    std::vector<Vec2> terms_;
};

/// How many values a column of this domain has, and which of them mean something.
struct Extent {
    Index size = 1;
    const std::int32_t* marker = nullptr;  ///< `absent` where there is no cell or junction
    std::int32_t absent = 0;
    const Id* key = nullptr;  ///< for random numbers

    Extent(const TissueState& tissue, Domain domain);
    [[nodiscard]] bool has(Index i) const { return marker[i] != absent; }

    /// Of the entries that `fail(i)`, the one with the lowest key, or `none`. Which one an error
    /// names must not depend on the order of the slots or rows.
    template <class Fails>
    [[nodiscard]] Index first_to_fail(Fails fail) const {
        Index first = none;
        for (Index i = 0; i < size; ++i) {
            if (has(i) && fail(i) && (first == none || key[i] < key[first])) {
                first = i;
            }
        }
        return first;
    }
};

}  // namespace avmcore
