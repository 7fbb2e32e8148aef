"""The options that choose a view of a derivation, and the printing of it."""

from __future__ import annotations

from contextlib import ExitStack

import click

from derive.cli.options import Values, group
from derive.render.facts import json_text
from derive.syntax.printing import block_text, literal_text
from derive.trace.derivation import Derivation

view_options = group(
    click.option("--view", type=click.Choice(["steps", "blocks"]), default="steps"),
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
)


class Viewer(ExitStack):
    """It is entered before the run, so that it can refuse its options early."""

    def __init__(self, values: Values) -> None:
        super().__init__()
        self._values = values

    def show(self, derivation: Derivation) -> None:
        blocks = self._values["view"] == "blocks"
        if self._values["as_json"]:
            print(json_text(derivation, blocks))
            return
        if blocks:
            for block in derivation.blocks():
                print(block_text(block))
        else:
            for step in derivation.steps:
                print(step.rule, literal_text(step.on) if step.on else "")
        print(f"{derivation.result}: {derivation.reason.explanation}")
