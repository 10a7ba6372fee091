"""The steps of `inkmesh train DATA`."""

import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from tqdm import tqdm

from inkmesh.base.alphabet import LEARNT
from inkmesh.base.errors import InvalidInputError
from inkmesh.base.query import YAxis
from inkmesh.classifiers.calibration import COMPONENT as CONFIDENCE
from inkmesh.classifiers.calibration import NETWORK, PEN, SPACES
from inkmesh.classifiers.characters import COMPONENT as CHARACTERS
from inkmesh.classifiers.characters import COMPONENTS, CharacterClassifier
from inkmesh.formats.records import OnDamage
from inkmesh.pipeline.reader import Reader
from inkmesh_model_store import Bundle, Component, write_bundle
from inkmesh_training.characters.alphabet import alphabet_component
from inkmesh_training.datasets import log_new_classes, previewed, read_data
from inkmesh_training.estimators import Space, Storage
from inkmesh_training.language.corpus import with_corpus
from inkmesh_training.sources import SourceError
from inkmesh_training.tuning import validation
from inkmesh_training.tuning.characters import characters_of
from inkmesh_training.tuning.gaussians import Prior, Samples, posterior_means, updated_space
from inkmesh_training.tuning.spool import Rows, Spool
from inkmesh_training.tuning.suspects import Suspect, find_suspects, rows_of, write_suspects
from inkmesh_training.tuning.vectors import project_all
from inkmesh_training.workspace import Workspace

EPOCHS, FEWEST_FOR_EPOCHS = 3, 30_000  # The network is trained further only on this many characters.
SUSPECTS = "suspects.csv"
Components = dict[str, Component]
_log = logging.getLogger("inkmesh")


@dataclass(frozen=True)
class Plan:
    data: Sequence[Path]
    texts: Sequence[Path] = ()
    encoding: str | None = None
    on_damage: OnDamage | None = None
    epochs: int | None = None  # None: as the data and the installation allow.
    keep_suspects: bool = False
    y_axis: YAxis | None = None


def tune(work: Workspace, base: Bundle, plan: Plan, out: Path) -> None:
    components = {name: base.component(name) for name in base.components}
    if plan.epochs:
        import torch  # noqa: F401 (its absence is reported before the data is read)
    if plan.texts:
        components["language"] = with_corpus(base, plan.texts, plan.encoding)
    tuner = _Tuner(work, base, plan) if plan.data else None
    write_bundle(out, (components | (tuner.components() if tuner else {})).values())
    if tuner and tuner.suspects:
        write_suspects(out / SUSPECTS, tuner.spool, tuner.suspects)
        fate = "were learnt from all the same" if plan.keep_suspects else "were left out (--keep-suspects keeps them)"
        _log.warning("%d samples look mislabelled and %s: see %s", len(tuner.suspects), fate, out / SUSPECTS)
        for suspect, place in zip(tuner.suspects, tuner.spool.places(rows_of(tuner.suspects[:5])), strict=False):
            labels = tuner.spool.labels
            _log.warning(
                "  %s: labelled %s, looks like %s",
                place,
                labels[tuner.spool.classes[suspect.row]],
                labels[suspect.rival],
            )
    elif (stale := out / SUSPECTS).is_file() and stale.read_bytes().startswith("\ufeffplace,writer,label".encode()):
        stale.unlink()


class _Tuner:
    def __init__(self, work: Workspace, base: Bundle, plan: Plan) -> None:
        self._work, self._base, self._plan, reader = work, base, plan, Reader(base)
        samples = read_data(plan.data, encoding=plan.encoding, y_axis=plan.y_axis, on_damage=plan.on_damage)
        characters = characters_of(
            tqdm(previewed(samples), "reading", unit=" samples", leave=False), reader, plan.on_damage
        )
        self._classifier = reader.classifier
        self.spool = spool = Spool(work.folder, self._classifier.alphabet.labels, characters)
        if not len(spool):
            raise InvalidInputError("no sample holds a character to learn from")
        new = len(spool.labels) - len(self._classifier.alphabet)
        _log.info(
            "%d characters by %d writers, of %d classes, %d of them new",
            len(spool),
            len(spool.writer_names),
            len(np.unique(spool.classes)),
            new,
        )
        log_new_classes(spool.labels[len(self._classifier.alphabet) :])
        self._vectors = project_all(work, self._classifier, spool, work.folder)
        self.suspects: list[Suspect] = find_suspects(self._classifier, spool, self._vectors)

    def components(self) -> Components:
        """Validation and calibration rest on a fit without some writers. The final fit has them all."""
        spool, rng = self.spool, np.random.default_rng(self._work.seed)
        rows = np.setdiff1d(np.arange(len(spool)), [] if self._plan.keep_suspects else rows_of(self.suspects))
        held = np.isin(spool.writers, validation.held_out_writers(spool, rng))
        learning, checking = (
            rows[~held[rows]],
            np.sort(rng.permutation(np.flatnonzero(held))[: validation.MOST_SAMPLES]),
        )
        networks = self._networks(learning)
        settings = {}
        whiten = len(checking) >= validation.FEWEST_TO_CALIBRATE
        if len(checking):
            trial = self._trial(self._fitted(learning, networks, whiten))
            if whiten:
                settings["scorers"] = asdict(validation.calibrated(trial, spool, checking, rng))
            before, after = (validation.accuracy(model, spool, checking) for model in (self._classifier, trial))
            writers = len(np.unique(spool.writers[checking]))
            _log.info(
                "validation on %d characters by %d held-out writers: top-1 %.1f%% before, %.1f%% after",
                len(checking),
                writers,
                before,
                after,
            )
        else:
            _log.info("no validation: that needs a second writer")
        components = self._fitted(rows, networks, whiten)
        return components | {CONFIDENCE: components[CONFIDENCE].updated(Component(CONFIDENCE, settings=settings))}

    def _alphabet(self) -> Component:
        alphabet, old = self._classifier.alphabet, self._base.component("alphabet")
        new = len(self.spool.labels) - len(alphabet)
        if not new:
            return old
        members = {name: np.pad(members, (0, new)) for name, members in alphabet.members.items()}
        members[LEARNT] = np.pad(alphabet.mask([LEARNT]), (0, new), constant_values=True)
        sizes = old.settings["sets"] | {LEARNT: int(members[LEARNT].sum())}
        return alphabet_component(self.spool.labels, members, sizes, old.sources)

    def _networks(self, rows: Rows) -> Component | None:
        """The files that change when the networks are trained further, if they are."""
        epochs = self._plan.epochs
        if epochs is None:
            epochs = EPOCHS if len(rows) >= FEWEST_FOR_EPOCHS and find_spec("torch") else 0
        if not epochs or not len(rows):
            return None
        from inkmesh_training.tuning.network import tune_networks

        lda, mqdf, light = self._prior(NETWORK).space
        known = light.all_means(mqdf.means_)
        samples = Samples.of(self._vectors[NETWORK], self.spool.classes, np.arange(len(self.spool)))
        means = posterior_means(self._classifier.adaptation, NETWORK, known, samples, len(self.spool.labels))[0]
        means[: len(known)] = known
        try:
            return tune_networks(self._work, self._base, self.spool, rows, epochs, lda.inverse_transform(means))
        except SourceError as error:
            if self._plan.epochs:
                raise
            _log.warning("the networks stay as they are, since they must rehearse synthetic ink: %s", error)
            return None

    def _fitted(self, rows: Rows, networks: Component | None, whiten: bool) -> Components:
        """All that the classifier loads, with its Gaussians moved towards these rows."""
        spool = self.spool
        components = {name: self._base.component(name) for name in (*COMPONENTS, CONFIDENCE)}
        for number, name in enumerate(COMPONENTS):
            if number == NETWORK and networks:
                components[name] = components[name].updated(networks)
                continue
            samples = Samples.of(
                self._vectors[number], spool.classes, rows[spool.inked[rows]] if number == PEN else rows
            )
            space = updated_space(self._work, self._prior(number), samples, len(spool.labels), whiten)
            files = space.files(SPACES[number], Storage(space.lda.dimensions // 2))
            components[name] = components[name].updated(Component(name, files))
        components[CHARACTERS].settings["adapted"] = True
        return components | {"alphabet": self._alphabet()}

    def _prior(self, number: int) -> Prior:
        return Prior(Space.read(self._base, COMPONENTS[number], SPACES[number]), number, self._classifier.adaptation)

    def _trial(self, components: Components) -> CharacterClassifier:
        write_bundle(self._work.folder / "trial", components.values())
        return CharacterClassifier(Bundle.open(self._work.folder / "trial"))
