"""Seeded random model files that mix every kind of part, and that have a defined answer."""

import numpy as np
import shapely

from .layout import Frame, lay_out
from .random_drawings import Drawing, log_uniform
from .well_posed import ill_posed_places

_GEOMETRY = ("box", "polygon", "holes", "line", "points", "point")


def random_model(seed: int) -> dict:
    rng = np.random.default_rng(seed)
    while True:
        builder = Builder(rng)
        if builder.add_boundaries():
            builder.add_parts()
            return builder.document


class Builder:
    """Gives a drawing its physics and its units, one part at a time."""

    def __init__(self, rng):
        self.rng = rng
        self.drawing = drawing = Drawing(rng)
        self.document = document = {"version": 1}
        self.origin, self.length = np.zeros(2), drawing.pick([1.0, 1.0, 1.0, 10.0, 100.0])
        self.permeability, self.viscosity, self.level, self.drop = 1.0, 1.0, 0.0, 1.0
        if drawing.chance(0.35):  # a site in UTM coordinates and SI units
            self.origin = np.round(rng.uniform([2e5, 1e6], [8e5, 8e6]), drawing.pick([-3, 0, 2]))
            self.length = drawing.pick([200.0, 512.0, 1000.0, log_uniform(rng, 100, 2e4)])
            self.permeability, self.viscosity = log_uniform(rng, 1e-16, 1e-10), 1e-3
            self.level, self.drop = drawing.pick([0, 1e5, 2e7]), log_uniform(rng, 1e4, 1e6)
        elif drawing.chance(0.3):
            self.permeability, self.viscosity = (log_uniform(rng, 0.01, 100) for _ in range(2))
        self.thickness = log_uniform(rng, 0.5, 100) if drawing.chance(0.4) else 1.0
        # The flux of the plain rock under the drop in pressure sets the size of every rate.
        self.flux = self.permeability / self.viscosity * self.drop / self.length

        shell, *holes = (shapely.get_coordinates(ring)[:-1] for ring in drawing.lines["outline"])
        domain = {"box": [(0, 0), drawing.extent]} if drawing.is_box else {"polygon": shell}
        document["domain"] = self._placed(domain | ({"holes": holes} if holes else {}))
        document["permeability"] = self._permeability(1, 0.15)
        document |= {"viscosity": self.viscosity, "thickness": self.thickness}
        if drawing.chance(0.15):
            document["mesh"] = {"size": float(drawing.cell * self.length * rng.uniform(0.7, 3))}
        if drawing.chance(0.3):
            document.setdefault("mesh", {})["seed"] = int(rng.integers(1, 100))

    def _placed(self, entry):
        """The entry in world coordinates, as plain lists."""
        return {
            key: (np.asarray(value) * self.length + self.origin).tolist()
            if key in _GEOMETRY
            else value
            for key, value in entry.items()
        }

    def _permeability(self, contrast, tensor_chance):
        mean = contrast * self.permeability
        if not self.drawing.chance(tensor_chance):
            return mean
        stretch = np.sqrt(log_uniform(self.rng, 1.5, 100 if contrast != 1 else 20))
        angle = self.drawing.pick([0, self.rng.uniform(0, np.pi), self.rng.uniform(0, np.pi)])
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        tensor = mean * turn @ np.diag([stretch, 1 / stretch]) @ turn.T
        return ((tensor + tensor.T) / 2).tolist()

    def _rate(self, unit):
        return self.drawing.pick([-1, 1]) * log_uniform(self.rng, 0.05, 2) * unit

    def add_boundaries(self):
        """False if an entry holds nowhere, or two pressures meet."""
        entries = self.document["boundaries"] = []
        for position, stretch in enumerate(self.drawing.stretches()):
            if position and self.drawing.chance(0.2 if position == 1 else 0.5):
                value = {"inflow": self._rate(self.flux)}
            else:
                share = (1, 0)[position] if position < 2 else self.drawing.pick([0, 1, 0.3, 0.75])
                value = {"pressure": self.level + share * self.drop}
            entries.append(self._placed(stretch) | value)
        layout = lay_out(self.document)
        for position in range(len(entries)):
            pieces = layout.points[layout.segments[layout.entry == position]]
            if shapely.length(shapely.linestrings(pieces)).sum() < self.drawing.cell:
                return False
            # So that ends are also drawn close to where an entry begins or ends.
            for piece in (layout.frame.world(pieces) - self.origin) / self.length:
                self.drawing.add("outline", shapely.LineString(piece))
        return not len(ill_posed_places(self.document))

    def add_parts(self):
        self.add_some("zones", self._zone, [0, 0, 0, 1, 1, 2, 3, 4])
        self.add_some("barriers", self._barrier, [0, *range(9)])
        self.add_some("fractures", self._fracture, [0, 0, 0, 1, 2, *range(9)])
        self.add_some("sources", self._source, [0, 0, 0, 0, 0, 1, 1, 2])
        self.add_some("wells", self._well, [0, 0, 0, 0, 0, 1, 1, 2, 3])

    def add_some(self, kind, make, counts):
        for _ in range(self.drawing.pick(counts)):
            while not self._try_adding(kind, make()):
                pass

    def _is_well_posed(self, document):
        return not len(ill_posed_places(document))

    def _try_adding(self, kind, entry):
        shape = _shape(entry)
        if shape is not None and not (shape.is_valid and self._is_in_domain(shape)):
            return False
        document = self.document | {kind: [*self.document.get(kind, []), self._placed(entry)]}
        if not self._is_well_posed(document):
            return False
        self.document = document
        if shape is not None and shape.length:
            self.drawing.add(kind, shape.exterior if shape.area else shape)
        return True

    def _is_in_domain(self, shape):
        domain, cell = self.drawing.domain, self.drawing.cell
        if shape.geom_type == "Point":
            return domain.contains(shape)
        steps = np.hypot(*np.diff(shapely.get_coordinates(shape), axis=0).T)
        if steps.min() < 3 * self.drawing.snap:
            return False
        inside = shape & domain
        return inside.area > cell**2 / 10 if shape.area else inside.length > cell / 2

    def _zone(self):
        contrast = log_uniform(self.rng, 1e-6, 1e6)
        return self.drawing.region() | {"permeability": self._permeability(contrast, 0.25)}

    def _barrier(self):
        aperture = self.length * log_uniform(self.rng, 1e-5, 1e-3)
        resistance = log_uniform(self.rng, 1e-2, 1e6) * self.length / self.permeability
        points = self.drawing.polyline("barriers")
        return {"points": points, "aperture": aperture, "permeability": aperture / resistance}

    def _fracture(self):
        aperture = self.length * log_uniform(self.rng, 1e-6, 1e-4)
        conductance = log_uniform(self.rng, 1e-2, 1e6) * self.length * self.permeability
        points = self.drawing.polyline("fractures")
        return {"points": points, "aperture": aperture, "permeability": conductance / aperture}

    def _source(self):
        region = {} if self.drawing.chance(0.4) else self.drawing.region()
        return region | {"rate": self._rate(self.flux * self.thickness / self.length)}

    def _well(self):
        point = self.drawing.near_miss() if self.drawing.chance(0.3) else self.drawing.free_point()
        return {"point": point, "rate": self._rate(self.flux * self.thickness * self.length)}


def _shape(entry):
    if "point" in entry:
        return shapely.Point(entry["point"])
    if "points" in entry:
        return shapely.LineString(entry["points"])
    return Frame(np.zeros(2), 1).region(entry) if {"box", "polygon"} & entry.keys() else None
