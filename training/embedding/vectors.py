"""The class vectors, as the space `network` of a bundle."""

import numpy as np

from inkmesh.base.arrays import Flags, Floats
from inkmesh.classifiers.networks import COMPONENT
from inkmesh_model_store import Bundle
from inkmesh_training.estimators import Light, LinearDiscriminant, ModifiedQuadraticDiscriminant, Space, Storage

SPACE = "network"
RADIUS = 10.0  # Of the sphere that class vectors lie on: distances then have the size of MQDF's.


def vector_files(vectors: Floats, light: Flags, storage: Storage) -> dict[str, bytes]:
    """They are turned so that the coarse classifier's first dimensions hold most of the classes' spread."""
    full = vectors[~light]
    lda, mqdf = LinearDiscriminant(vectors.shape[1]), ModifiedQuadraticDiscriminant(axes=0)
    lda.centre_ = full.mean(0)
    lda.components_ = np.ascontiguousarray(RADIUS * np.linalg.eigh(np.cov(full.T))[1][:, ::-1], np.float32)
    mqdf.fit_gaussians(mqdf.gaussian(mean[None]) for mean in lda.transform(full))
    return Space(lda, mqdf.compact(), Light.among(lda.transform(vectors), light)).files(SPACE, storage)


def class_vectors(bundle: Bundle) -> Floats:
    """(C, dimensions), each of nearly unit length."""
    lda, mqdf, light = Space.read(bundle, COMPONENT, SPACE)
    return lda.inverse_transform(light.all_means(mqdf.means_))
