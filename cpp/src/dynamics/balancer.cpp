#include "dynamics/balancer.hpp"

#include <algorithm>
#include <numeric>

namespace avmcore {

std::shared_ptr<Shares> Balancer::divide(int threads) {
    if (threads == 1) {
        return nullptr;
    }
    if (static_cast<int>(weights_.size()) != threads) {
        weights_.assign(threads, 1.0);
    }
    auto shares = std::make_shared<Shares>(Shares{{0.0}, std::vector<double>(threads, 0.0)});
    const double total = std::accumulate(weights_.begin(), weights_.end(), 0.0);
    for (double& weight : weights_) {
        shares->cuts.push_back(std::min(1.0, shares->cuts.back() + weight / total));
        weight *= threads / total;
    }
    return shares;
}

void Balancer::record(const Shares& shares) {
    constexpr double gain = 0.2;  // a single hiccup must not move the cuts far
    const double total = std::accumulate(shares.seconds.begin(), shares.seconds.end(), 0.0);
    for (std::size_t k = 0; k < weights_.size() && total > 0.0; ++k) {
        const double excess =
            shares.seconds[k] * static_cast<double>(weights_.size()) / total - 1.0;
        weights_[k] = std::max(0.25, weights_[k] * (1.0 - gain * std::clamp(excess, -0.3, 0.3)));
    }
}

}  // namespace avmcore
