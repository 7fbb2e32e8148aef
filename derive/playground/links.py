"""Links that open a playground at a given state. web/work.js reads them."""

from urllib.parse import quote, urlencode, urlsplit

from derive.base.errors import DeriveError


def site_address(text: str) -> str:
    """Without a fragment, and with nothing that Markdown or LaTeX would take for its own."""
    try:
        parts = urlsplit(text.strip())
    except ValueError:
        parts = None
    if parts is None or parts.scheme not in ("http", "https") or not parts.netloc:
        raise DeriveError(f"{text!r} is not a playground's address, like https://example.org/sat/")
    return quote(parts._replace(fragment="").geturl(), safe=":/?=&%@+,;[]")


def exercise_link(address: str, formula: str, course: str) -> str:
    """The state is in the fragment, which a browser never sends to the server."""
    state = {"tab": "hand", "formula": formula, "conventions": "course", "course": course}
    return f"{address}#{urlencode(state)}"
