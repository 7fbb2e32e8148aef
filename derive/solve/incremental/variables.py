"""The user's variables, numbered as the engine's atoms, so that memory follows those in use."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64, u8

from derive.base.native import Stack
from derive.logic.codes import encode


@final
class VariableMap:
    """The variables up to `_same` are their own atoms. With `keeps_numbers`, all are."""

    def __init__(self, keeps_numbers: bool) -> None:
        self.count: i64 = 0
        self._keeps_numbers: Final = keeps_numbers
        self._same: i64 = 0
        self._atoms: Final[dict[int, int]] = {}  # of the others
        self._variables: Final = Stack()  # the others, by atom

    def meet(self, numbers: Stack, start: i64) -> None:
        """Gives atoms to the new variables from this place on, in ascending order."""
        new: set[int] | None = None
        for index in range(start, numbers.size):
            variable = max(numbers.at(index), -numbers.at(index))
            if variable > self._same and variable not in self._atoms:
                new = new or set()
                new.add(variable)
        if new is not None:
            for each in sorted(new):
                self._add(each)

    def code(self, number: i64) -> i64:
        variable = max(number, -number)
        if variable <= self._same:
            return encode(number)
        return 2 * i64(self._atoms[variable]) + i64(number < 0)

    def number(self, code: i64) -> i64:
        atom = code >> 1
        variable = atom if atom <= self._same else self._variables.at(atom - self._same - 1)
        return -variable if code & 1 else variable

    def _add(self, variable: i64) -> None:
        if self._keeps_numbers or (self.count == self._same and variable == self._same + 1):
            self.count = self._same = variable
        else:
            self.count += 1
            self._atoms[variable] = self.count
            self._variables.push(variable)


@final
class Valuation:
    """A checked model, spelled out only if it is asked for. It holds until the next is made."""

    def __init__(self, variables: VariableMap, true: vec[u8]) -> None:
        self._variables: Final = variables
        self._true: Final = true
        self._count: Final = variables.count

    def literals(self, highest: i64) -> list[int]:
        """One of each variable up to the highest. One that nothing has mentioned is false."""
        literals = [int(-variable) for variable in range(1, highest + 1)]
        for atom in range(1, self._count + 1):
            if self._true[2 * atom]:
                variable = self._variables.number(2 * atom)
                literals[variable - 1] = variable
        return literals
