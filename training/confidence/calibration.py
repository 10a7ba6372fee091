"""How the shipped classifier weighs its spaces, and how a profile adapts it. These scalars were chosen on real ink."""

from dataclasses import asdict

from inkmesh.classifiers.calibration import COMPONENT, Adaptation, Calibration, Fusion
from inkmesh_model_store import Component
from inkmesh_training.workspace import Workspace

# Each triple is in the order pen, gradient, network.
CALIBRATION = Calibration(
    ink=Fusion((7.2, 0.0, 14.5), (10.5, 0.0, 13.6), (3.6, 0.0, 16.3), 103.4, light_cost=1.3),
    thorough_ink=Fusion((6.7, 2.4, 13.0), (9.5, 3.5, 11.7), (3.4, 1.8, 15.2), 105.4, light_cost=1.5),
    picture=Fusion((0.0, 7.0, 15.2), (0.0, 10.4, 14.2), (0.0, 1.0, 22.1), 119.5, light_cost=2.5),
    first_pass=Fusion((0.0, 0.0, 17.1), (0.0, 0.0, 17.1), (0.0, 0.0, 17.3), 90.4, light_cost=1.3),
    floors=(10.0, 10.0, 50.0),
    far=(320.0, 16.0),
    unfamiliar_share=0.6,
    prior_gain=9.0,
    rival_margin=6.0,
    sure=(3.5, 5.2),
)
# The networks have already learnt to overlook most of what is local.
ADAPTATION = Adaptation(doubt=9.0, common=0.15, linear=(0.45, 0.45, 1.2), local=(4.0, 4.0, 0.1), habit=0.5, reach=0.6)


def build(work: Workspace) -> Component:
    return Component(COMPONENT, settings={"scorers": asdict(CALIBRATION), "adaptation": asdict(ADAPTATION)})
