"""The few classes that a state of the language model expects next."""

from typing import NamedTuple, Self

import numpy as np

from inkmesh.base.alphabet import is_han
from inkmesh.base.arrays import Classes, Doubles, Floats
from inkmesh.base.compiled import int64
from inkmesh.base.inlined import inlined
from inkmesh.language.groups import AMID_HAN, HAN, SCRIPTS
from inkmesh.language.state import State
from inkmesh.language.tables import Tables
from inkmesh.language.trigrams import LOG_STEP, Integers, find

LEAST_P = 0.004  # Of a class that is worth proposing.
MOST_ARCS = 100  # A run with more ways to go on, such as a name, expects nothing in particular.
FEW_SYMBOLS = 32  # A kind of Han text that has no more, such as amounts, expects any of them anywhere near.


class UsualForms(NamedTuple):
    """The likeliest class of each token and of each symbol, in each script."""

    by_token: Classes  # (scripts, tokens); -1 if the alphabet has none
    symbols: Integers  # Sorted.
    by_symbol: Classes  # (scripts, symbols)
    by_kind: Classes  # (kinds * scripts, FEW_SYMBOLS) all of a kind that has few; -1 pads

    @classmethod
    def of(cls, tables: Tables, starts: Integers) -> Self:
        """For the alphabet of these tables. Each kind's automaton `starts` at a node."""
        tokens = tables.classes["token"][:-1]
        symbols, places = np.unique(tables.classes["symbol"][:-1], return_inverse=True)
        by_token = np.full((SCRIPTS, len(tables.characters.single)), -1, np.int32)
        by_symbol = np.empty((SCRIPTS, len(symbols)), np.int32)
        for script in range(SCRIPTS):
            order = np.argsort(token_shares(tables, script), kind="stable")
            by_symbol[script, places[order]] = order
            order = order[tokens[order] >= 0]
            by_token[script, tokens[order]] = order
        by_kind = np.full((len(starts), SCRIPTS, FEW_SYMBOLS), -1, np.int32)
        for kind, own in enumerate(np.split(tables.automata.symbols, tables.automata.nodes["first_arc"][starts[1:]])):
            if is_han(chr(own.max())) and len(np.unique(own)) <= FEW_SYMBOLS:
                classes = by_symbol[:, np.isin(symbols, own)]
                by_kind[kind, :, : classes.shape[1]] = classes
        return cls(by_token, symbols, by_symbol, by_kind.reshape(-1, FEW_SYMBOLS))


def token_shares(tables: Tables, script: int) -> Floats:
    """p(class | its token) in Chinese text."""
    classes = tables.classes[:-1]
    marks = np.append(tables.mark_shares[AMID_HAN + HAN], np.float32(1))
    return classes["forms"][:, script] * marks[classes["mark"]]


@inlined
def small_run(usual: UsualForms, state: State) -> int:
    """The row of `usual.by_kind` for the kind of text that is under way, if it has few classes. Else -1."""
    for run in range(state.run_count):
        if state.run_weight[run] > 0.5 and usual.by_kind[state.run_kind[run] * SCRIPTS, 0] >= 0:
            return int64(state.run_kind[run]) * SCRIPTS + _script(state)
    return -1


@inlined
def _script(state: State) -> int:
    script = 0
    for other in range(SCRIPTS):
        if state.scripts[other] > state.scripts[script]:
            script = other
    return script


@inlined
def propose(tables: Tables, usual: UsualForms, state: State, weight: float, classes: Classes, p: Doubles) -> None:
    """Offer what a settled state expects to a list of `classes`, which keeps those with the highest `p`.

    `weight` is how likely the state itself is. The probabilities are rough: each is that of one kind of text.
    """
    script = _script(state)
    _offer(classes, p, int64(state.brackets[0]), weight * state.closing)
    for sort in range(HAN):
        _offer(classes, p, int64(usual.by_token[script, sort]), weight * state.sorts[sort] / 2)
    model = tables.characters
    scale = weight * state.prose_scale
    highest_cost = np.log(scale / LEAST_P + 1e-30) / LOG_STEP
    if state.pair >= 0:
        for at in range(model.first_triple[state.pair], model.first_triple[state.pair + 1]):
            if model.triple_cost[at] < highest_cost and model.triple_symbol[at] >= HAN:
                label = int64(usual.by_token[script, model.triple_symbol[at]])
                _offer(classes, p, label, scale * np.exp(-LOG_STEP * model.triple_cost[at]))
    if state.token >= 0:
        for at in range(model.first_pair[state.token], model.first_pair[state.token + 1]):
            if model.pair_cost[at] < highest_cost and model.pair_symbol[at] >= HAN:
                label = int64(usual.by_token[script, model.pair_symbol[at]])
                _offer(classes, p, label, scale * np.exp(-LOG_STEP * model.pair_cost[at]) / 2)
    automata = tables.automata
    for run in range(state.run_count):
        node = automata.nodes[state.run_node[run]]
        for arc in range(node.first_arc, node.end_arc if node.end_arc - node.first_arc <= MOST_ARCS else 0):
            chance = weight * state.run_weight[run] * automata.arcs[arc].share
            if chance > LEAST_P:
                place = find(usual.symbols, int64(0), len(usual.symbols), int64(automata.symbols[arc]))
                _offer(classes, p, int64(usual.by_symbol[script, place]) if place >= 0 else -1, chance)


@inlined
def _offer(classes: Classes, p: Doubles, label: int, chance: float) -> None:
    if label < 0 or chance < LEAST_P:
        return
    place = 0
    for at in range(len(classes)):
        if classes[at] == label:
            place = at
            break
        if p[at] < p[place]:
            place = at
    if chance > p[place]:
        classes[place] = label
        p[place] = chance
