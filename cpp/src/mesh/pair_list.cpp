#include "mesh/pair_list.hpp"

#include <algorithm>

#include "kernels/kernels.hpp"

namespace avmcore {
namespace {

/// How far a periodic box may be strained before the list is rebuilt.
constexpr double most_strain = 0.05;

/// An upper bound on the relative change of any length between two boxes.
double strain_between(const Box& a, const Box& b) {
    return std::sqrt(norm2(a.map_to(b, {1.0, 0.0}) - Vec2{1.0, 0.0}) +
                     norm2(a.map_to(b, {0.0, 1.0}) - Vec2{0.0, 1.0}));
}

}  // namespace

double PairList::reach() const {
    return range_ * (box_.periodic() ? 1.0 + most_strain : 1.0) + skin_;
}

const std::vector<PairList::Pair>& PairList::update(const std::vector<Vec2>& positions,
                                                    const Box& box, const Team& team) {
    const auto n = static_cast<Index>(positions.size());
    const bool strained = !(box == box_);
    if (n > 2 * n_at_rebuild_ || box.periodic() != box_.periodic() ||
        (strained && strain_between(box, box_) > most_strain)) {
        rebuild(positions, box);
        return pairs_;
    }
    if (strained) {
        unstrained_.resize(n);
        team.for_each(n, [&](Index i) { unstrained_[i] = box.map_to(box_, positions[i]); });
    }
    const std::vector<Vec2>& now = strained ? unstrained_ : positions;
    const auto n_before = static_cast<Index>(reference_.size());
    auto displaced =
        team.collect<Index>(std::min(n, n_before), [&](Span span, std::vector<Index>& list) {
            kernels::append_found(list, span, [&](Span block, Index* found) {
                return kernels::table().find_displaced(block, now.data(), reference_.data(),
                                                       0.25 * skin_ * skin_, found);
            });
        });
    for (Index slot = std::min(n, n_before); slot < std::max(n, n_before); ++slot) {
        displaced.push_back(slot);
    }
    if (static_cast<Index>(displaced.size()) > n / 4) {
        rebuild(positions, box);
    } else if (!displaced.empty()) {
        mend(now, displaced);
    }
    return pairs_;
}

void PairList::rebuild(const std::vector<Vec2>& positions, const Box& box) {
    box_ = box;
    reference_ = positions;
    n_at_rebuild_ = static_cast<Index>(positions.size());
    grid_ = PointGrid(box, Bounds(positions), reach(), n_at_rebuild_);
    const double reach2 = reach() * reach();
    pairs_.clear();
    for (Index i = 0; i < n_at_rebuild_; ++i) {
        const auto first = static_cast<std::ptrdiff_t>(pairs_.size());
        grid_.for_each_near(positions[i], [&](Index j) {
            if (norm2(box.delta(positions[i], positions[j])) < reach2) {
                pairs_.emplace_back(i, j);
            }
        });
        std::sort(pairs_.begin() + first, pairs_.end());
        grid_.insert(i, positions[i]);
    }
}

void PairList::mend(const std::vector<Vec2>& positions, const std::vector<Index>& displaced) {
    const auto n = static_cast<Index>(positions.size());
    const auto n_before = static_cast<Index>(reference_.size());
    is_displaced_.resize(std::max(n, n_before), 0);
    for (const Index i : displaced) {
        is_displaced_[i] = 1;
        if (i < n_before) {
            grid_.remove(i, reference_[i]);
        }
    }
    const auto stale = [&](const Pair& pair) {
        return (is_displaced_[pair.first] | is_displaced_[pair.second]) != 0;
    };
    pairs_.erase(std::remove_if(pairs_.begin(), pairs_.end(), stale), pairs_.end());

    const auto kept = static_cast<std::ptrdiff_t>(pairs_.size());
    const double reach2 = reach() * reach();
    reference_.resize(n);
    for (const Index i : displaced) {
        is_displaced_[i] = 0;
        if (i >= n) {
            continue;
        }
        reference_[i] = positions[i];
        grid_.for_each_near(positions[i], [&](Index j) {
            if (norm2(box_.delta(reference_[i], reference_[j])) < reach2) {
                pairs_.emplace_back(std::max(i, j), std::min(i, j));
            }
        });
        grid_.insert(i, positions[i]);
    }
    std::sort(pairs_.begin() + kept, pairs_.end());
    std::inplace_merge(pairs_.begin(), pairs_.begin() + kept, pairs_.end());
}

}  // namespace avmcore
