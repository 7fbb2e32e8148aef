"""A derivation that its user makes step by step."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NoReturn, Self

from derive.base.outputs import StrPath, plain_suffix, refuse_ending, writing
from derive.coursework.block_board import BlockBoard
from derive.coursework.boards import Ambiguity, Board, Offer, Refusal
from derive.coursework.conventions import Form, load_conventions
from derive.coursework.trail_board import TrailBoard
from derive.engine.registry import Registry
from derive.render.retelling import Retelling
from derive.solve.deliverables import Deliverables, Tracer, Wanted
from derive.solve.verification import check_moves
from derive.syntax.printing import Alphabet
from derive.syntax.read import as_problem
from derive.trace.derivation import Derivation
from derive.trace.ending import Result

_MAX_STEPS = 2_000
_TEXT_ENDINGS = (".txt", ".md")


class Worksheet:
    """Takes only legal steps. Any other raises a DeriveError that says why, and changes nothing.

    `course` is a file of conventions, and `strategy` stands for one that names only a strategy.
    """

    def __init__(
        self,
        formula: object,
        strategy: str | None = None,
        *,
        course: StrPath | None = None,
        plugins: Iterable[StrPath] = (),
        ascii: bool = False,
    ) -> None:
        conventions = load_conventions(course, Registry(plugins), strategy=strategy)
        kind = TrailBoard if conventions.form is Form.CDCL else BlockBoard
        alphabet = Alphabet.ASCII if ascii else Alphabet.UNICODE
        problem = as_problem(formula)
        self._board: Board = kind(problem, conventions.fitted(problem), alphabet)
        self.retold = Retelling(conventions.dialect, problem.cnf, alphabet)
        self._undo_points: list[int] = []

    @property
    def result(self) -> Result:
        return self._board.result

    @property
    def rules(self) -> tuple[str, ...]:
        """The words that the name of a step can start with."""
        return tuple(map(self.retold, self._board.rule_names))

    def offers(self) -> Iterator[Offer]:
        """The steps that apply, each with a `name` and an `effect`. `take` counts them from 1."""
        return map(self._offer, self._board.offers())

    def take(self, step: int | str) -> Offer:
        """By number, or by a name such as `split ~p`, `unit q in 2` or `learn {~p, r}`."""
        if isinstance(step, int):
            if not 1 <= step < 1 << 30 or not (found := [*islice(self.offers(), step - 1, step)]):
                raise Refusal(f"there is no step {step} on offer")
            step = found[0].name
        before = len(self._board)
        with self._in_own_words():
            offer = self._board.take(self.retold.usual(step, isinstance(self._board, TrailBoard)))
        self._undo_points.append(before)
        return self._offer(offer)

    def undo(self) -> None:
        """Takes back the last `take` or `finish`."""
        if not self._undo_points:
            raise Refusal("there is no step to take back")
        self._board.keep(self._undo_points.pop())

    def hint(self) -> Offer | None:
        """A good next step. There is none once the derivation has ended or is stuck."""
        return next(self.offers(), None)

    def why(self, step: str) -> str:
        """Why a rule or a step does not apply, or that it does."""
        try:
            offer = self.take(step)
        except Ambiguity as several:
            return f"{step} applies, and {several}"
        except Refusal as refusal:
            return str(refusal)
        self.undo()
        return f"it applies: {offer}"

    def finish(self, strategy: str | None = None) -> list[str]:
        """Goes on as the strategy would, or else by the hints, and gives the new lines."""
        before = len(self._board)
        try:
            with self._in_own_words():
                if strategy is None:
                    self._board.follow_hints(_MAX_STEPS)
                else:
                    self._board.follow(strategy, _MAX_STEPS)
        except BaseException:
            self._board.keep(before)
            raise
        if len(self._board) == before:
            return []
        self._undo_points.append(before)
        return list(map(self.retold, self._board.lines()))[before - len(self._board) :]

    def text(self) -> str:
        """The derivation so far in the hand-written form."""
        return "".join(f"{self.retold(line)}\n" for line in self._board.lines())

    def derivation(self) -> Derivation:
        """The derivation so far, with its moves checked."""
        derivation = self._board.derivation()
        check_moves(derivation)
        return derivation

    def save(self, path: StrPath) -> None:
        """As a trace, or in the hand-written form if the name ends in .txt or .md."""
        if plain_suffix(path) in _TEXT_ENDINGS:
            with writing(path) as output:
                output.write(self.text().encode())
            return
        advice = "save it as .jsonl or .txt, from which `derive show` makes views and proofs"
        refuse_ending(path, (".jsonl", ".json"), advice)
        derivation = self._board.derivation()
        with Deliverables(Wanted(trace=path)) as files:
            derivation.replay(Tracer(files, derivation.header, derivation.recording().rules, True))
            files.commit(derivation.result)

    def _offer(self, offer: Offer) -> Offer:
        return Offer(self.retold(offer.name), self.retold(offer.effect))

    @contextmanager
    def _in_own_words(self) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            raise type(refusal)(self.retold(str(refusal))) from None

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._board, other._undo_points = self._board.copy(), list(self._undo_points)
        return other

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self.__copy__()

    def __reduce__(self) -> NoReturn:
        """The course's rules may come from plug-in files, which another process has not loaded."""
        raise TypeError("a Worksheet cannot be pickled; its `text()` and its `derivation()` can")

    def __str__(self) -> str:
        return self.retold("\n".join(self._board.picture()))

    __repr__ = __str__
