"""Switches for measuring what each stage of character recognition adds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stages:
    """Everything is on unless an evaluation turns it off."""

    elastic: bool = True  # Off: a linear mesh.
    mqdf: bool = True  # Off: distances to the class means after LDA.
    network: bool = True
    shape: bool = True
