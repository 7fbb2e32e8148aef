"""Beamer's overlays within one frame. What is yet to come keeps its room, so nothing moves."""

from __future__ import annotations


class Overlays:
    """Unless it is `on`, everything is there from the first."""

    def __init__(self, on: bool = False) -> None:
        self.on = on
        self.definitions: dict[tuple[int, str, str], str] = {}
        self._latest = 0

    def next(self) -> int:
        self._latest += self.on
        return self._latest

    def same(self) -> int:
        """The number of the overlay that was begun last."""
        return self._latest or self.next()

    def visible(self, number: int, text: str) -> str:
        return rf"\visible<{number}->{{{text}}}" if number > 1 and text else text

    def style(self, number: int, after: str = "", before: str = "") -> str:
        """TikZ options that change at an overlay. Each option follows a comma."""
        if number <= 1 or after == before:
            return after
        key = number, after, before
        return ", " + self.definitions.setdefault(key, f"overlay{len(self.definitions)}")

    def appearing(self, number: int) -> str:
        return self.style(number, before=", opacity=0")

    def styles(self) -> list[str]:
        """They go before the pictures. A macro could not be defined in a frame."""
        return [
            rf"\alt<{number}->"
            + "".join(rf"{{\tikzset{{{name}/.style={{{each[2:]}}}}}}}" for each in options)
            + "%"
            for (number, *options), name in self.definitions.items()
        ]
