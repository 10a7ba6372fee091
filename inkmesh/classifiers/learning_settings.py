"""The constants of writer adaptation. No model is trained with them, so they are not in the bundle."""

DOUBT = 9.0  # Log odds against its label past which a sample is a shape of the writer's own, or a slip.
LEAST_CHARACTER_ODDS = 0.0  # So is a sample whose log odds of being a character are lower than this.
MOST_CHARACTERS = 5000  # A profile rests on this many of the newest.
MOST_PROTOTYPES = 1000
MOST_ANCHORS = 1000  # Classes that the shifts of all others rest on. The time to read grows with them.
TAUGHT_LOG_PRIOR = -7.0  # A writer's own shape counts as a fairly common character.
