"""Finds rules, heuristics and strategies by name, in entry points and in plug-in files."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar, cast

from attrs import frozen

from derive.base.errors import DeriveError, PluginError
from derive.engine.blame import blaming
from derive.engine.choices import Heuristic
from derive.engine.rule import Rule, RuleKind, has_definition
from derive.engine.strategy import Strategy
from derive.engine.wording import Wording

if TYPE_CHECKING:
    from importlib.metadata import EntryPoints

T = TypeVar("T", Rule, Heuristic, Strategy)
_USUAL_WORDS = Wording()


def unknown(kind: str, name: str, known: Iterable[str]) -> DeriveError:
    """The error for a mistyped name, with the nearest right one."""
    from derive.syntax.messages import suggestion

    if not isinstance(name, str):
        return DeriveError(f"a {kind} is given by its name, not as {name!r}")
    names = list(dict.fromkeys(known))
    rules = standard().calculus if kind == "rule" else ()
    meant = next((rule.name for rule in rules if name.lower() in wording_of(rule).nicknames), "")
    listed = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
    advice = (
        suggestion(meant if meant in names else name, names) or f"; there are: {listed or 'none'}"
    )
    return DeriveError(f"there is no {kind} {name[:200]!r}{advice}")


class Catalogue(Generic[T]):
    """The objects of one kind. An entry point is loaded only when its name is asked for."""

    def __init__(self, kind: type[T], group: str) -> None:
        self._kind: type[T] = kind
        self._noun = kind.__name__.lower()
        self.adopted: list[str] = []
        """The names that come from plug-in files."""
        self._sources: dict[str, list[tuple[str, Callable[[], object]]]] = {}
        for name, origin, load in _entry_points(group):
            self._sources.setdefault(name, []).append((origin, load))

    def __iter__(self) -> Iterator[str]:
        return iter(self._sources)

    def __contains__(self, name: object) -> bool:
        return name in self._sources

    def __getitem__(self, name: str) -> T:
        if not isinstance(name, str) or name not in self._sources:
            raise unknown(self._noun, name, self)
        (origin, load), *rivals = self._claims(name)
        if rivals:
            raise self._taken(name, rivals[0][0])
        return self._loaded(name, origin, load)

    def original(self, name: str) -> T:
        """For a default, which a plug-in's claim to the name does not change."""
        if not self.is_overridden(name):
            return self[name]
        return self._loaded(name, *next(filter(_is_ours, self._sources[name])))

    def _loaded(self, name: str, origin: str, load: Callable[[], object]) -> T:
        culprit = f"{self._noun} {name} from {origin}"
        with blaming(culprit):
            found = load()
            found = found() if isinstance(found, type) else found
            summary = getattr(found, "summary", "")
        if not isinstance(found, self._kind) or getattr(found, "name", None) != name:
            raise PluginError(
                f"{origin} registers {found!r}, which is no {self._noun} called {name}"
            )
        if not isinstance(summary, str):
            raise PluginError(f"{culprit}: `summary` must be text, not {summary!r}")
        return found

    def origin(self, name: str) -> str:
        """The distribution or file that the name comes from."""
        return self._claims(name)[0][0]

    def is_overridden(self, name: str) -> bool:
        return len(self._sources.get(name, ())) > 1 and len(self._claims(name)) == 1

    def adopt(self, members: Iterable[object], module: str, origin: str) -> int:
        """Registers the subclasses that a module defines, or its strategies, and counts them."""
        found = [member for member in members if self._is_new(member, module)]
        for member in found:
            name = getattr(member, "name", None)
            if not isinstance(name, str) or not _is_name(name):
                label = getattr(member, "__name__", self._noun)
                raise PluginError(
                    f"{origin}: {label} needs a `name` of printable text without commas"
                )
            self._sources.setdefault(name, []).append((origin, _constant(member)))
            if len(self._claims(name)) > 1:
                raise self._taken(name, origin)
            self.adopted.append(name)
        return len(found)

    def _claims(self, name: str) -> list[tuple[str, Callable[[], object]]]:
        sources = self._sources[name]
        if len(sources) > 1 and name in standard().yielding:
            return [each for each in sources if not _is_ours(each)]
        return sources

    def _is_new(self, member: object, module: str) -> bool:
        if isinstance(member, type):
            ours = issubclass(member, self._kind) and member.__module__ == module
            is_base = ours and not hasattr(member, "name") and bool(member.__subclasses__())
            return ours and not is_base
        if not isinstance(member, Strategy) or self._kind is not Strategy:
            return False
        return member.name not in self or self[member.name] is not member

    def _taken(self, name: str, origin: str) -> PluginError:
        return PluginError(
            f"{origin}: the {self._noun} name {name} is in use by {self.origin(name)}"
        )


@frozen(kw_only=True)
class Standard:
    """What the product takes where it acts by itself: in cubes, a Solver or the coursework."""

    rules: tuple[Rule, ...]
    """The rules of the calculus by their usual priority, and then search rules."""
    simplifications: tuple[Rule, ...]
    """With a split and an elimination, they are what the lemmas are about."""
    clean_up: Rule
    pure_literal: Rule
    reduce: Rule
    purge: Rule
    dpll: Strategy
    cdcl: Strategy
    preprocessing: Strategy
    """What `simplify` does by default."""
    cube_heuristic: Heuristic
    yielding: frozenset[str]
    """The names that came after the first release. A plug-in that has one of them keeps it."""

    @property
    def calculus(self) -> tuple[Rule, ...]:
        return tuple(filter(has_definition, self.rules))

    def __getitem__(self, kind: RuleKind) -> Rule:
        return next(rule for rule in self.rules if rule.kind is kind)


class Registry:
    def __init__(self, plugins: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.rules = Catalogue(Rule, "derive.rules")
        self.heuristics = Catalogue(Heuristic, "derive.heuristics")
        self.strategies = Catalogue(Strategy, "derive.strategies")
        plugins = [plugins] if isinstance(plugins, str | os.PathLike) else plugins
        for path in {os.path.realpath(path): Path(path) for path in plugins}.values():
            self._load(path)

    def _load(self, path: Path) -> None:
        from types import ModuleType
        from zlib import crc32

        try:
            source = path.read_bytes()
        except OSError as error:
            raise PluginError(f"cannot read {path}: {error.strerror}") from None
        module = ModuleType(f"derive_plugin_{crc32(os.fsencode(path.resolve())):x}")
        module.__file__ = str(path)
        sys.modules[module.__name__] = module
        with blaming(f"plug-in {path}"):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        members = {id(member): member for member in vars(module).values()}.values()
        catalogues = self.rules, self.heuristics, self.strategies
        if not sum(each.adopt(members, module.__name__, str(path)) for each in catalogues):
            raise PluginError(f"{path} defines no rule, heuristic or strategy")


@cache
def standard() -> Standard:
    """It comes from an entry point, as every rule does."""
    found: Standard = _installed().select(group="derive.standard")["standard"].load()
    return found


def rule_name(kind: RuleKind) -> str:
    return standard()[kind].name


def rule_kind(name: str) -> RuleKind | None:
    """The job of the standard rule with that name. A step knows its rule by name alone."""
    return _standard_rules()[name].kind if name in _standard_rules() else None


def wording_of(rule: Rule) -> Wording:
    """Its own, or else that of the standard rule that it stands in for, or else the usual words."""
    return _own(rule) or _own(_standard_rules().get(rule.name, rule)) or _USUAL_WORDS


@lru_cache(256)
def installed_wording(name: str) -> Wording:
    """A trace still shows if its rule is absent or does not load."""
    try:
        return wording_of(Registry().rules[name])
    except DeriveError:
        return _USUAL_WORDS


def _own(rule: Rule) -> Wording | None:
    wording = getattr(rule, "wording", None)
    if not isinstance(wording, Wording):
        return None
    if wording.fault:
        raise PluginError(f"rule {rule.name}: in its wording, {wording.fault}")
    return wording


def wordings(rules: Iterable[Rule]) -> dict[str, Wording]:
    """For the header of a derivation, whose views would not find a plug-in by its name."""
    return {rule.name: wording for rule in rules if (wording := _own(rule))}


@cache
def _standard_rules() -> dict[str, Rule]:
    return {rule.name: rule for rule in standard().rules}


def _is_ours(source: tuple[str, object]) -> bool:
    return source[0].startswith("derive_rules.")


def _constant(value: object) -> Callable[[], object]:
    return lambda: value


def _is_name(name: str) -> bool:
    return name.isprintable() and "," not in name and name == name.strip() != ""


def _entry_points(group: str) -> Iterator[tuple[str, str, Callable[[], object]]]:
    for entry in _installed().select(group=group):
        yield entry.name, entry.value.partition(":")[0], entry.load


@cache
def _installed() -> EntryPoints:
    """Each search reads the metadata of every distribution, so there is only one."""
    from importlib.metadata import entry_points

    return cast("EntryPoints", entry_points())
