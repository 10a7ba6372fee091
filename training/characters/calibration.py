"""How the shipped scorers are weighed. These few scalars were chosen by their log loss on real ink."""

from inkmesh.classifiers.calibration import Calibration, Fusion
from inkmesh_model_store import Component
from inkmesh_training.workspace import Workspace

# Each triple is in the order directions, shape, network. On most ink, the shape scorer does not earn its time.
SHIPPED_CALIBRATION = Calibration(
    ink=Fusion((7.2, 0.0, 14.5), (10.5, 0.0, 13.6), (3.6, 0.0, 16.3), 104.2, light_cost=1.5),
    image=Fusion((0.0, 7.0, 15.2), (0.0, 10.4, 14.2), (-0.0, 1.0, 22.1), 119.5, light_cost=2.5),
    floors=(10.0, 10.0, 50.0),
    prior_gain=9.0,
    rival_margin=6.0,
    sign_share=0.6,
    glance=Fusion((0.0, 0.0, 17.1), (0.0, 0.0, 17.1), (0.0, 0.0, 17.3), 91.2, light_cost=1.5),
    painstaking=Fusion((6.7, 2.4, 13.0), (9.5, 3.5, 11.7), (3.4, 1.8, 15.2), 106.2, light_cost=1.5),
)


def build(work: Workspace) -> Component:
    return SHIPPED_CALIBRATION.component()
