#pragma once

#include "avmcore/simulation.hpp"

namespace avmcore {

/// Relaxes the conservative forces by FIRE (Bitzek et al., Phys. Rev. Lett. 97, 170201, 2006), with
/// flips and boundary upkeep on the way.
Minimum minimize_by_fire(TissueState& state, const Dynamics& dynamics, double dt, double tolerance,
                         std::int64_t max_steps, const std::function<bool()>& interrupted);

}  // namespace avmcore
