"""Draws deformed shapes with PyVista: `python render.py VIEW_JSON FRAME.vtu...` writes FRAME.png.

It is a program of its own, since VTK may crash outright where OpenGL is missing.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv
from matplotlib.colors import LinearSegmentedColormap

COLOURS = LinearSegmentedColormap.from_list("steel", ["#c5d0dc", "#f7d64a", "#ea6a1f", "#8f0f1b"])


def draw(frame: Path, view: dict[str, Any]) -> None:
    shape = pv.read(frame).warp_by_vector("displacement")
    strain = shape.cell_data["plastic_strain"]
    # Crushed elements would take up the whole colour scale.
    top = max(float(np.sort(strain)[-1 - len(strain) // 500]), 1e-3)
    plotter = pv.Plotter(
        off_screen=True, window_size=[1000, 800], shape=(2, 1), row_weights=[8, 1], border=False
    )
    plotter.set_background("white")
    copies = [shape.rotate_z(360 * k / view["turns"]) for k in range(view["turns"])]
    for normal in view["mirrors"]:
        copies += [copy.reflect(normal, point=(0, 0, 0)) for copy in copies]
    for copy in copies:
        integrity = copy.cell_data["integrity"]
        bars = copy.celltypes == pv.CellType.LINE
        for shown, line_width in ((~bars, 1), (bars, 8)):
            if not (shown & (integrity > 0)).any():
                continue
            plotter.add_mesh(
                copy.extract_cells(shown & (integrity > 0)),
                line_width=line_width,
                scalars="plastic_strain",
                cmap=COLOURS,
                clim=(0, top),
                show_edges=line_width == 1,
                edge_color="#30343a",
                edge_opacity=0.55,
                ambient=0.2,
                show_scalar_bar=False,
            )
        if (integrity < 0).any():
            plotter.add_mesh(copy.extract_cells(integrity < 0), color="magenta", show_edges=True)
    for centre, direction, radius, height in view["pins"]:
        pin = pv.Cylinder(center=centre, direction=direction, radius=radius, height=height)
        plotter.add_mesh(pin, color="silver", smooth_shading=True, split_sharp_edges=True)
    plotter.view_vector(view["towards_camera"], view["up"])
    if view["focus"] is not None:
        towards = np.divide(view["towards_camera"], np.linalg.norm(view["towards_camera"]))
        place = view["focus"] + towards * 3.7 * view["radius"]
        plotter.camera_position = [place, view["focus"], view["up"]]
        plotter.reset_camera_clipping_range()
    plotter.subplot(1, 0)
    scale = pv.DataSetMapper()
    scale.lookup_table = pv.LookupTable(cmap=COLOURS, scalar_range=(0, top))
    box = {"position_x": 0.15, "position_y": 0.03, "width": 0.7, "height": 0.68}
    fonts = {"title_font_size": 22, "label_font_size": 20, "color": "black", "fmt": "%.3f"}
    plotter.add_scalar_bar("equivalent plastic strain\n", mapper=scale, **box, **fonts)
    plotter.screenshot(frame.with_suffix(".png"))
    plotter.close()


if __name__ == "__main__":
    for name in sys.argv[2:]:
        draw(Path(name), json.loads(sys.argv[1]))
