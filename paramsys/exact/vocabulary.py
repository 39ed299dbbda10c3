"""What a real number may be made with, besides arithmetic and powers, by sympy's names. Text allows the same."""

_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")
FUNCTIONS = ("exp", "log", "Abs", *(f"{a}{name}{h}" for h in ("", "h") for a in ("", "a") for name in _TRIGONOMETRIC))
CONSTANTS = ("pi", "E", "GoldenRatio", "EulerGamma", "Catalan")
_RESERVED = {*FUNCTIONS, *CONSTANTS, "sqrt", "cbrt", "\N{GREEK SMALL LETTER PI}", "I", "inf", "oo", "zoo", "nan"}


def formula_name(name: str) -> str:
    """An edge's name in a formula: in backticks, unless it is a word that means nothing else."""
    return name if name.isidentifier() and name not in _RESERVED else f"`{name}`"
