"""How the shipped scorers are weighed. These few scalars were chosen by their log loss on real ink."""

from inkmesh.classifiers.calibration import Calibration, Fusion
from model_store import Component
from training.workspace import Workspace

# Each triple is in the order directions, shape, network.
SHIPPED_CALIBRATION = Calibration(
    fusions={
        "ink": Fusion((16.91, 5.51, 10.03), (1.77, -4.22, 20.84), 98.34),
        "ink-rough": Fusion((31.66, 0.0, 0.0), (6.97, 0.0, 0.0), 37.12),
        "image": Fusion((0.0, 14.09, 14.75), (0.0, -2.62, 19.39), 88.31),
        "image-rough": Fusion((0.0, 29.78, 0.0), (0.0, 5.19, 0.0), 26.25),
    },
    floors=(10.0, 10.0, 50.0),
    prior_gains=(6.0, 6.0, 6.0),
    sign_share=0.6,
)


def build(work: Workspace) -> Component:
    return SHIPPED_CALIBRATION.component()
