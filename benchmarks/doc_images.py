"""Redraws the docs' pictures: `python -m benchmarks.doc_images FOLDER`.

The folder is that of a validation, or one in which the tutorials were followed.
"""

import base64
import io
import re
import sys
from pathlib import Path

import numpy as np
from PIL import Image

from scenarios.puddle_weld import PuddleWeld
from tearout.reports.charts import curve_chart

IMAGES = Path(__file__).parents[1] / "docs/images"
# The report to show, and which of its pictures goes beside the first. A run's are the curve,
# energies, any other charts, the peak and the end.
SHOWN = {
    "puddle-weld": ("default", 3),
    "deck-diaphragm": ("default", -1),
    "bearing-plate": ("N1-48", 3),
    "t-stub": ("SM490Y-17T-28", 3),
    "angle-fracture": ("III75_3_+60", 3),
    "column-base": ("4_anchors", 2),
    "tutorial-fit": ("steel", 1),
    "tutorial-plate": ("plate", -1),
}


def _weld_curves(folder: Path) -> bytes:
    labels = {"default": "Tearout", "flat": "Tearout, imperfection=0"}
    tables = {
        label: np.genfromtxt(folder / name / "curve.csv", delimiter=",", names=True)
        for name, label in labels.items()
    }
    curves = {
        label: {key: table[key] for key in ("displacement", "force")}
        for label, table in tables.items()
    }
    return curve_chart(dict(curves), PuddleWeld().job().references)


def main(folder: Path) -> None:
    for joint, (run, moment) in SHOWN.items():
        place = folder if joint.startswith("tutorial") else folder / joint
        if not (report := place / run / "report.html").exists():
            continue
        pictures = [
            base64.b64decode(data) for data in re.findall(r'base64,([^"]+)', report.read_text())
        ]
        curve = _weld_curves(folder / joint) if joint == "puddle-weld" else pictures[0]
        left, right = (
            Image.open(io.BytesIO(data)).convert("RGB") for data in (curve, pictures[moment])
        )
        right = right.resize((right.width * left.height // right.height, left.height))
        both = Image.new("RGB", (left.width + right.width, left.height))
        both.paste(left)
        both.paste(right, (left.width, 0))
        both.quantize(256, Image.Quantize.FASTOCTREE).save(IMAGES / f"{joint}.png", optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
