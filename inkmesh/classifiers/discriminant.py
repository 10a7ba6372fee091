"""LDA, the coarse classifier and compact MQDF over one kind of features, on ONNX Runtime."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Classes, Floats
from inkmesh.base.compiled import compiled, float32
from inkmesh.classifiers import light
from inkmesh.classifiers.coarse import nearest_classes
from inkmesh.classifiers.means import Means, Shorts, squared_distance
from inkmesh.classifiers.runtime import open_graph
from inkmesh.classifiers.shortlist import cheapest
from inkmesh_model_store import Bundle, BundleError

PAIRS = 32  # Sample and class pairs in one MQDF run: their axes stay in the processor's cache.
FEW = 256  # So many open classes are measured sooner than all are scanned.
HOSTS = 20  # The full classes nearest to a sample, whose light guests are looked at.


@compiled
def _expand(codes: NDArray[np.uint8], words: NDArray[np.uint64], classes: Classes) -> NDArray[np.uint64]:
    """Undo split vector quantisation for some classes. A word is a code's two floats, moved as one."""
    axes = np.empty((len(classes), codes.shape[1]), np.uint64)
    for n in range(len(classes)):
        own = codes[classes[n]]
        row = axes[n]
        for i in range(len(own)):
            row[i] = words[own[i]]
    return axes


@compiled
def _squared_distances(projected: Floats, means: Shorts, step: float, classes: Classes) -> Floats:
    distances = np.full(classes.shape, np.inf, np.float32)
    for n in range(classes.shape[0]):
        for m in range(classes.shape[1]):
            if 0 <= classes[n, m] < len(means):
                distances[n, m] = squared_distance(projected[n], means[classes[n, m]], step)
    return distances


@compiled
def _offsets(
    projected: Floats, means: Shorts, step: float, classes: Classes
) -> tuple[Floats, Classes, NDArray[np.int64]]:
    """For each place that holds a class: the way from its mean to the sample, the class, and the place."""
    offsets = np.empty((classes.size, means.shape[1]), np.float32)
    chosen = np.empty(classes.size, np.int32)
    places = np.empty(classes.size, np.int64)
    count = 0
    for n in range(classes.shape[0]):
        for m in range(classes.shape[1]):
            if 0 <= classes[n, m] < len(means):
                point = projected[n]
                mean = means[classes[n, m]]
                offset = offsets[count]
                for d in range(len(offset)):
                    offset[d] = point[d] - float32(step) * float32(mean[d])
                chosen[count] = classes[n, m]
                places[count] = n * classes.shape[1] + m
                count += 1
    return offsets[:count], chosen[:count], places[:count]


class Discriminant:
    """Distances are twice the negative log likelihood, up to a constant.

    The projected space is scaled so that every class has variance 1 off its principal axes.
    means: (C, d) of all classes. full: the classes that are not light.
    rows: (C,) a full class's place in `full`; for a light class, its first host's.
    """

    def __init__(self, bundle: Bundle, component: str) -> None:
        self._lda = open_graph(bundle, component, "lda.onnx")
        self._coarse = open_graph(bundle, component, "coarse.onnx")
        arrays = bundle.arrays(component, "classes.npz")
        try:
            means = arrays["means"].astype(np.float32)
            self._biases: Floats = arrays["biases"].astype(np.float32).reshape(len(means))
            self._no_costs = np.zeros_like(self._biases)
            self._scale = float(arrays["scale"])
            count, size = means.shape
            axes = arrays["variances"].shape[1]
            self._codes = np.frombuffer(bundle.read(component, "axes.bin"), np.uint8).reshape(count, axes * size // 2)
            self._words = arrays["codebook"].astype(np.float32).reshape(256, 2).view(np.uint64).ravel()
            if self._lda.get_outputs()[0].shape[1] != size or self._coarse.get_outputs()[0].shape[1] != count:
                raise ValueError("the graphs are of another size")
            self.full: Classes = np.arange(count, dtype=np.int32)
            self.rows: Classes = self.full
            self._light: light.LightClasses | None = None
            if bundle.has(component, light.FILE):
                means = self._add_light(bundle.arrays(component, light.FILE), means)
            self.means = Means.of(means)
        except (KeyError, IndexError, TypeError, ValueError) as error:
            raise BundleError(f"{bundle.path}: the files of {component} do not fit together: {error}") from error
        self._mqdf = open_graph(bundle, component, "mqdf.onnx") if axes else None

    def _add_light(self, arrays: Mapping[str, NDArray[Any]], full_means: Floats) -> Floats:
        """Returns the means of all classes."""
        added = self._light = light.LightClasses(arrays, len(self.full))
        self.full = np.flatnonzero(~added.mask).astype(np.int32)
        self.rows = np.cumsum(~added.mask, dtype=np.int32) - 1
        self.rows[added.classes] = self.rows[added.hosts[:, 0]]
        means = full_means[self.rows]
        means[added.classes] = arrays["means"] * np.float32(arrays["step"])
        return means

    def project(self, features: Floats) -> Floats:
        """(n, features) to (n, dimensions)."""
        return self._lda.run(None, {"features": features})[0]

    def shortlist(self, projected: Floats, costs: Floats, count: int, thorough: bool = True) -> Classes:
        """(n, count) classes by squared distance plus `costs` (C,), inf for closed ones; -1 pads.

        Unless it is `thorough`, a light class is found only through a host that is on the list itself.
        """
        if costs.shape != self.rows.shape:
            raise ValueError("there must be one cost for each class")
        full_costs, open_full, open_light = light.split_costs(costs, self.full)
        if open_full + open_light <= FEW:
            few = np.flatnonzero(costs < np.inf).astype(np.int32)
            classes = np.tile(few, (len(projected), 1))
            totals = _squared_distances(projected, self.means.steps, self.means.step, classes) + costs[few]
            return cheapest(classes, totals, count)
        products = self._coarse.run(None, {"projected": projected})[0]
        space = (products, self._scale, self._biases, self.full, projected, self.means.steps, self.means.step)
        nearest = nearest_classes(*space, full_costs, 30 + 4 * count, count)
        if self._light and open_light:
            # A host may be closed or unlikely itself, so hosts are chosen by their shape alone.
            hosts = nearest_classes(*space, self._no_costs, HOSTS, HOSTS) if thorough else nearest.copy()
            self._light.join(nearest, hosts, open_light, projected, self.means, costs)
        return nearest

    def squared_distances(self, projected: Floats, classes: Classes) -> Floats:
        """(n, m) plain distances to the class means, inf where a class is -1."""
        return _squared_distances(projected, self.means.steps, self.means.step, classes)

    def distances(self, projected: Floats, classes: Classes) -> Floats:
        """(n, m) MQDF distances, inf where a class is -1."""
        if self._mqdf is None:
            return self.squared_distances(projected, classes)
        offsets, chosen, places = _offsets(projected, self.means.steps, self.means.step, classes)
        chosen = self.rows[chosen]
        found = np.full(classes.size, np.inf, np.float32)
        for i in range(0, len(places), PAIRS):
            part = slice(i, i + PAIRS)
            size = self.means.dimensions
            axes = _expand(self._codes, self._words, chosen[part]).view(np.float32)
            inputs = {"offsets": offsets[part], "classes": chosen[part], "axes": axes.reshape(len(axes), -1, size)}
            found[places[part]] = self._mqdf.run(None, inputs)[0]
        return found.reshape(classes.shape)
