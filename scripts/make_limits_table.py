"""Writes the table of `max_steps` in docs/limits.md, from the one in paramsys/base/limits.py."""

from pathlib import Path

from paramsys.base.limits import STEP_LIMITS

PAGE = Path(__file__).parent.parent / "docs" / "limits.md"
START, END = "<!-- made by scripts/make_limits_table.py -->\n", "<!-- end of the table -->\n"


def fresh_page() -> str:
    """The page as it should be."""
    before, rest = PAGE.read_text(encoding="utf-8").split(START)
    _, after = rest.split(END)
    rows = ["| Job | Default steps | One step |\n", "|---|---|---|\n"]
    for limit in STEP_LIMITS:
        job = limit.job.replace("|", r"\|")
        rows.append(f"| {job} | {limit.default:,} | {limit.unit} |\n")
    return "".join([before, START, "\n", *rows, "\n", END, after])


if __name__ == "__main__":
    PAGE.write_text(fresh_page(), encoding="utf-8")
