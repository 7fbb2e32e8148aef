"""Random typed constraints, each with its meaning as a Python function."""

from itertools import product

_COUNTS = {"at_most": int.__le__, "at_least": int.__ge__, "exactly": int.__eq__}
_BINARY = {"&": min, "|": max, "->": bool.__le__, "<->": bool.__eq__, "xor": bool.__ne__}


def assignments(names):
    return [dict(zip(names, row, strict=True)) for row in product((False, True), repeat=len(names))]


def random_constraint(rng, names, depth):
    if depth == 0 or rng.random() < 0.15:
        name, sign = rng.choice(names), rng.random() < 0.5
        return "~" * (not sign) + name, lambda values: values[name] == sign
    if rng.random() < 0.5:
        (left, a), (right, b) = (random_constraint(rng, names, depth - 1) for _ in range(2))
        sign = rng.choice([*_BINARY])
        return f"({left} {sign} {right})", lambda values: _BINARY[sign](a(values), b(values))
    parts = [random_constraint(rng, names, depth - 1) for _ in range(rng.randint(1, 4))]
    word, bound = rng.choice([*_COUNTS]), rng.randint(0, len(parts))
    text = f"{word}({bound}, {', '.join(text for text, _ in parts)})"
    return text, lambda values: _COUNTS[word](sum(holds(values) for _, holds in parts), bound)
