"""What training learnt about the classifier's errors, for the decoder to allow for."""

from dataclasses import dataclass
from typing import Self

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.settings import numbers_of, read_setting
from inkmesh.base.stages import Stages
from inkmesh.classifiers.confusions import Confusions
from inkmesh.classifiers.transformation import Transformation
from inkmesh_model_store import Bundle, BundleError

COMPONENT = "confidence"
FILE = "confusions.npz"


@dataclass(frozen=True)
class ConfidenceModel:
    """A part is None if it is switched off. The transformation is for ink."""

    transformation: Transformation | None = None
    confusions: Confusions | None = None

    @classmethod
    def load(cls, bundle: Bundle, alphabet: Alphabet, stages: Stages | None = None) -> Self:
        """Raises `BundleError` if the component is wrong."""
        stages = stages or Stages()
        transformation = read_setting(bundle, COMPONENT, "transformation", numbers_of(Transformation))
        arrays = bundle.arrays(COMPONENT, FILE)
        try:
            confusions = Confusions(arrays, alphabet)
        except (KeyError, TypeError, ValueError) as error:
            raise BundleError(f"{bundle.path}: {FILE} of {COMPONENT} is not a list of pairs: {error!r}") from error
        return cls(transformation if stages.transformation else None, confusions if stages.confusions else None)
