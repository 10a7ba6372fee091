"""Switches for measuring what each stage of recognition adds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stages:
    """Everything is on unless an evaluation turns it off."""

    # Characters.
    elastic: bool = True  # Off: a linear mesh.
    mqdf: bool = True  # Off: distances to the class means after LDA.
    network: bool = True  # All the networks that read characters.
    sequence: bool = True  # The one that reads the pen's steps.
    shape: bool = True  # The second MQDF, on gradients.
    signs: bool = True  # The specialist for letters, digits and symbols.
    # Words.
    holistic: bool = True
    analytic: bool = True  # Off: listed words are ranked by the holistic model alone.
    # The decoder. `classifier` is its second pass, and the next nine are terms of the path score.
    classifier: bool = True  # Off: the classifier is not asked where the row network is in doubt.
    non_character: bool = True
    nearness: bool = True
    cut: bool = True
    whole: bool = True
    placement: bool = True
    neighbours: bool = True
    pitch: bool = True
    trigram: bool = True
    words: bool = True
    width: bool = True  # Off: every character weighs the same.
    transformation: bool = True  # Off: the classifier's probabilities are taken as they are.
    augmentation: bool = True  # Candidates from the linguistic context.
    confusions: bool = True  # Candidates from the confusion matrix.
    beam: bool = True  # Off: only the best path goes on from each cut.
