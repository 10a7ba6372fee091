"""Moved to `calibration`."""

from inkmesh.classifiers.calibration import TAUGHT_LOG_PRIOR

__all__ = ["TAUGHT_LOG_PRIOR"]
