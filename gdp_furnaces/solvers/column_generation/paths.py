"""One furnace's part of the MILP: its decokes and the path of its runs."""

from typing import TypeAlias

import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.milp import Milp
from gdp_furnaces.solvers.nlp.program import Indexes, Mask, Vector
from gdp_furnaces.solvers.states import RUN, Timetable

Terms: TypeAlias = list[tuple[sparse.sparray, Indexes]]  # each a matrix by step, with its columns


class FurnacePath:
    """The binaries y[m, k], which are 1 if a run on feed m reaches node k.

    They are tied together by `add_arcs`, or else by `add_balances`.
    """

    def __init__(self, milp: Milp, graph: RunGraph, offered: Mask) -> None:
        self._milp, self.graph, self._steps = milp, graph, graph.end - 1
        self._flexible = graph.furnace.flexible
        self.offered = offered.sum(axis=(1, 2)) > 0  # by feed
        # On one feed, the last run needs no binary.
        reached = (offered.sum(axis=1) > 0)[:, 1 : None if self._flexible else -1]
        nodes = milp.add_columns(reached.size, upper=reached.ravel() * 1.0, whole=True)
        self.nodes = nodes.reshape(reached.shape)
        self.starts = self.nodes[:, : self._steps]
        self._under_way: Terms = []  # by feed: whether a run on it is under way in each step

    def add_arcs(self, values: Vector) -> tuple[Indexes, Indexes, Indexes]:
        """Add the arcs that have a value. Return those that reach the end, with their feeds and sources."""
        milp, graph = self._milp, self.graph
        feeds, sources, nodes = np.nonzero(np.isfinite(values))
        # Measured from a level rate a step, the costs are small, and every path's total moves alike.
        rate = graph.best_through(values).max() / graph.end
        spans = np.where(nodes < graph.end, graph.sources[feeds, nodes], nodes) - sources
        arcs = milp.add_columns(nodes.size, rate * spans - values[feeds, sources, nodes], upper=1.0)
        out, into = (_at(ends, graph.end + 1) for ends in (sources, nodes))
        milp.add_rows([(out[[0]], arcs)], 1, 1)
        following = zip(graph.sources[:, 1:-1] - 1, self.starts, strict=True)
        milp.add_rows([(out[1:-1], arcs), *((-_at(rows, self._steps), y) for rows, y in following)], 0, 0)

        steps = np.arange(self._steps)[:, np.newaxis]
        for feed, reached in enumerate(self.nodes):
            own = feeds == feed
            arriving = into[1 : reached.size + 1][:, own], arcs[own]
            milp.add_rows([arriving, (-sparse.eye_array(reached.size), reached)], 0, 0)
            if self._flexible:
                covered = (graph.begins[sources[own]] <= steps) & (steps < nodes[own] - 1)
                self._under_way.append((sparse.csr_array(covered * 1.0), arcs[own]))
        for first, last in graph.pins if self._flexible else ():
            within = self.starts[:, first - 1 : last].ravel()
            milp.add_rows([(np.ones((1, within.size)), within)], lower=1)
        at_end = nodes == graph.end
        return arcs[at_end], feeds[at_end], sources[at_end]

    def add_balances(self) -> None:
        """Tell the feeds apart with no arcs. A run on m begins if b[m, t] is 1, and is under way while r is.

        r[m, t] = r[m, t - 1] + b[m, t] - y[m, t + 1]     sum over m of b[m, t] = the decokes that end at t
        """
        if not self._flexible:
            return
        milp, graph, size = self._milp, self.graph, self.graph.end
        each, beginning = sparse.eye_array(size), []
        for feed, nodes in enumerate(self.nodes):
            begins = milp.add_columns(size, upper=((np.arange(size) > 0) | (feed == graph.today)) * 1.0)
            runs = milp.add_columns(size, upper=np.append(~graph.barred[feed], False) * 1.0)
            milp.add_rows([(each - sparse.eye_array(size, k=-1), runs), (-each, begins), (each, nodes)], 0, 0)
            beginning += [(each, begins), (-_at(graph.resumes[feed, 1:-1], size), self.starts[feed])]
            self._under_way.append((sparse.eye_array(self._steps), runs[:-1]))
        first = np.arange(size) == graph.first
        milp.add_rows(beginning, first, first)

    def holding(self, rest: int) -> Terms:
        """Return whether a new decoke, with this rest after it, covers each step."""
        own = np.flatnonzero(self.offered).tolist()
        return [(self.graph.held(feed, rest), self.starts[feed]) for feed in own]

    def running(self, weights: Vector) -> tuple[Vector, Terms]:
        """Return the weight of the feed that it runs on, by step, as a constant less some terms."""
        in_service = sparse.diags_array(~self.graph.out * 1.0, shape=(self._steps, self._steps))
        if self._flexible:
            own = zip(weights, self._under_way, strict=True)
            return np.zeros(self._steps), [
                (-w * in_service @ runs, columns) for w, (runs, columns) in own if w
            ]
        free = self.graph.timetable(()).states == RUN  # but for new decokes
        stopping = in_service @ sparse.csr_array(self.graph.held(0, 0) * 1.0)
        return weights[0] * free, [(weights[0] * stopping, self.starts[0])]

    def timetable(self, x: Vector) -> Timetable:
        nodes, feeds = np.nonzero(x[self.nodes].T > 0.5)
        return self.graph.timetable(nodes[nodes < self._steps] + 1, feeds if self._flexible else ())

    def taken(self, own: Timetable) -> Mask:
        """Return which of the binaries a timetable has at 1."""
        return self.graph.reached(own)[:, 1 : self.nodes.shape[1] + 1]


def running_total(paths: list[FurnacePath], weights: Vector) -> tuple[Vector, Terms]:
    """Return the running furnaces' total weight, as `FurnacePath.running` does. `weights` is by mode."""
    by_furnace = np.split(weights, np.cumsum([path.offered.size for path in paths])[:-1])
    constants, terms = zip(*map(FurnacePath.running, paths, by_furnace), strict=True)
    return np.sum(constants, axis=0), [term for own in terms for term in own]


def _at(rows: Indexes, size: int) -> sparse.csr_array:
    """Return the matrix that has a 1 in each column, in the given row."""
    return sparse.csr_array((np.ones(rows.size), (rows, np.arange(rows.size))), (size, rows.size))
