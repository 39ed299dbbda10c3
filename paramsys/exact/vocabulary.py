"""What a real number may be made with, besides arithmetic and powers, by sympy's names. Text allows the same."""

_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")
FUNCTIONS = ("exp", "log", "Abs", *(f"{a}{name}{h}" for h in ("", "h") for a in ("", "a") for name in _TRIGONOMETRIC))
CONSTANTS = ("pi", "E", "GoldenRatio", "EulerGamma", "Catalan")
