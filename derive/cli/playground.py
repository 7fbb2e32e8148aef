"""`derive playground`."""

from __future__ import annotations

import click

from derive.cli.help import Command
from derive.cli.messages import inert


@click.command(cls=Command, short_help="Write a web site on which derive runs in the browser.")
@click.option(
    "--output", "-o", required=True, metavar="FOLDER", help="A new folder, or an earlier site."
)
def playground(output: str) -> None:
    """Write a static web site on which derive runs in the browser.

    It fetches Pyodide with npm, and five wheels with pip. Any web server can serve the folder, and
    the site asks nothing of another host. To try it:

    \b
      derive playground -o site
      python -m http.server --bind 127.0.0.1 --directory site
    """
    from derive.playground.site import write_site

    print(inert(f"wrote the playground to {output}: {write_site(output) / 1e6:.1f} MB"))
