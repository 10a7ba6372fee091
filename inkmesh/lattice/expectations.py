"""What a quick search tells: the classes that the context expects, and where doubt is left."""

import numpy as np

from inkmesh.base.arrays import Classes, Doubles, Flags, Indices
from inkmesh.base.compiled import compiled
from inkmesh.language import LanguageModel, Tables
from inkmesh.language.followers import UsualForms, propose, small_run
from inkmesh.language.state import States
from inkmesh.lattice.posteriors import Posteriors
from inkmesh.lattice.search import Beam, BeamSettings, Steps, finish
from inkmesh.lattice.settings import DecoderSettings

PATHS = 4  # Kept at each node, and asked what comes next.
TEMPERATURE = 3.0  # The row network alone is surer of itself than it should be.
DOUBT_TEMPERATURE = 1.5  # The same, for the shares below.
WELL_FORMED = -2.0  # A pattern with less wholeness is in doubt, since its true class may not have been offered.


def quick_settings(settings: BeamSettings) -> BeamSettings:
    """A narrow beam, with the character trigram in the word trigram's place."""
    return settings._replace(trigram=settings.trigram + settings.words, words=0.0, width=PATHS, last_width=PATHS)


def expected_classes(beam: Beam, nodes: Indices, language: LanguageModel, count: int) -> Classes:
    """The `count` likeliest classes after the best paths to each pattern, padded with -1.

    An amount adds all of its numerals to every pattern.
    The beam must have searched these (m, 2) `nodes` with the language model.
    """
    by_node, run = _expected(beam.paths, beam.first_path[:-1], beam.states, language.tables, language.usual, count)
    classes = by_node[nodes[:, 0]]
    return classes if run < 0 else np.hstack([classes, np.tile(language.usual.by_kind[run], (len(nodes), 1))])


def still_in_doubt(beam: Beam, wholeness: Doubles, settings: DecoderSettings) -> Flags:
    """(m,) the patterns that may be on the best path, and whose class the context does not settle."""
    graph = finish(beam)
    if not len(graph.complete):
        return np.ones(len(wholeness), np.bool_)
    shares, of_best_class = Posteriors(graph, DOUBT_TEMPERATURE).patterns(len(wholeness))
    return (shares >= settings.unlikely) & (np.where(wholeness < WELL_FORMED, 0, of_best_class) < settings.sure)


@compiled
def _expected(
    paths: Steps, first_path: Indices, states: States, tables: Tables, usual: UsualForms, count: int
) -> tuple[Classes, int]:
    classes = np.full((len(first_path) - 1, count), -1, np.int32)
    p = np.zeros(classes.shape)
    run = -1
    for node in range(len(classes)):
        for path in range(first_path[node], first_path[node + 1]):
            weight = np.exp((paths[path].score - paths[first_path[node]].score) / TEMPERATURE)
            propose(tables, usual, states[path, 0], weight, classes[node], p[node])
            run = max(run, small_run(usual, states[path, 0]))
    return classes, run
