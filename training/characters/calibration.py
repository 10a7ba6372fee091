"""How the shipped scorers are weighed. These few scalars were chosen by their log loss on real ink."""

from inkmesh.classifiers.calibration import Calibration, Fusion
from model_store import Component
from training.workspace import Workspace

# Each triple is in the order directions, shape, network.
SHIPPED_CALIBRATION = Calibration(
    fusions={
        "ink": Fusion((14.0, 6.0, 14.0), (0.0, 0.0, 10.0), 50.0),
        "ink-rough": Fusion((28.0, 0.0, 0.0), (10.0, 0.0, 0.0), 52.0),
        "image": Fusion((0.0, 10.0, 18.0), (0.0, 0.0, 10.0), 50.0),
        "image-rough": Fusion((0.0, 20.0, 0.0), (0.0, 10.0, 0.0), 50.0),
    },
    floors=(10.0, 10.0, 50.0),
    prior_gains=(6.0, 6.0, 6.0),
    sign_share=0.6,
)


def build(work: Workspace) -> Component:
    return SHIPPED_CALIBRATION.component()
