// Hysteresis for fusing and parting.
//
// Cells lose their junction at a shorter distance than that at which their lines touch, so distance
// alone would make them flicker. Instead, a fresh change protects its surroundings until its two
// cells have either gone through with it or turned back.
#pragma once

#include "avmcore/state.hpp"

namespace avmcore {

/// Between the centres of facing cells, in cell sizes. Neighbours are about 1.07 apart.
inline constexpr double fusing_distance = 2.6;

/// The root of the area, averaged over two cells.
double cell_size_at(const TissueState& state, Index a, Index b);

void remember_change(TissueState& state, Index a, Index b, RecentChange::After after);
/// Follows the cells, and forgets the changes that are through or undone. `necks` are the places of
/// the necks without a junction; a fusion is through when none is left near it.
void follow_recent_changes(TissueState& state, const std::vector<Vec2>& necks);
/// Whether a place is near a recent change of this kind.
bool has_just_changed(const TissueState& state, Vec2 place, RecentChange::After after);

/// Halfway between two slots.
Vec2 midpoint(const TissueState& state, Index a, Index b);

}  // namespace avmcore
