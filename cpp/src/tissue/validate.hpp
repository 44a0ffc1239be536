#pragma once

#include "avmcore/state.hpp"

namespace avmcore {

// These throw `SimulationError`, naming the first invariant (docs/architecture.md) that fails.

/// Array lengths, labels and indices. Once it has passed, the mesh can be walked safely.
void validate_structure(const TissueState& state);
/// All the rest.
void validate_geometry(const TissueState& state);
/// Only for a table that the core has built.
void validate_junction_table(const TissueState& state);

}  // namespace avmcore
