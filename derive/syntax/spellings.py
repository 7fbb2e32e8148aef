"""The kinds of token, and every way to spell each.

A kind is one character, so that the kinds of a text are a string that patterns can search.
"""

from __future__ import annotations

from derive.syntax.decoding import DASHES

ATOM = "a"
TRUE = "t"
FALSE = "f"
BOX = "e"
EMPTY_SET = "o"
NOT = "n"
AND = "*"
OR = "+"
XOR = "x"
IMPLIES = "i"
IFF = "q"
CARDINALITY = "k"
"""It stands before the bracket that opens the operands."""
COMMA = ","
BREAK = ";"
"""The end of a line."""
CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}
"""`<` and `>` are the braces with which LaTeX groups."""

# What these stand for depends on their neighbours. None is left when `context` has run.
VEE = "v"
CARET = "^"
TILDE = "~"
AMPERSAND = "&"
EQUALS = "="
DEFINED_AS = ":"
STOP = "."
BARE_OPEN = "L"
BARE_CLOSE = "R"
SKIP = " "

_SPELLINGS = {
    TRUE: r"⊤ true \top",
    FALSE: r"⊥ ⟂ false \bot \perp",
    BOX: r"□ ◻ ☐ ▢ ⬜ \Box \square",
    EMPTY_SET: r"∅ ⌀ \emptyset \varnothing",
    NOT: r"¬ ￢ ⌐ ∼ ˜ ～ ! - not \neg \lnot \sim \bar \overline " + " ".join(DASHES),
    AND: r"∧ ⋀ ˄ && /\ · ⋅ and \land \wedge \& \cdot",
    OR: r"∨ ⋁ ˅ | || ∣ \/ or \lor \vee",
    XOR: r"⊕ ⊻ ↮ xor \oplus \veebar",
    IMPLIES: r"→ ⇒ ⟶ ⟹ ⊃ -> --> => ==> >> implies \to \rightarrow \Rightarrow \implies "
    r"\longrightarrow \Longrightarrow \supset",
    IFF: r"↔ ⇔ ⟷ ⟺ ≡ <-> <--> <=> <==> == iff \leftrightarrow \Leftrightarrow \iff \equiv "
    r"\longleftrightarrow \Longleftrightarrow",
    COMMA: ", ，",
    BREAK: r"; \\ \newline \cr",
    "(": "( （",
    ")": ") ）",
    "[": r"[ \lbrack",
    "]": r"] \rbrack",
    "{": r"\{ \lbrace ｛",
    "}": r"\} \rbrace ｝",
    BARE_OPEN: "{",
    BARE_CLOSE: "}",
    CARET: "^",
    TILDE: "~",
    AMPERSAND: "&",
    EQUALS: "=",
    DEFINED_AS: r":= ≔ \coloneqq",
    STOP: ".",
    SKIP: r"$ \( \) \[ \] \, \; \: \! \> \quad \qquad \enspace \thinspace \left \right \left. "
    r"\right. \big \Big \bigg \Bigg \bigl \bigr \Bigl \Bigr \biggl \biggr \Biggl \Biggr "
    r"\displaystyle \textstyle \nonumber \notag \allowbreak \mathord \mathbin \mathrel "
    r"\ensuremath",
}
KINDS = {each: kind for kind, spellings in _SPELLINGS.items() for each in spellings.split()}
KINDS |= dict.fromkeys("\n\x85\u2028\u2029", BREAK)

_QUOTE = "If it is an atom, put it in double quotes."
_REFUSALS = {
    "+": ("'+' may mean or, or xor", "Write | or xor."),
    "*": ("'*' is not a connective", "Write & for and."),
    "' ’ ′": ("a prime may negate, or be part of a name", 'Write ~p, or quote the name: "p\'".'),
    "!= ≠": ("this is not a connective", "Write xor."),
    r"<- <= ← ⇐ \leftarrow \Leftarrow": ("implication is read left to right", "Write q -> p."),
    "> < /": ("this is not a connective", r"Write -> or <->, or /\ or \/."),
    r"⊨ ⊢ |= |- ∴ \models \vdash": (
        "this is a question, not a formula",
        "Use derive entails with the premises and then the goal, each by itself: -e p -e q -e p.",
    ),
    r"∀ ∃ \forall \exists": ("quantifiers are not part of propositional logic", ""),
    r"… ... \dots \ldots \cdots \bigwedge \bigvee": (
        "this stands for parts left out",
        "Spell them out.",
    ),
    "nand nor xnor ↑ ↓ ⊼ ⊽": ("this connective is not read", f"Negate &, | or xor. {_QUOTE}"),
    "if then unless": ("this word is not a connective", f"Write p -> q. {_QUOTE}"),
    "0": ("0 is not an atom", "Write false for the constant. Only DIMACS ends clauses with 0."),
}
REFUSALS = {each: why for spellings, why in _REFUSALS.items() for each in spellings.split()}

GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "  # noqa: SIM905
        "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split(),
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        strict=True,
    )
)
