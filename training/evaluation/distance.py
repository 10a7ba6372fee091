"""How far a reading is from its label."""

from rapidfuzz.distance import Levenshtein


def edit_distance(first: str, second: str) -> int:
    return Levenshtein.distance(first, second)


def substitutions(label: str, reading: str) -> list[tuple[str, str]]:
    """The characters that the best alignment replaces, and by what."""
    steps = Levenshtein.editops(label, reading)
    return [(label[step.src_pos], reading[step.dest_pos]) for step in steps if step.tag == "replace"]
