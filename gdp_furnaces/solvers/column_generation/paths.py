"""One furnace's part of the MILP: its decokes, its feed in each step, and the path of its runs."""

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

    With a choice of feeds, b[m, t] is 1 if a run on m begins in step t, and r[m, t] while one is under way:

        r[m, t] = r[m, t - 1] + b[m, t] - y[m, t + 1]        sum over m of b[m, t] = the decokes that end at t
    """

    def __init__(self, milp: Milp, graph: RunGraph, offered: Mask) -> None:
        self._milp, self.graph, self._steps = milp, graph, graph.end - 1
        self._flexible = graph.furnace.flexible
        # On one feed, the last run needs no binary.
        self.offered = offered.sum(axis=(1, 2)) > 0  # by feed
        reached = (offered.sum(axis=1) > 0)[:, 1 : None if self._flexible else -1]
        self.nodes = milp.add_columns(reached.size, upper=reached.ravel() * 1.0, whole=True).reshape(
            reached.shape
        )
        self.starts = self.nodes[:, : self._steps]
        self.free = graph.timetable(()).states == RUN  # but for new decokes
        if self._flexible:
            self._add_feeds()

    def _add_feeds(self) -> None:
        milp, graph, size = self._milp, self.graph, self.graph.end
        may_begin = np.ones(self.nodes.shape)
        may_begin[:, 0] = np.arange(len(may_begin)) == graph.today
        may_run = np.pad(~graph.barred, ((0, 0), (0, 1)))
        self._begins, self._runs = (
            milp.add_columns(may.size, upper=may.ravel() * 1.0).reshape(may.shape)
            for may in (may_begin, may_run)
        )
        each = sparse.eye_array(size)
        for nodes, begins, runs in zip(self.nodes, self._begins, self._runs, strict=True):
            milp.add_rows([(each - sparse.eye_array(size, k=-1), runs), (-each, begins), (each, nodes)], 0, 0)
        ending = [
            (-_at(resumes[1:-1], size), y) for resumes, y in zip(graph.resumes, self.starts, strict=True)
        ]
        first = np.arange(size) == graph.first
        milp.add_rows([*((each, begins) for begins in self._begins), *ending], first, first)

    def add_arcs(self, values: Vector) -> tuple[Indexes, Indexes, Indexes]:
        """Add the arcs that have a value. Return those that reach the end, with their feeds and sources."""
        milp, graph = self._milp, self.graph
        feeds, sources, nodes = np.nonzero(np.isfinite(values))
        # Measured from a level rate a step, the costs are small, and every path's total moves alike.
        rate = graph.best_through(values).max() / graph.end
        spans = np.where(nodes < graph.end, graph.sources[feeds, nodes], nodes) - sources
        arcs = milp.add_columns(nodes.size, rate * spans - values[feeds, sources, nodes], upper=1.0)
        out, into = (_at(ends, graph.end + 1) for ends in (sources, nodes))
        each = sparse.eye_array(self.nodes.shape[1])
        milp.add_rows([(out[[0]], arcs)], 1, 1)
        for feed, reached in enumerate(self.nodes):
            own = feeds == feed
            if self._flexible:
                leaving = _at(graph.begins[sources[own]], graph.end), arcs[own]
                milp.add_rows([leaving, (-each, self._begins[feed])], 0, 0)
            else:
                milp.add_rows([(out[1:-1], arcs), (-each, reached)], 0, 0)
            milp.add_rows([(into[1 : reached.size + 1][:, own], arcs[own]), (-each, reached)], 0, 0)
        if self._flexible:
            self.add_pins()
        last = nodes == graph.end
        return arcs[last], feeds[last], sources[last]

    def add_pins(self) -> None:
        for first, last in self.graph.pins:
            within = self.starts[:, first - 1 : last].ravel()
            self._milp.add_rows([(np.ones((1, within.size)), within)], lower=1)

    def holding(self, rest: int) -> Terms:
        """Return whether a new decoke, with this rest after it, covers each step."""
        return [(self.graph.held(feed, rest), starts) for feed, starts in enumerate(self.starts)]

    def running(self, weights: Vector) -> tuple[Vector, Terms]:
        """Return the weight of the feed that it runs on, by step, as a constant less some terms."""
        in_service = sparse.diags_array(~self.graph.out * 1.0, shape=(self._steps, self._steps))
        if self._flexible:
            own = zip(weights, self._runs, strict=True)
            return np.zeros(self._steps), [(-w * in_service, runs[:-1]) for w, runs in own if w]
        stopping = in_service @ sparse.csr_array(self.graph.held(0, 0) * 1.0)
        return weights[0] * self.free, [(weights[0] * stopping, self.starts[0])]

    def timetable(self, x: Vector) -> Timetable:
        nodes, feeds = np.nonzero(x[self.nodes].T > 0.5)
        return self.graph.timetable(nodes[nodes < self._steps] + 1, feeds if self._flexible else ())

    def taken(self, own: Timetable) -> Mask:
        """Return which of the binaries a timetable has at 1."""
        return self.graph.reached(own)[:, 1 : self.nodes.shape[1] + 1]


def running_total(paths: list[FurnacePath], weights: Vector) -> tuple[Vector, Terms]:
    """Return the running furnaces' total weight, as `FurnacePath.running` does. `weights` is by mode."""
    by_furnace = np.split(weights, np.cumsum([len(path.starts) for path in paths])[:-1])
    parts = [path.running(own) for path, own in zip(paths, by_furnace, strict=True)]
    return np.sum([constant for constant, _ in parts], axis=0), [term for _, terms in parts for term in terms]


def _at(rows: Indexes, size: int) -> sparse.csr_array:
    """Return the matrix that has a 1 in each column, in the given row."""
    return sparse.csr_array((np.ones(rows.size), (rows, np.arange(rows.size))), (size, rows.size))
