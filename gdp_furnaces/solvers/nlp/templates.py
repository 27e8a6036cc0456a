"""Finds the parts of a tape that repeat, so that each is differentiated only once.

A plant's model is the same few formulas in every time step. Operations that feed one another form a part,
and parts with the same operations in the same order are copies of one template, with inputs of their own.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import casadi
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gdp_furnaces.solvers.nlp.tape import Indexes, Mask, Tape, apply

_WORTH_A_TEMPLATE = 300  # operations saved; parts that save fewer are put together as one


class Template(NamedTuple):
    """A formula, and the tape's entries that it reads and writes, with a row for each copy."""

    symbols: casadi.SX  # its inputs: the variables, and then the constants in which its copies differ
    variables: casadi.SX
    formula: casadi.SX
    inputs: Indexes
    outputs: Indexes


def templates_of(tape: Tape) -> list[Template]:
    """Return templates that together give every term that is not constant."""
    needed, wanted = _needed(tape), np.zeros(tape.codes.size, dtype=bool)
    wanted[tape.outputs] = True
    repeated, rest = [], needed.copy()
    for copies in _alike(tape, needed, wanted):
        if copies[1:].size >= _WORTH_A_TEMPLATE:
            repeated.append(copies)
            rest[copies] = False
    if rest.any():
        repeated.append(np.flatnonzero(rest)[np.newaxis])
    return [_template(tape, copies, needed, wanted) for copies in repeated]


def _needed(tape: Tape) -> Mask:
    """Return the operations that vary, and on which a term depends."""
    needed = np.zeros(tape.codes.size, dtype=bool)
    needed[tape.outputs] = True
    for batch in reversed(tape.batches):
        needed[batch] &= tape.constants.varying[batch]
        for operands in (tape.left, tape.right):
            needed[operands[batch][needed[batch]]] = True
    needed[: tape.shift.size] = False
    return needed


def _alike(tape: Tape, needed: Mask, wanted: Mask) -> Iterator[Indexes]:
    """Yield the entries of each set of parts that are alike, with a row for each part."""
    entries, size = np.flatnonzero(needed), needed.size
    if not entries.size:
        return
    operands = np.column_stack([tape.left[entries], tape.right[entries]])
    links = entries[needed[operands].nonzero()[0]], operands[needed[operands]]
    graph = sparse.csr_array((np.ones(links[0].size, dtype=bool), links), shape=(size, size))
    parts = connected_components(graph, directed=False)[1][entries].astype(np.intp)
    order = np.argsort(parts, kind="stable")
    entries, operands, parts = entries[order], operands[order], parts[order]
    starts = np.flatnonzero(np.diff(parts, prepend=-1))
    lengths = np.diff(starts, append=entries.size)
    own_start = np.repeat(starts, lengths)

    # Name each operand in a way that is the same in every copy: an operation by its place in the part, a
    # variable by the place of its first use there, and any constant by -1.
    places = np.full(size, -1)
    places[entries] = np.arange(entries.size) - own_start
    names = places[operands].ravel()
    uses = np.flatnonzero(tape.constants.varying[operands] & ~needed[operands])
    _, first, same = np.unique(parts[uses // 2] * size + operands.flat[uses], True, True)
    names[uses] = -2 - (uses[first][same] - 2 * own_start[uses // 2])
    shapes = np.column_stack([2 * tape.codes[entries] + wanted[entries], names.reshape(-1, 2)])

    copies = defaultdict(list)
    for start, length in zip(starts.tolist(), lengths.tolist(), strict=True):
        copies[length, shapes[start : start + length].tobytes()].append(start)
    for (length, _), own in copies.items():
        yield entries[np.add.outer(own, np.arange(length))]


def _template(tape: Tape, copies: Indexes, needed: Mask, wanted: Mask) -> Template:
    """Write the first copy out in CasADi's symbols."""
    (varying, values), own = tape.constants, copies[0]
    operands = np.hstack([tape.left[copies], tape.right[copies]])
    sample = operands[0]
    free, constant = np.flatnonzero(varying[sample] & ~needed[sample]), np.flatnonzero(~varying[sample])
    _, first, same = np.unique(sample[free], return_index=True, return_inverse=True)
    shared = (values[operands[:, constant]] == values[sample[constant]]).all(axis=0)
    differing, (numbers, which) = constant[~shared], np.unique(values[sample[constant[shared]]], False, True)

    # The work vector holds the operations, the variables, the constants that differ, and the other numbers.
    sources = np.searchsorted(own, sample)
    sources[free] = own.size + same
    sources[differing] = own.size + first.size + np.arange(differing.size)
    sources[constant[shared]] = own.size + first.size + differing.size + which
    variables = casadi.SX.sym("x", first.size)
    symbols = casadi.vertcat(variables, casadi.SX.sym("p", differing.size))
    work = casadi.vertcat(casadi.SX.zeros(own.size), symbols, casadi.SX(casadi.DM(numbers.tolist())))
    left, right = sources.reshape(2, -1).tolist()
    for batch in tape.batches:
        begin, end = np.searchsorted(own, [batch.start, batch.stop]).tolist()
        if begin < end:
            code = tape.codes[batch.start]
            work[begin:end] = apply(code, work[left[begin:end]], work[right[begin:end]], casadi)
    formula = work[np.flatnonzero(wanted[own]).tolist()]
    inputs = operands[:, np.concatenate([free[first], differing])]
    return Template(symbols, variables, formula, inputs, copies[:, wanted[own]])
