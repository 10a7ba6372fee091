"""Finding the angle at which ink was written. Angles are degrees clockwise on screen from upright."""

from inkmesh.rotation.angles import AngleModel
from inkmesh.rotation.balancing import balance_word

__all__ = ["AngleModel", "balance_word"]
