"""How the scorers are weighed. These few scalars were chosen by their log loss on real ink."""

from inkmesh.classifiers.confidence import Fusion
from model_store import Component
from training.workspace import Workspace

# In the order directions, shape, network.
FLOORS = (10.0, 10.0, 10.0)  # Added to a distance before its logarithm is taken.
PRIOR_GAINS = (6.0, 6.0, 6.0)  # Squared distance that one unit of log prior is worth in a shortlist.
FUSIONS = {
    "ink": Fusion((24.0, 8.0, 0.0), (10.0, 0.0, 0.0), 52.0),
    "ink-rough": Fusion((28.0, 0.0, 0.0), (10.0, 0.0, 0.0), 52.0),
    "image": Fusion((0.0, 20.0, 0.0), (0.0, 10.0, 0.0), 50.0),
    "image-rough": Fusion((0.0, 20.0, 0.0), (0.0, 10.0, 0.0), 50.0),
}


def build(work: Workspace) -> Component:
    fusions = {name: fusion._asdict() for name, fusion in FUSIONS.items()}
    return Component(
        "calibration", {}, {"fusions": fusions, "floors": FLOORS, "prior_gains": PRIOR_GAINS}, ()
    )
