"""*Plastic, with its cyclic, rate and heat options."""

from typing import Any

import numpy as np
from scipy.optimize import least_squares, nnls

import explicit as ex

from .card import Card
from .deck import Deck
from .fields import Floats
from .temperature import Climate

# A linear extrapolation ends at this plastic strain.
_FAR_STRAIN = 100.0
_MOST_BACKSTRESSES = 8


def plasticity(
    deck: Deck, cards: list[Card], options: dict[str, Card], climate: Climate
) -> dict[str, Any]:
    """The arguments of a Material."""
    card, *others = (one for one in cards if one.keyword == "PLASTIC")
    if others:
        raise others[0].unsupported(
            "with a table for each strain rate", "Keep one table, and add *Rate Dependent."
        )
    law = card.choice("HARDENING", "ISOTROPIC", "JOHNSON COOK", "KINEMATIC", "COMBINED")
    cyclic = options.get("CYCLIC HARDENING")
    if cyclic and law != "COMBINED":
        raise cyclic.fault("*CYCLIC HARDENING needs *Plastic, hardening=COMBINED; set that.")
    if law == "JOHNSON COOK":
        return _johnson_cook(card, options, climate)
    if law == "COMBINED":
        return _combined(deck, card, cyclic, climate)
    strains, stresses = _flow_table(card, climate)
    if law == "KINEMATIC":
        card.require(len(strains) == 2, "Linear kinematic hardening takes two points; give two.")
        slope = float(np.diff(stresses)[0] / strains[1])
        return {"hardening": ex.Tabulated([0], stresses[:1]), "kinematic": ex.Chaboche(slope, 0)}
    if card.choice("EXTRAPOLATION", "CONSTANT", "LINEAR") == "LINEAR" and len(strains) > 1:
        slope = np.diff(stresses)[-1] / np.diff(strains)[-1]
        # A falling curve stops short of no strength.
        reach = _FAR_STRAIN if slope >= 0 else min(_FAR_STRAIN, -0.99 * stresses[-1] / slope)
        strains = np.r_[strains, strains[-1] + reach]
        stresses = np.r_[stresses, stresses[-1] + slope * reach]
    return {"hardening": ex.Tabulated(strains, stresses)}


def _flow_table(card: Card, climate: Climate) -> tuple[Floats, Floats]:
    stress, strain, temperature = card.table(3, least=1).T
    card.require_all(stress > 0, "A yield stress must be above 0; correct this line.")
    card.require(strain[0] == 0, "The first plastic strain must be 0; correct this line.", 0)
    return climate.curve(card, strain, stress, temperature)


def _johnson_cook(card: Card, options: dict[str, Card], climate: Climate) -> dict[str, Any]:
    *constants, exponent, melting, transition = card.single(6).tolist()
    laws: dict[str, Any] = {"hardening": ex.JohnsonCook(*constants)}
    if not (exponent and melting > transition and (climate.heats or climate.highest > transition)):
        return laws
    heat, fraction = 1.0, 0.0
    if climate.heats:
        card.require("SPECIFIC HEAT" in options, "Adiabatic heating needs *Specific Heat; add it.")
        heat = float(climate.constants(options["SPECIFIC HEAT"], 1)[0])
        fraction = float(options["INELASTIC HEAT FRACTION"].single(1, blank=0.9)[0])
    initial = climate.uniform(card)
    laws["heating"] = ex.AdiabaticHeating(heat, melting, transition, exponent, fraction, initial)
    return laws


def _combined(deck: Deck, card: Card, cyclic: Card | None, climate: Climate) -> dict[str, Any]:
    count = card.number("NUMBER BACKSTRESSES", 1)
    card.require(count in range(1, _MOST_BACKSTRESSES + 1), "Give one to eight backstresses.")
    if card.choice("DATA TYPE", "HALF CYCLE", "PARAMETERS") == "PARAMETERS":
        width = 2 * int(count) + 2
        # A record runs on over lines of eight.
        per_record = (width + 7) // 8
        table = card.table(min(width, 8), least=1)
        table = np.pad(table, [(0, -len(table) % per_record), (0, 0)])
        records = table.reshape(len(table) // per_record, -1)[:, :width]
        first, *pairs = climate.constants(card, width - 1, records)
        size = _yield_size(cyclic, first, climate)
        return {"hardening": size, "kinematic": ex.Chaboche(pairs[::2], pairs[1::2])}
    strains, stresses = _flow_table(card, climate)
    card.require(len(strains) > 1, "Half-cycle data need at least two points; add one.")
    size = _yield_size(cyclic, stresses[0], climate)
    shifts = stresses - (np.asarray(size.stress(strains)) if cyclic else stresses[0])
    law, misfit = _fitted(strains, shifts, int(count))
    error = misfit / stresses.max()
    deck.note(
        card, f"Backstresses are fitted to these points, to within {error:.1%} of the stress."
    )
    return {"hardening": size, "kinematic": law}


def _yield_size(cyclic: Card | None, first: float, climate: Climate) -> Any:
    if cyclic is None:
        return ex.Tabulated([0], [first])
    if "PARAMETERS" in cyclic.options:
        return ex.Voce(*climate.constants(cyclic, 3).tolist())
    return ex.Tabulated(*_flow_table(cyclic, climate))


def _fitted(strains: Floats, shifts: Floats, count: int) -> tuple[ex.Chaboche, float]:
    """The law, and its greatest misfit. For given rates the moduli are a linear problem."""

    def solved(logs: Floats) -> tuple[Floats, Floats]:
        rates = np.exp(logs) / strains[-1]
        shapes = -np.expm1(-np.outer(strains, rates))
        saturations = nnls(shapes, shifts, maxiter=1000)[0]
        return saturations * rates, shapes @ saturations - shifts

    logs = least_squares(lambda x: solved(x)[1], np.linspace(1, 5, count), bounds=(-7, 12)).x
    moduli, errors = solved(logs)
    return ex.Chaboche(moduli, np.exp(logs) / strains[-1]), float(abs(errors).max())


def rate_law(card: Card, climate: Climate) -> ex.JohnsonCookRate | ex.CowperSymonds:
    if card.choice("TYPE", "POWER LAW", "JOHNSON COOK") == "POWER LAW":
        return ex.CowperSymonds(*climate.constants(card, 2).tolist())
    return ex.JohnsonCookRate(*card.single(2).tolist())
