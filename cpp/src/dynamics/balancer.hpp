#pragma once

#include <memory>
#include <vector>

#include "avmcore/team.hpp"

namespace avmcore {

/// Moves work towards the threads that finish first. Cores differ in kind, and in what else runs on
/// them, and a loop takes as long as its slowest thread.
class Balancer {
public:
    /// The shares of the next step; null for one thread.
    std::shared_ptr<Shares> divide(int threads);
    /// Learns from those shares, once the step is done.
    void record(const Shares& shares);

private:
    std::vector<double> weights_;  ///< their mean is near 1
};

}  // namespace avmcore
