"""AISI S100, for cold-formed steel."""

import numpy as np


def sheet_at_spot_weld(diameter: float, thickness: float, strength: float, young: float) -> float:
    """The nominal shear strength of the sheet round an arc spot weld of this visible diameter."""
    mean_diameter = diameter - thickness
    stockiness = np.sqrt(young / strength) * thickness / mean_diameter
    factor = float(np.clip(0.280 * (1 + 5.59 * stockiness), 1.40, 2.20))
    return factor * thickness * mean_diameter * strength
