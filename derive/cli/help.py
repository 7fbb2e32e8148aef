"""`--help`, with a command's own options first and the shared ones under headings."""

from __future__ import annotations

import click

HEADINGS: dict[click.Parameter, str] = {}


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                # The record's own text ends in a range such as [x>=0], which reads as a default.
                row = record[0], option.help or ""
                sections.setdefault(HEADINGS.get(option, "Options"), []).append(row)
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl(rows, col_max=26)
