#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "avmcore/index.hpp"
#include "avmcore/profile.hpp"

namespace avmcore {

/// The indices from `begin` up to `end`.
struct Span {
    Index begin;
    Index end;
};

/// How one step is divided among threads, and how long each worked on it.
struct Shares {
    std::vector<double> cuts;  ///< from 0 to 1; one more than there are threads
    std::vector<double> seconds;
};

/// The threads that share the loops of a step. No result may depend on their number or shares.
class Team {
public:
    Team() = default;
    /// Without `shares` there is one thread. `profile` may be null too.
    Team(std::shared_ptr<Shares> shares, std::shared_ptr<Profile> profile)
        : size_(shares ? static_cast<int>(shares->seconds.size()) : 1),
          shares_(std::move(shares)),
          profile_(std::move(profile)) {}

    [[nodiscard]] int size() const { return size_; }

    /// Which of `n` items fall to a member. Cuts are at whole cache lines and SIMD batches.
    [[nodiscard]] Span span(int member, Index n) const {
        const auto cut = [&](int k) {
            return k == size_ ? n
                              : static_cast<Index>(k == 0 ? 0.0 : n * shares_->cuts[k]) / 16 * 16;
        };
        return {cut(member), cut(member + 1)};
    }

    /// Calls `body(member)` for all members at once.
    template <class Body>
    void run(const Body& body) const {
        call([](const void* held, int member) { (*static_cast<const Body*>(held))(member); },
             &body);
    }

    /// Calls `body(span)` for spans that together cover `n` items.
    template <class Body>
    void share(Index n, const Body& body) const {
        run([&](int member) { body(span(member, n)); });
    }

    /// Calls `body(i)` for each of `n` items.
    template <class Body>
    void for_each(Index n, const Body& body) const {
        share(n, [&](Span items) {
            const Body own = body;  // what a copy holds stays in registers
            for (Index i = items.begin; i < items.end; ++i) {
                own(i);
            }
        });
    }

    /// Joins, in order, the lists that `body(span, list)` fills.
    template <class T, class Body>
    [[nodiscard]] std::vector<T> collect(Index n, const Body& body) const {
        std::vector<std::vector<T>> lists(size_);
        run([&](int member) { body(span(member, n), lists[member]); });
        for (int member = 1; member < size_; ++member) {
            lists[0].insert(lists[0].end(), lists[member].begin(), lists[member].end());
        }
        return std::move(lists[0]);
    }

    /// As `Profile::lap`, if the run is being profiled.
    void lap(Phase phase) const {
        if (profile_) {
            profile_->lap(phase);
        }
    }

private:
    void call(void (*function)(const void*, int), const void* held) const;

    int size_ = 1;
    std::shared_ptr<Shares> shares_;
    std::shared_ptr<Profile> profile_;
};

/// How many threads the CPU affinity and `OMP_NUM_THREADS` allow; 1 in a build without OpenMP.
int available_threads();
/// As `OMP_NUM_THREADS`, for the calling thread alone. Returns the limit that held before.
int limit_threads(int most);

}  // namespace avmcore
