#pragma once

#include "avmcore/state.hpp"

namespace avmcore {

/// Throws `SimulationError`, naming the first invariant (docs/architecture.md) that does not hold.
void validate(const TissueState& state);

}  // namespace avmcore
