"""What a Solver's user has said, in the user's own numbers. It outlives any engine."""

import re
from collections.abc import Iterable
from typing import Any, Final, final

from mypy_extensions import i64

from derive.base.errors import InputError, LimitError
from derive.base.native import Stack
from derive.logic.literal import Literal, integer
from derive.syntax.options import DEFAULTS

_MAX_VARIABLE: Final[i64] = DEFAULTS.max_atoms


@final
class Given:
    """A call that is refused changes nothing."""

    def __init__(self) -> None:
        self.numbers: Final = Stack()  # the clauses, as in a Cnf
        self.clause_count: i64 = 0
        self.highest: i64 = 0  # variable
        self.assumed: Final = Stack()  # for the present call
        self.phases: Final[dict[int, int]] = {}  # by variable
        self._read: Final = Stack()

    def add_clause(self, clause: object) -> None:
        self.numbers.extend(self._take(clause))
        self.numbers.push(0)
        self.clause_count += 1

    def add_clauses(self, clauses: object) -> None:
        if isinstance(clauses, str) or not isinstance(clauses, Iterable):
            raise InputError(f"expected lists of integers, not {clauses!r:.80}")
        read = Stack()
        highest: i64 = 0
        count: i64 = 0
        for clause in clauses:
            highest = max(highest, _read_literals(_items(clause), read))
            read.push(0)
            count += 1
        self.highest = max(self.highest, highest)
        self.numbers.extend(read)
        self.clause_count += count

    def assume(self, literals: object) -> None:
        self.assumed.copy(self._take(literals))

    def prefer(self, literals: object) -> list[int]:
        numbers = self._take(literals).to_list()
        self.phases.update({abs(number): number for number in numbers})
        return numbers

    def _take(self, literals: object) -> Stack:
        items = _items(literals)  # first, as a generator may itself call the Solver
        self._read.clear()
        self.highest = max(self.highest, _read_literals(items, self._read))
        return self._read


def checked_literals(literals: object) -> list[int]:
    read = Stack()
    _read_literals(_items(literals), read)
    return read.to_list()


def _items(given: Any) -> list[object]:
    try:
        return given if type(given) is list else list(given)
    except TypeError:
        raise InputError(f"expected a list of integers, not {given!r:.80}") from None


def _read_literals(items: list[object], target: Stack) -> i64:
    """Pushes them, and gives their highest variable."""
    highest: i64 = 0
    for item in items:
        number = item if type(item) is int else _number(item, items)
        if number == 0:
            raise InputError(f"a literal is an integer other than 0, unlike one in {items!r:.80}")
        variable = -number if number < 0 else number
        if variable > int(_MAX_VARIABLE):
            raise LimitError(f"variable {variable:,} is past the limit of {_MAX_VARIABLE:,}")
        highest = max(highest, i64(variable))
        target.push(number)
    return highest


def _number(item: object, given: object) -> int:
    """0 for a bool, which is no literal either."""
    if isinstance(item, Literal):
        if not re.fullmatch("[1-9][0-9]{0,17}", item.atom):
            raise InputError(
                f"a Solver's atoms are numbers from 1, unlike {item.atom!r:.80}; "
                "number them, or give named atoms to derive.run or derive.entails"
            )
        return int(item)
    number = 0 if isinstance(item, bool) else integer(item)
    if number is None:
        raise InputError(f"expected a list of integers, not {given!r:.80}")
    return number
