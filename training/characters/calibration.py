"""How the shipped scorers are weighed. These few scalars were chosen by their log loss on real ink."""

from inkmesh.classifiers.calibration import Calibration, Fusion
from model_store import Component
from training.workspace import Workspace

# Each triple is in the order directions, shape, network.
SHIPPED_CALIBRATION = Calibration(
    ink=Fusion((11.2, 2.4, 11.9), (15.5, 3.7, 10.0), (-0.9, 0.2, 17.9), 90.9),
    image=Fusion((0.0, 9.2, 14.7), (0.0, 13.1, 13.5), (-0.0, 1.2, 20.1), 110.4),
    floors=(10.0, 10.0, 50.0),
    prior_gain=5.0,
    rival_margin=6.0,
    sign_share=0.75,
)


def build(work: Workspace) -> Component:
    return SHIPPED_CALIBRATION.component()
