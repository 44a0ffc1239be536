#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "avmcore/cell_parameter.hpp"
#include "avmcore/state.hpp"
#include "support/checks.hpp"

namespace avmcore {

/// A `ByPair` parameter with a name and a range, looked up in a tissue.
class PairValues {
public:
    PairValues(std::string name, const ByPair& entries, Range range) : name_(std::move(name)) {
        for (const auto& [a, b, value] : entries) {
            const std::string entry_name = message(name_, " of ('", a, "', '", b, "')");
            const auto [entry, added] =
                by_name_.emplace(std::minmax(a, b), checked(entry_name, value, range));
            if (!added && entry->second != value) {
                reject(entry_name, " is given twice, as ", entry->second, " and ", value,
                       "; the order of the types does not matter");
            }
            largest_ = std::max(largest_, value);
        }
    }

    /// For a tension.
    void refuse_ghost_pair() const {
        if (by_name_.count({"boundary", "boundary"}) != 0) {
            reject(name_,
                   " has no meaning between ghosts, which share no junction; use BoundaryTension");
        }
    }

    [[nodiscard]] bool empty() const { return by_name_.empty(); }
    /// The largest value, or zero.
    [[nodiscard]] double largest() const { return largest_; }

    void prepare(const TissueState& tissue) {
        n_types_ = empty() ? 0 : tissue.type_names.size();
        table_.assign(n_types_ * n_types_, std::nullopt);
        for (const auto& [names, value] : by_name_) {
            const std::size_t a = tissue.type_code(names.first, name_);
            const std::size_t b = tissue.type_code(names.second, name_);
            table_[a * n_types_ + b] = table_[b * n_types_ + a] = value;
        }
    }

    /// The value for two type codes, if one was given. Valid after `prepare`.
    [[nodiscard]] std::optional<double> operator()(std::size_t a, std::size_t b) const {
        return empty() ? std::nullopt : table_[a * n_types_ + b];
    }

private:
    std::string name_;
    std::map<std::pair<std::string, std::string>, double> by_name_;
    double largest_ = 0.0;
    std::size_t n_types_ = 0;
    std::vector<std::optional<double>> table_;
};

}  // namespace avmcore
