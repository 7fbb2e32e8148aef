"""The derivations that the tests of the views draw, and a way to draw them."""

import derive
from derive import Rewrite, Rule, Strategy
from derive.render.options import VIEWS, Options
from derive.render.output import lines
from tests.support import REGISTRY

BACKTRACKING = "(¬p ∨ q) ∧ (¬p ∨ r) ∧ (q ∨ r) ∧ (¬q ∨ ¬r)"
REFUTABLE = "{{p, q}, {p, ¬q}, {¬p, r}, {¬p, ¬r}}"
LEARNING = "{{¬a, ¬b, c}, {¬b, d}, {¬c, ¬d, e}, {¬e, f}, {¬g, ¬e, h}, {¬f, ¬h}}"

PICTURES = [{"view": "tree"}, {"view": "graph"}, {"view": "proof"}]
PICTURES += [{"view": "proof", "as_tree": True}]
EVERY_VIEW = [{"view": view} for view in VIEWS] + PICTURES[-1:]
EVERY_VIEW += [{"view": view, "explain": True} for view in ("steps", "blocks")]

AWKWARD_NAMES = [
    "[bold red]a[/]",
    "\x1b[31mb\x1b]0;title\x07",
    "</script><img src=x onerror=document.title='c'>&amp;",
    r"}\undefinedcommand{$%#_^~&]",
    '" ]; d [label="\\N\\',
    "**e** | `f` [g](h) ~~i~~",
    "j\nk\r\u202e\x9b",
    "宽é😀",
]


def drawn(derivation, **options):
    return "".join(f"{line}\n" for line in lines(derivation, Options(**options)))


def with_awkward_names(text):
    """A refutation in which the text names an atom, the strategy, and a rule that takes a step."""

    class Awkward(Rule):
        name = text

        def rewrites(self, formula):
            return (Rewrite(remove=[clause]) for clause in formula if clause.is_tautology)

    printable = "".join(filter(str.isprintable, text))  # as an atom must be
    p, q, r = (derive.Literal(atom, True) for atom in (printable, "q", "r"))
    clauses = [[p, -p], [p, q], [p, -q], [-p, r], [-p, -r]]
    rules = [REGISTRY.rules[name] for name in ("learn", "backjump", "one-literal", "splitting")]
    return derive.run(derive.Formula.of(*clauses), Strategy(text, [Awkward(), *rules]), order=[p])
