"""Regenerates docs/images/ from the code in the gallery, and the stored outputs of the notebook.

The picture in TikZ needs pdflatex and pdftoppm.
"""

import base64
import doctest
import io
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import matplotlib
import nbclient
import nbformat
from matplotlib.figure import Figure
from PIL import Image, ImageOps

DOCS = Path(__file__).resolve().parent.parent / "docs"
DPI = 130


def gallery() -> Iterator[tuple[str, str]]:
    """The path of each picture, and the block above it, which leaves it in `figure`."""
    page = (DOCS / "gallery.md").read_text(encoding="utf-8")
    for block, path in re.findall(r"^```python\n([^`]*)```\n\n!\[.*\]\((.*)\)", page, re.M):
        yield path, "".join(example.source for example in doctest.DocTestParser().get_examples(block))


def painted(figure: Figure) -> Image.Image:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=DPI)
    return Image.open(buffer)


def typeset(tikz: str) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        source = r"\documentclass{article}\usepackage{tikz}\pagestyle{empty}\begin{document}" + tikz + r"\end{document}"
        Path(folder, "page.tex").write_text(source, encoding="utf-8")
        subprocess.run(["pdflatex", "-interaction=batchmode", "page.tex"], cwd=folder, check=True, capture_output=True)
        png = subprocess.check_output(["pdftoppm", "-png", "-singlefile", "-r", str(DPI), "page.pdf"], cwd=folder)
    page = Image.open(io.BytesIO(png)).convert("RGB")
    return ImageOps.expand(page.crop(ImageOps.invert(page).getbbox()), 10, "white")


def small_png(image: Image.Image) -> bytes:
    buffer = io.BytesIO()
    image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(buffer, format="png", optimize=True)
    return buffer.getvalue()


def run_notebook(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(notebook, record_timing=False).execute()
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if png := output.get("data", {}).get("image/png"):
                image = Image.open(io.BytesIO(base64.b64decode(png)))
                output.data["image/png"] = base64.b64encode(small_png(image)).decode()
    nbformat.write(notebook, path)


def main() -> None:
    matplotlib.use("agg")
    names: dict = {}
    for path, code in gallery():
        exec(code, names)
        figure = names.pop("figure")
        size = (DOCS / path).write_bytes(small_png(typeset(figure) if isinstance(figure, str) else painted(figure)))
        print(f"{path}: {size // 1000} kB")
    run_notebook(DOCS / "tour.ipynb")


if __name__ == "__main__":
    main()
