"""Takes the frame off a table that was pasted from Markdown, LaTeX or a terminal. Each row stays on its line."""

from __future__ import annotations

import re

_BARS = re.compile("[\u2502\u2503\u2506\u250a\u2551]")
_BOXED_ROW = re.compile(f"^ *{_BARS.pattern}", re.MULTILINE)
_RULE = re.compile(r"^(?=[-=+|: \t\u2500-\u257f]+$).*(?:---|===|:-|-:|[\u2500\u2501\u2550]).*", re.MULTILINE)
_LATEX_ROW = re.compile(r"^[^&\n]*&.*\\\\\s*(?:\\\w+\s*)*$", re.MULTILINE)
_LATEX_FRAME = re.compile(
    r"\\(?:begin|end|caption|label|centering|cline)\b.*|\\(?:hline|(?:top|mid|bottom)rule)\b|\\\\(?:\[\w+\])?|\$"
)


def unframed(text: str) -> str:
    """The text without its rules, and with bars or tabs between the cells."""
    if _holds(text, "\\\\") and _LATEX_ROW.search(text):
        return _LATEX_FRAME.sub("", text).replace("\t", " ").replace("&", "\t")
    if not any(_holds(text, mark) for mark in ("--", "==", "|:-", "\u2500", "\u2501", "\u2502", "\u2550")):
        return text
    text = _RULE.sub("", text)
    return _BARS.sub("|", text) if _BOXED_ROW.search(text) else text


def _holds(text: str, mark: str) -> bool:
    # One character is found many times sooner than two, and a long table of numbers has none of these.
    return mark[0] in text and mark in text
