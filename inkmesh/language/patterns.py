"""A pattern's automaton in terms of a bundle's classes."""

import numpy as np

from inkmesh.base.arrays import Classes, Flags, Indices
from inkmesh.language.acceptors import ANY_GAP, CLOSED, NO_SPACE, SPACE, Acceptor, Arc
from inkmesh.language.expressions import Machine

USUAL_CHOICE = 100  # The classifiers spread their prior of a sign over about so many classes.


def named_classes(machine: Machine, code_points: Indices) -> Flags:
    """The classes that the expression names itself. A label of several code points has -1 in `code_points`."""
    is_named = np.zeros(len(machine.edges), np.bool_)
    for span in machine.named:
        is_named[slice(*np.searchsorted(machine.edges, span))] = True
    return is_named[_symbols_of(machine, code_points)]


def acceptor_of(machine: Machine, code_points: Indices, is_open: Flags) -> Acceptor:
    """What the open classes can spell. A space has no ink, so it becomes part of the next character's arc."""
    by_class = np.where(is_open, _symbols_of(machine, code_points), -1)
    found, firsts, counts = np.unique(by_class, return_index=True, return_counts=True)
    first_class = {symbol: first for symbol, first in zip(found.tolist(), firsts.tolist(), strict=True) if symbol >= 0}
    literals = set(found[counts == 1].tolist())
    space = int(_symbols_of(machine, np.array([ord(" ")]))[0])

    def arcs_from(state: int, gap: int) -> list[Arc]:
        own = machine.targets[state].items()
        return [Arc(first_class[s], target, gap=gap, is_literal=s in literals) for s, target in own if s in first_class]

    arcs = []
    for state, targets in enumerate(machine.targets):
        spaced = arcs_from(targets[space], SPACE) if space in targets else []
        arcs.append(arcs_from(state, NO_SPACE if spaced else ANY_GAP) + spaced)
    # A text cannot be empty or begin with a space, so the start is a state of its own.
    arcs = [[arc._replace(target=arc.target + 1) for arc in own] for own in (arcs_from(0, ANY_GAP), *arcs)]
    end_costs = [np.inf, *machine.end_costs]
    arcs = _without_dead_ends(arcs, end_costs)
    symbols = np.full(len(machine.edges), CLOSED, np.int32)
    used = {arc.symbol for own in arcs for arc in own}
    for symbol, first in first_class.items():
        symbols[symbol] = first if first in used else CLOSED
    return Acceptor.of(arcs, end_costs, symbols[by_class])


def with_odds(acceptor: Acceptor) -> Acceptor:
    """In place of a language model: the fewer classes a state allows, the likelier each of them is.

    Without this, every character would pay for a choice that the pattern does not leave, and 11 would be read as 1.
    """
    arcs = acceptor.arcs.copy()
    sizes = np.bincount(acceptor.symbols[acceptor.symbols >= 0])
    states = np.repeat(np.arange(len(acceptor.end_costs)), np.diff(acceptor.first_arc))
    choices = np.bincount(states, sizes[arcs["symbol"]])[states]
    arcs["cost"] += np.log(np.minimum(choices / USUAL_CHOICE, 1))
    return acceptor._replace(arcs=arcs)


def _symbols_of(machine: Machine, code_points: Indices) -> Classes:
    return (np.searchsorted(machine.edges, code_points, side="right") - 1).astype(np.int32)


def _without_dead_ends(arcs: list[list[Arc]], end_costs: list[float]) -> list[list[Arc]]:
    """A path that can never end would only take a place in the beam."""
    sources: list[set[int]] = [set() for _ in arcs]
    for state, own in enumerate(arcs):
        for arc in own:
            sources[arc.target].add(state)
    waiting = [state for state, cost in enumerate(end_costs) if cost < np.inf]
    alive = set(waiting)
    for state in waiting:
        waiting += sources[state] - alive
        alive |= sources[state]
    return [[arc for arc in own if arc.target in alive] for own in arcs]
