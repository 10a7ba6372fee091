"""The forms that a class takes in a row: a digit may be raised or lowered, and a box ticked."""

PLAIN, RAISED, LOWERED, TICKED = FORMS = range(4)
_DIGITS = "0123456789"
SPELLINGS = {
    **{(digit, RAISED): raised for digit, raised in zip(_DIGITS, "⁰¹²³⁴⁵⁶⁷⁸⁹", strict=True)},
    **{(digit, LOWERED): lowered for digit, lowered in zip(_DIGITS, "₀₁₂₃₄₅₆₇₈₉", strict=True)},
    ("□", TICKED): "☑",
}
