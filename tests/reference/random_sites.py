"""Seeded random sites: the random models, with rivers, leakage, real wells and a water table."""

import numpy as np
import shapely

from .grading import first_mesh
from .layout import lay_out
from .levels import PRESSURE_PER_METRE
from .random_drawings import log_uniform
from .random_models import Builder
from .solution import Solution
from .well_posed import has_river_just_outside, ill_posed_places, wells_not_small

# A shorter leakage factor, over the span, would take millions of triangles to resolve.
_LEAST_LEAKAGE_FACTOR = 1e-3


def random_site(seed: int) -> dict:
    """It has a steady state, and no part of it falls dry."""
    rng = np.random.default_rng([seed, 2])
    is_unconfined, has_pressure_boundary = rng.random() < 0.3, rng.random() < 0.7
    while True:
        builder = _SiteBuilder(rng)
        if is_unconfined and not builder.add_water_table():
            continue
        if builder.add_boundaries() and builder.vary_boundaries(has_pressure_boundary):
            builder.add_parts()
            if builder.has_steady_state():
                return builder.document


class _SiteBuilder(Builder):
    def add_water_table(self):
        """False unless the model is in SI units, in which a pressure stands for a head."""
        if not self.origin.any():
            return False
        low, rise = self.level / PRESSURE_PER_METRE, self.drop / PRESSURE_PER_METRE
        self.thickness = rise * log_uniform(self.rng, 0.7, 6)
        self.document["aquifer"] = aquifer = {"base": low - self.thickness}
        if self.drawing.chance(0.4):
            aquifer["top"] = low + rise * self.rng.uniform(0, 1)
        return True

    def vary_boundaries(self, keeps_pressures):
        """Gives some a slope or a resistance. False if two fixed pressures then meet."""
        entries = self.document["boundaries"]
        if not keeps_pressures:
            entries[:] = [entry for entry in entries if "inflow" in entry]
        for entry in entries:
            if "pressure" in entry and self.drawing.chance(0.4):
                self._slope(entry)
            if "pressure" in entry and self.drawing.chance(0.35):
                entry["resistance"] = log_uniform(self.rng, 1e-4, 30) * self.drop / self.flux
        return not len(ill_posed_places(self.document))

    def _slope(self, entry):
        if "side" in entry and self.drawing.is_box:
            side = entry.pop("side")
            axis = int(side in ("bottom", "top"))
            line = np.full((3, 2), float(side in ("right", "top")))
            line[:, 1 - axis] = 0, self.rng.uniform(0.1, 0.9), 1
            entry |= self._placed({"line": line * self.drawing.extent})
        if "line" in entry:
            values = entry["pressure"] + self.drop * self.rng.uniform(-0.3, 0.3, len(entry["line"]))
            if entry["line"][0] == entry["line"][-1]:
                values[-1] = values[0]
            entry["pressure"] = values.tolist()

    def add_parts(self):
        self.add_some("zones", self._zone, [0, 0, 0, 1, 1, 2, 3])
        self.add_some("barriers", self._barrier, [0, *range(7)])
        self.add_some("fractures", self._fracture, [0, 0, 0, 0, 1, 2, 3, 5])
        self.add_some("sources", self._source, [0, 0, 1, 1, 2])
        self.add_some("rivers", self._river, [0, 1, 1, 1, 2, 2, 3, 4])
        self.add_some("leakage", self._leakage, [0, 0, 0, 1, 1, 2, 3])
        self.add_some("wells", self._well, [0, 0, 1, 1, 2, 3])

    def _is_well_posed(self, document):
        if not super()._is_well_posed(document):
            return False
        layout = lay_out(document)
        is_too_leaky = np.any(layout.leakage_factors < _LEAST_LEAKAGE_FACTOR)
        return not (is_too_leaky or wells_not_small(layout) or has_river_just_outside(layout))

    def has_steady_state(self):
        """Tried on a coarse mesh, with margins that the finer ones will not use up."""
        document = self.document
        if "aquifer" not in document and any("pressure" in e for e in document["boundaries"]):
            return True
        try:
            solution = Solution(first_mesh(lay_out(document)))
        except ValueError:
            return False
        if solution.total_flow < 1e-6 * self.flux * self.thickness * self.length:
            return False
        thinnest, thickest = solution.thickness_range / self.thickness
        is_wet = "aquifer" not in document or 0.2 < thinnest <= thickest < 10
        return is_wet and solution.pressure_range > 1e-4 * self.drop

    def _stage(self):
        return self.level + self.drop * self.rng.uniform(-0.2, 1.2)

    def _river(self):
        points, stage = self._course(), self._stage()
        width = self.length * log_uniform(self.rng, 1e-3, 1e-2)
        leakance = log_uniform(self.rng, 1e-2, 1e4) * self.flux * self.thickness / self.drop
        if self.drawing.chance(0.6):
            falls = self.rng.uniform(0, 0.6 * self.drop / len(points), len(points))
            stage = stage + falls.sum() / 2 - np.cumsum(falls)
        river = {"points": points, "width": width, "resistance": width / leakance}
        river["pressure"] = np.asarray(stage).tolist()
        if self.drawing.chance(0.55):
            depth = 0 if self.drawing.chance(0.45) else log_uniform(self.rng, 0.01, 0.5) * self.drop
            floor = np.min(stage) if depth and self.drawing.chance(0.3) else stage
            river["floor"] = np.asarray(floor - depth).tolist()
        return river

    def _course(self):
        drawing = self.drawing
        if "barriers" not in drawing.lines or drawing.chance(0.65):
            return drawing.polyline("rivers")
        points = drawing.along("barriers")
        if drawing.chance(0.5):
            return points
        beside = shapely.LineString(points).offset_curve(
            drawing.pick([-1, 1]) * drawing.gap(), join_style="mitre"
        )
        return shapely.get_coordinates(beside) if beside.geom_type == "LineString" else points

    def _leakage(self):
        is_lake = self.drawing.chance(0.6)
        factor = self.length * log_uniform(self.rng, *((0.005, 1) if is_lake else (0.05, 5)))
        transmissivity = self.permeability / self.viscosity * self.thickness
        region = self.drawing.region() if is_lake else {}
        return region | {"pressure": self._stage(), "resistance": factor**2 / transmissivity}

    def _well(self):
        well = super()._well()
        # A point that pumps would draw a water table down to its base.
        if "aquifer" not in self.document and self.drawing.chance(0.15):
            return well
        well["radius"] = self.length * log_uniform(self.rng, 2e-5, 2e-3)
        if self.drawing.chance(0.45):
            del well["rate"]
            well["pressure"] = self._stage() - self.drawing.pick([0, 0.5]) * self.drop
        return well
