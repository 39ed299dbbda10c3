"""Regenerates the pictures in docs/images/."""

import io
from pathlib import Path

import matplotlib
from PIL import Image

import paramsys as ps

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "images"


def main() -> None:
    matplotlib.use("agg")
    k4 = ps.linear_system("K4", [4, 9, 7, 8, 6, 10])
    on_wall = ps.linear_system("020", [1, 3, 2, 2, 1, 3])
    figures = {
        "complex": ps.plot_complex(on_wall),
        "generators": ps.plot_generators(k4, columns=6),
        "chain": ps.chain_of_loops(5, [0, 2, 3, 0, 0]).plot(hide="edges"),
        "weierstrass": ps.weierstrass_locus("K33", metric=[5, 19, 3, 9, 4, 16, 15, 16, 13]).plot(),
        "divisor": ps.plot_divisor(on_wall.extremal_generators[17]),
        "link": ps.plot_link(k4),
        "star": ps.plot_star(k4, panels=True),
        "function": ps.plot_function(k4.extremal_generators[9], relief=False),
        "slice": ps.plot_slice("020", ["x", 2, "y", 3, 1, 2], x=(0, 4), y=(0, 6)),
    }
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png", dpi=130)
        Image.open(buffer).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(
            FOLDER / f"{name}.png", optimize=True
        )
        print(f"{name}.png: {(FOLDER / f'{name}.png').stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
