"""How the shipped scorers are weighed. These few scalars were chosen by their log loss on real ink."""

from inkmesh.classifiers.calibration import Calibration, Fusion
from model_store import Component
from training.workspace import Workspace

# Each triple is in the order directions, shape, network.
SHIPPED_CALIBRATION = Calibration(
    ink=Fusion((13.1, 3.0, 11.3), (18.1, 4.1, 9.3), (0.9, 1.5, 19.6), 115.6),
    image=Fusion((0.0, 10.1, 15.2), (0.0, 13.2, 14.2), (-0.0, 0.9, 23.3), 125.3),
    floors=(10.0, 10.0, 50.0),
    prior_gain=5.0,
    rival_margin=6.0,
    sign_share=0.75,
)


def build(work: Workspace) -> Component:
    return SHIPPED_CALIBRATION.component()
