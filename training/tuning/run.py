"""The steps of `inkmesh train DATA`."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from tqdm import tqdm

from inkmesh.base.alphabet import LEARNT
from inkmesh.base.errors import InvalidInputError
from inkmesh.base.query import YAxis
from inkmesh.classifiers.calibration import DIRECTIONS, NETWORK
from inkmesh.classifiers.characters import COMPONENTS, CharacterClassifier
from inkmesh.classifiers.light import FILE as LIGHT_FILE
from inkmesh.classifiers.network import PICTURE_NETWORK, SEQUENCE
from inkmesh.formats.records import OnDamage
from inkmesh.pipeline.reader import Reader
from inkmesh_model_store import Bundle, Component, write_bundle
from inkmesh_training.characters.alphabet import alphabet_component
from inkmesh_training.datasets import read_data
from inkmesh_training.estimators import discriminant_files, read_discriminant, read_light
from inkmesh_training.estimators.export import USUAL_COARSE_DIMENSIONS
from inkmesh_training.language.corpus import with_corpus
from inkmesh_training.network.export import COARSE_DIMENSIONS
from inkmesh_training.sources import SourceError
from inkmesh_training.tuning import validation
from inkmesh_training.tuning.characters import characters_of
from inkmesh_training.tuning.gaussians import Samples, Scorer, posterior_means, update_scorer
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
        characters = characters_of(tqdm(samples, "reading", unit=" samples", leave=False), reader, plan.on_damage)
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
        fixed = {"alphabet": self._alphabet()} | self._network(learning)
        whiten = len(checking) >= validation.FEWEST_TO_CALIBRATE
        if len(checking):
            trial = self._trial(fixed | self._scorers(learning, fixed, whiten))
            if whiten:
                fixed["calibration"] = validation.calibrated(trial, spool, checking, rng).component()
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
        return fixed | self._scorers(rows, fixed, whiten)

    def _alphabet(self) -> Component:
        alphabet, old = self._classifier.alphabet, self._base.component("alphabet")
        new = len(self.spool.labels) - len(alphabet)
        if not new:
            return old
        members = {name: np.pad(members, (0, new)) for name, members in alphabet.members.items()}
        members[LEARNT] = np.pad(alphabet.mask([LEARNT]), (0, new), constant_values=True)
        sizes = old.settings["sets"] | {LEARNT: int(members[LEARNT].sum())}
        return alphabet_component(self.spool.labels, members, sizes, old.sources)

    def _network(self, rows: Rows) -> Components:
        epochs = self._plan.epochs
        if epochs is None:
            epochs = EPOCHS if len(rows) >= FEWEST_FOR_EPOCHS and find_spec("torch") else 0
        if not epochs or not len(rows):
            return {}
        from inkmesh_training.tuning.network import tune_networks

        lda, mqdf, light = self._scorer("network")
        known = light.all_means(mqdf.means_)
        samples = Samples.of(self._vectors[NETWORK], self.spool.classes, np.arange(len(self.spool)))
        means = posterior_means(NETWORK, known, samples, len(self.spool.labels))[0]
        means[: len(known)] = known
        centres = lda.inverse_transform(means)
        try:
            return tune_networks(self._work, self._base, self.spool, rows, epochs, centres, light.mask)
        except SourceError as error:
            if self._plan.epochs:
                raise
            _log.warning("the networks stay as they are, since they must rehearse synthetic ink: %s", error)
            return {}

    def _scorers(self, rows: Rows, fixed: Components, whiten: bool) -> Components:
        spool, updated = self.spool, {}
        for scorer, name in enumerate(COMPONENTS):
            if name not in fixed:
                own = rows[spool.inked[rows]] if scorer == DIRECTIONS else rows
                samples = Samples.of(self._vectors[scorer], spool.classes, own)
                lda, mqdf, light = update_scorer(
                    self._work, name, self._scorer(name), samples, len(spool.labels), whiten
                )
                coarse = COARSE_DIMENSIONS if scorer == NETWORK else USUAL_COARSE_DIMENSIONS
                files = discriminant_files(lda, mqdf, coarse, light)
                old = self._base.component(name)
                kept = {file: content for file, content in old.files.items() if file != LIGHT_FILE}
                updated[name] = replace(old, files=kept | files)
        return updated

    def _scorer(self, name: str) -> Scorer:
        lda, mqdf = read_discriminant(self._base, name)
        return lda, mqdf, read_light(self._base, name, mqdf.means_)

    def _trial(self, components: Components) -> CharacterClassifier:
        names = [name for name in ("signs", "calibration", SEQUENCE, PICTURE_NETWORK) if name in self._base.components]
        kept = {name: self._base.component(name) for name in names}
        write_bundle(self._work.folder / "trial", (kept | components).values())
        return CharacterClassifier(Bundle.open(self._work.folder / "trial"))
