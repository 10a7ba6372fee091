"""Cases that the shipped model gets wrong. They are strict expected failures: a better model deletes their lines."""

import pytest

# The end of a test's name, and what happens instead.
KNOWN_FAILURES = {
    "an_honest_copy_matches[picture-two rows]": "a square picture of two rows is taken for one character",
    "found_and_named[picture-missing]": "a picture of two characters is taken for the first alone",
    "a_whole_character_in_one_stroke[明]": "read as 日月",
    "a_digit_is_likelier_than_punctuation": "after a clause, the stroke is not read as a comma",
    "a_left_hand_draws_horizontals_leftwards[工]": "read as I",
    "alone_and_among_han_characters[2.明天]": "read as 2.日月天",
    "brings_the_characters_that_begin_with_it": "如 and 姐 are not both among the first ten",
    "stutter_is_dropped_and_the_text_is_read": "翰 is cut in two",
    "the_holistic_model_reads_on_its_own": "read as 明年",
    "a_mirrored_row_or_column_is_read_whole[明天好-False]": "the mirrored row passes for Latin letters",
    "depends_on_neither_place_nor_size[0.01]": "a corner on the edge of a cell falls to either side",
    "in_windows_with_the_same_result[0.001]": "each window has a grid of its own",
    "a_field_is_read_as_its_kind[ink-1月1日-options0]": "it is right, but with a confidence under 0.5",
}


def mark_known_failures(items):
    # pytest escapes what is not ASCII in a test's name.
    reasons = {ending.encode("unicode_escape").decode(): reason for ending, reason in KNOWN_FAILURES.items()}
    for item in items:
        for ending, reason in reasons.items():
            if item.name.endswith(ending):
                item.add_marker(pytest.mark.xfail(reason=reason, strict=True))
