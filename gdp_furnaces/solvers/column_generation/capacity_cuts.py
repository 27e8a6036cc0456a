"""Cuts that stop the relaxation from running half a furnace against the compressor or the C2 splitter.

Furnace f sends at most u[f] through a limit C while it runs (y[f] = 1), so the spare capacity s keeps

    s >= 0   and   s + sum(u[f] y[f]) >= C.

A mix of columns keeps both with no spare capacity at all, by spreading each decoke thinly over many days. The
cuts are the flow cover and the mixed-integer roundings of that set, each as s + sum(a[f] y[f]) >= b.
"""

from collections.abc import Iterator

import numpy as np

from gdp_furnaces.solvers.nlp.program import Mask, Vector


def capacity_cuts(most: Vector, able: Mask, limit: Vector) -> Iterator[tuple[Vector, Vector]]:
    """Yield a by furnace and step, and b by step. `most` is u, and `able` says when a furnace can run."""
    u = most[:, np.newaxis] * able
    excess = (u.sum(axis=0) - limit).clip(0)  # the limit may be infinite
    binds = excess > 0
    cover = (u - excess).clip(0) * binds
    if cover.any():
        yield cover, cover.sum(axis=0)
    # With like furnaces, a rounding is the flow cover again wherever that cuts anything.
    alike = most.max() < 1.01 * most.min()
    for divisor in {most.max()} if alike else {most.min(), most.max()}:
        wholes, rest = np.divmod(np.where(binds, limit, 0.0), divisor)
        needed = binds & ~(alike & cover.any(axis=0))
        if needed.any():
            weights = rest * (u // divisor) + np.minimum(u % divisor, rest)
            yield weights * needed, rest * (wholes + 1) * needed
