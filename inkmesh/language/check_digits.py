"""Check digits, as automata whose state is a running remainder."""

from collections.abc import Hashable


class ResidentId:
    """ISO 7064 MOD 11-2, as GB 11643 uses it. X stands for 10."""

    characters = "0123456789X"
    start: Hashable = 0

    def after(self, state: int, character: str) -> int:
        return (2 * state + self.characters.index(character)) % 11

    def passes(self, state: int) -> bool:
        return state == 1


class CreditCode:
    """GB 32100: place i has the weight 3 to the power of i, the last has 1, and 31 divides the sum."""

    characters = "0123456789ABCDEFGHJKLMNPQRTUWXY"
    start: Hashable = 0, 0
    LAST = 17

    def after(self, state: tuple[int, int], character: str) -> tuple[int, int]:
        place, total = state
        weight = 1 if place == self.LAST else pow(3, place, 31)
        return place + 1, (total + weight * self.characters.index(character)) % 31

    def passes(self, state: tuple[int, int]) -> bool:
        return state[1] == 0


class Luhn:
    """Every second digit from the end is doubled. The state has the sum if the number ends here, and if it goes on."""

    characters = "0123456789"
    start: Hashable = 0, 0

    def after(self, state: tuple[int, int], character: str) -> tuple[int, int]:
        ending, going_on = state
        digit = int(character)
        return (going_on + digit) % 10, (ending + sum(divmod(2 * digit, 10))) % 10

    def passes(self, state: tuple[int, int]) -> bool:
        return state[0] == 0
