"""The estimators against plain references, and the exported graphs against the estimators."""

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import multivariate_normal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from inkmesh.classifiers.discriminant import Discriminant
from inkmesh.classifiers.runtime import session_of
from inkmesh_model_store import Bundle, BundleError, Component, pack_arrays, write_bundle
from inkmesh_training.estimators import (
    Light,
    LinearDiscriminant,
    ModifiedQuadraticDiscriminant,
    Scatter,
    Space,
    Storage,
)
from inkmesh_training.estimators.dense import dense_graph

CLASSES, EACH, SIZE = 300, 40, 48
STORAGE = Storage(coarse_dimensions=24)


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    own_axes = rng.normal(0, 0.5, (CLASSES, 3, SIZE))
    samples = rng.normal(0, 0.9, (CLASSES, 1, SIZE)) + rng.normal(0, 1, (CLASSES, EACH, 3)) @ own_axes
    samples += rng.normal(0, 1, samples.shape)
    return samples.reshape(-1, SIZE).astype(np.float32), np.repeat(np.arange(CLASSES), EACH)


@pytest.fixture(scope="module")
def exported(data, tmp_path_factory):
    lda = LinearDiscriminant(32).fit(*data)
    mqdf = ModifiedQuadraticDiscriminant(4).fit(lda.transform(data[0]), data[1]).compact()
    mqdf.means_ = np.round(mqdf.means_ / STORAGE.mean_step) * STORAGE.mean_step
    folder = tmp_path_factory.mktemp("bundle")
    write_bundle(folder, [Component("test", Space(lda, mqdf, Light.none(mqdf.means_)).files("a", STORAGE))])
    return lda, mqdf, Bundle.open(folder)


def test_lda_without_a_ridge_finds_scikit_learns_directions(data):
    ours = LinearDiscriminant(5, ridge=0).fit(*data).components_
    theirs = LinearDiscriminantAnalysis(solver="eigen").fit(*data).scalings_[:, :5]
    cosines = (ours * theirs).sum(0) / np.linalg.norm(ours, axis=0) / np.linalg.norm(theirs, axis=0)
    assert np.abs(cosines) == pytest.approx(1, abs=1e-3)


def test_scatters_of_parts_add_up_to_the_whole(data):
    groups = data[0].reshape(CLASSES, EACH, SIZE)
    assert (Scatter.of(groups[:70]) + Scatter.of(groups[70:])).within == pytest.approx(
        Scatter.of(groups).within, abs=0.1
    )


@pytest.mark.parametrize("count", [30, 400])
def test_mqdf_is_a_gaussian_with_the_samples_principal_axes(data, count):
    samples, mqdf = data[0][:count], ModifiedQuadraticDiscriminant(4, shrink=0)
    gaussian = mqdf.fit(samples, np.zeros(count)).gaussian_of(0)
    assert gaussian.variances == pytest.approx(np.linalg.eigvalsh(np.cov(samples.T, bias=True))[:-5:-1], rel=1e-3)
    log_p = multivariate_normal(gaussian.mean, gaussian.covariance()).logpdf(data[0][-20:])
    assert mqdf.distances(data[0][-20:])[:, 0] == pytest.approx(-2 * log_p - SIZE * np.log(2 * np.pi), rel=1e-3)


def test_the_graphs_compute_what_numpy_does(data, exported):
    lda, mqdf, bundle = exported
    graphs, samples = Discriminant(bundle, "test", "a"), data[0][::97]
    projected = graphs.project(samples)
    assert projected == pytest.approx(lda.transform(samples), abs=1e-3)
    classes = np.tile(np.arange(CLASSES, dtype=np.int32), (len(samples), 1))
    assert graphs.distances(projected, classes) == pytest.approx(mqdf.distances(projected), rel=1e-3)


@pytest.mark.parametrize("closed_every", [3, 10], ids=["few", "many"])
def test_the_coarse_classifier_finds_the_nearest_open_classes(data, exported, closed_every):
    _, mqdf, bundle = exported
    graphs = Discriminant(bundle, "test", "a")
    costs = np.where(np.arange(CLASSES) % closed_every, 0, np.inf).astype(np.float32)
    projected = graphs.project(data[0][::97])
    nearest = (np.square(projected[:, None] - mqdf.means_).sum(2) + costs).argsort(1)[:, :5]
    assert np.mean(graphs.shortlist(projected, costs, 5) == nearest) > 0.98


def test_estimators_are_read_back_from_a_bundle(data, exported):
    lda, mqdf, bundle = exported
    again = Space.read(bundle, "test", "a")
    samples = data[0][:9]
    assert again[1].distances(again[0].transform(samples)) == pytest.approx(mqdf.distances(lda.transform(samples)))


def test_split_vector_quantisation_costs_under_half_a_point(data):
    lda, checked = LinearDiscriminant(32).fit(*data), np.arange(len(data[1])) % 4 == 0
    projected = lda.transform(data[0])
    mqdf = ModifiedQuadraticDiscriminant(4).fit(projected[~checked], data[1][~checked])
    full = np.mean(mqdf.predict(projected[checked]) == data[1][checked])
    assert full - 0.005 < np.mean(mqdf.compact().predict(projected[checked]) == data[1][checked])
    assert mqdf.codes_.nbytes * 8 == mqdf.axes_.nbytes


@pytest.fixture(scope="module")
def with_light(exported, tmp_path_factory):
    """Two light look-alikes after each full class."""
    lda, mqdf, _ = exported
    mask = np.arange(3 * CLASSES) % 3 > 0
    means = mqdf.means_.repeat(3, axis=0)
    means[mask] += np.random.default_rng(1).normal(0, 0.5, means[mask].shape).astype(np.float32)
    folder = tmp_path_factory.mktemp("light")
    write_bundle(folder, [Component("test", Space(lda, mqdf, Light.among(means, mask)).files("a", STORAGE))])
    return means, Bundle.open(folder)


@pytest.mark.parametrize("opened", [slice(None), slice(1, None, 3), slice(1, 3), np.arange(900) % 3 > 0])
def test_light_classes_are_found_whichever_classes_are_open(with_light, opened):
    means, bundle = with_light
    costs = np.full(len(means), np.inf, np.float32)
    costs[opened] = 0
    classes = np.flatnonzero(costs == 0)
    found = Discriminant(bundle, "test", "a").shortlist(means[classes], costs, 5)
    assert found[:, 0].tolist() == classes.tolist()
    for row in found:
        listed = row[row >= 0].tolist()
        assert len(set(listed)) == len(listed) == min(5, len(classes))
        assert not costs[listed].any()


def test_a_light_class_varies_as_its_first_neighbour_does(with_light):
    scorer = Discriminant(with_light[1], "test", "a")
    offset = np.random.default_rng(2).normal(size=32).astype(np.float32)
    distances = scorer.distances(scorer.means[[30, 31, 34]] + offset, np.array([[30], [31], [34]], np.int32)).ravel()
    assert distances[1] == pytest.approx(distances[0], rel=1e-4)
    assert distances[2] != pytest.approx(distances[0], rel=1e-3)


def test_light_classes_are_read_back(with_light, exported):
    means, bundle = with_light
    _, mqdf, light = Space.read(bundle, "test", "a")
    assert np.abs(light.all_means(mqdf.means_) - means).max() < STORAGE.mean_step
    assert not Space.read(exported[2], "test", "a").light.mask.any()


@pytest.mark.parametrize(
    "damage", [{"neighbours": 1}, {"neighbours": -1}, {"neighbours": 10**6}, {"light": 5}, {"light": 10**6}]
)
def test_light_classes_that_do_not_fit_are_refused(with_light, damage, tmp_path):
    arrays = with_light[1].arrays("test", "a-classes.npz")
    for name, value in damage.items():
        arrays[name] = arrays[name].astype(np.int32)
        arrays[name][0] = value
    files = with_light[1].component("test").files | {"a-classes.npz": pack_arrays(arrays)}
    write_bundle(tmp_path, [Component("test", files)])
    with pytest.raises(BundleError, match="do not fit together"):
        Discriminant(Bundle.open(tmp_path), "test", "a")


def test_a_perceptron_in_bytes_gives_the_chances_of_the_one_in_floats():
    rng = np.random.default_rng(0)
    spans = 10.0 ** rng.uniform(-1, 2, 40)  # Inputs of very different sizes.
    features = (rng.normal(1, 1, (500, 40)) * spans).astype(np.float32)
    first = (rng.normal(0, 0.2, (30, 40)) / spans).astype(np.float32), rng.normal(0, 1, 30).astype(np.float32)
    second = rng.normal(0, 0.3, (6, 30)).astype(np.float32), rng.normal(0, 1, 6).astype(np.float32)
    expected = softmax(np.maximum(features @ first[0].T + first[1], 0) @ second[0].T + second[1], axis=1)
    found = session_of(dense_graph([first, second], features)).run(None, {"features": features})[0]
    assert np.abs(found - expected).max() < 0.05
