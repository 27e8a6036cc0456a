"""Cuts that stop the relaxation from running half a furnace against the compressor or the C2 splitter.

Furnace f sends at most u[m, f] through a limit C while it runs on feed m (y[m, f] = 1). So the spare capacity
s keeps

    s >= 0   and   s + sum(u[m, f] y[m, f]) >= C.

A mix of columns keeps both with no spare capacity at all, by spreading each decoke thinly over many days. The
cuts are the flow cover and the mixed-integer roundings of that set, each as s + sum(a[m, f] y[m, f]) >= b.
"""

from collections.abc import Iterator

import numpy as np

from gdp_furnaces.solvers.nlp.program import Mask, Vector


def capacity_cuts(most: Vector, able: Mask, limit: Vector) -> Iterator[tuple[Vector, Vector]]:
    """Yield a by feed, furnace and step, and b by step.

    `most` is u, and is 0 where a furnace cannot take a feed. `able` says in which steps a furnace can run.
    """
    u = most[..., np.newaxis] * able
    largest = u.max(axis=0)
    excess = (largest.sum(axis=0) - limit).clip(0)  # the limit may be infinite
    binds = excess > 0
    cover = (largest - excess).clip(0) * binds
    if cover.any():
        yield np.broadcast_to(cover, u.shape), cover.sum(axis=0)
    # With like furnaces, a rounding is the flow cover again wherever that cuts anything.
    smallest = most[most > 0].min(initial=np.inf)
    alike = most.max() < 1.01 * smallest
    for divisor in sorted({*most.max(axis=1), *([] if alike else [smallest])} - {0.0}):
        wholes, rest = np.divmod(np.where(binds, limit, 0.0), divisor)
        needed = binds & ~(alike & cover.any(axis=0))
        if needed.any():
            weights = rest * (u // divisor) + np.minimum(u % divisor, rest)
            yield weights * needed, rest * (wholes + 1) * needed
