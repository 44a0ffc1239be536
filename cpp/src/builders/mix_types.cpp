#include <algorithm>

#include "avmcore/builders.hpp"
#include "support/checks.hpp"
#include "support/random.hpp"

namespace avmcore {

std::vector<std::string> mix_types(std::int64_t n,
                                   const std::vector<std::pair<std::string, double>>& shares,
                                   std::uint64_t seed) {
    double total = 0.0;
    for (const auto& [name, share] : shares) {
        total += checked("types: the fraction of '" + name + "'", share, Range::non_negative);
    }
    if (std::abs(total - 1.0) > 1e-6) {
        reject("types: the fractions must add up to 1, but add up to ", total);
    }
    std::vector<std::string> names;
    double so_far = 0.0;
    for (const auto& [name, share] : shares) {
        so_far += share;
        names.resize(std::llround(so_far / total * static_cast<double>(n)), name);
    }
    for (std::int64_t i = n - 1; i > 0; --i) {
        const double pick =
            uniform({seed, Purpose::type_assignment, 0}, i) * static_cast<double>(i + 1);
        std::swap(names[i], names[static_cast<std::size_t>(pick)]);
    }
    return names;
}

}  // namespace avmcore
