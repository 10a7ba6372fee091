"""LDA, the coarse classifier and compact MQDF over one kind of features, on ONNX Runtime."""

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.coarse import nearest_classes
from inkmesh.classifiers.light import LightClasses, split_costs
from inkmesh.classifiers.means import Means, Shorts, squared_distance
from inkmesh.classifiers.runtime import Graph
from inkmesh_model_store import Bundle, BundleError

NEIGHBOURS = 20  # The full classes nearest to a sample, near which light classes are looked for.


@compiled
def _squared_distances(projected: Floats, means: Shorts, step: float, classes: Classes) -> Floats:
    distances = np.full(classes.shape, np.inf, np.float32)
    for n in range(classes.shape[0]):
        for m in range(classes.shape[1]):
            if 0 <= classes[n, m] < len(means):
                distances[n, m] = squared_distance(projected[n], means[classes[n, m]], step)
    return distances


class Discriminant:
    """One space of a component. Distances are twice the negative log likelihood, up to a constant.

    `project` takes (n, features) to the space, in which every class has variance 1 off its principal axes.
    """

    def __init__(self, bundle: Bundle, component: str, space: str) -> None:
        arrays = bundle.arrays(component, f"{space}-classes.npz")
        try:
            self.means = Means(np.ascontiguousarray(arrays["means"].T, np.int16), float(arrays["mean_step"]))
            self.light = LightClasses(arrays["light"], arrays["neighbours"], len(self.means))
            count, size, axes = len(self.light.full), self.means.dimensions, arrays["variances"].shape[1]
            self._biases = arrays["biases"].astype(np.float32).reshape(count)
            self._no_costs = np.zeros(count, np.float32)
            self._scale = float(arrays["scale"])
            # Split vector quantisation: each byte of an axis stands for a few numbers, a row of the codebook.
            self._codebook = arrays["codebook"].astype(np.float32).reshape(256, -1)
            codes = np.frombuffer(bundle.read(component, f"{space}-axes.bin"), np.uint8)
            self._codes = codes.reshape(count, axes * size // self._codebook.shape[1])
        except (KeyError, IndexError, TypeError, ValueError) as error:
            raise BundleError(f"{bundle.path}: the files of {component} do not fit together: {error}") from error
        self.project = Graph(bundle, component, f"{space}-lda.onnx")
        self._coarse = Graph(bundle, component, f"{space}-coarse.onnx", (size, count))
        self._mqdf = Graph(bundle, component, f"{space}-mqdf.onnx") if axes else None

    def shortlist(self, projected: Floats, costs: Floats, count: int, thorough: bool = True) -> Classes:
        """(n, count) classes by squared distance plus `costs` (C,), inf for closed ones; -1 pads.

        Unless it is `thorough`, a light class is found only through a neighbour that is on the list itself.
        """
        if len(costs) != len(self.means):
            raise ValueError("there must be one cost for each class")
        full_costs, opened = split_costs(costs, self.light.full)
        first_level = self._coarse(projected), self._scale, self._biases, self.light.full
        space = *first_level, projected, self.means.steps, self.means.step
        nearest = nearest_classes(*space, full_costs, 30 + 4 * count, count)
        if opened:
            # A neighbour may be closed or unlikely itself, so they are chosen by their shape alone.
            full = nearest_classes(*space, self._no_costs, NEIGHBOURS, NEIGHBOURS) if thorough else nearest
            self.light.join(nearest, full, opened, projected, self.means, costs)
        return nearest

    def distances(self, projected: Floats, classes: Classes, quadratic: bool = True) -> Floats:
        """(n, m) distances by MQDF, or else squared ones to the class means. They are inf where a class is -1."""
        found = _squared_distances(projected, self.means.steps, self.means.step, classes)
        if quadratic and self._mqdf and len((places := np.nonzero(found < np.inf))[0]):
            chosen = classes[places]
            rows = self.light.rows[chosen]
            axes = self._codebook.take(self._codes[rows], axis=0).reshape(len(rows), -1, self.means.dimensions)
            found[places] = self._mqdf(projected[places[0]] - self.means[chosen], rows, axes)
        return found
