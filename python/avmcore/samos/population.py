"""SAMoS's `population cell`, as rules of growth, division and death."""

from __future__ import annotations

import math

from .groups import Groups
from .motion import Motion
from .script import Code, call
from .syntax import Command


def population_rules(
    command: Command, groups: Groups, motion: Motion, timestep: float
) -> list[Code]:
    """SAMoS acts every `freq` steps, and counts them as `timestep` each, whatever the integrator's
    dt. Growth and death get the rates that have the same mean effect over those steps."""
    command.only("split_distance", 0.5)
    command.only("move_split", 0.5)
    command.flags(["seed", "rescale_contacts"])  # the latter widens SAMoS's neighbour list
    group, every = groups.named_by(command), command.whole("freq", 100)
    growth = command.number("growth_rate", 0.01) * min(
        command.number("growth_prob", 0.5, least=0), 1.0
    )
    division = command.positive("division_rate", 1.0)
    area = command.number("max_area", 6.0, least=0)
    death = command.number("death_rate", 0.001)
    command.finish()
    if not every:
        command.note("as in SAMoS, freq = 0 turns the population off")
        return []

    interval, dt = every * timestep, motion.dt
    if growth < 0 or death < 0:
        command.note("as in SAMoS, a negative rate has no effect")
    if death * interval >= 1:
        command.refuse("death_rate × freq × timestep is 1 or more, which kills every cell at once")
    if not math.isclose(timestep, dt):
        command.note(f"as in SAMoS, rates go by the timestep {timestep:g}, not by dt = {dt:g}")
    if division * interval > 0.1:
        command.note(
            f"cells divide with the chance 1 - exp(-p), not SAMoS's p = {division * interval:g} "
            "(area - max_area); lower freq to bring the two together"
        )
    if motion.tolerance is not None:
        command.note("cells do not grow, divide or die while fire runs")
    elif (group.members & ~motion.moved & ~groups.is_ghost).any():
        command.note("cells that no integrator moves do not divide")

    def rate(value: float) -> object:
        if not math.isfinite(value):
            command.refuse("its rates are too large")
        return groups.by_group([(group, value)], 0.0)

    rules = []
    if growth > 0:
        rules.append(call("Growth", rate(math.expm1(math.log1p(growth * interval) / every) / dt)))
    rules.append(
        call("Division", rate(division * (timestep / dt)), critical_area=area, every=every)
    )
    if death > 0:
        rules.append(
            call("Death", rate=rate(-math.log1p(-death * interval) / (every * dt)), every=every)
        )
    return rules
