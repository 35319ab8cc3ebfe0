"""The small models of the lessons. Each has pressure 1 on the left and 0 on the right."""

from dataclasses import replace

from barrier_gui.files.examples import load_example
from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model, Points, Probe, Timing

_APERTURE = 1e-3
SEALED, INVISIBLE = 1e6, 1e-4


def _barrier(points: Points, resistance: float) -> Feature:
    return Feature(points, _APERTURE, _APERTURE / resistance)


def _block(name: str, barriers: tuple[Feature, ...], probe: Points, size: float) -> Model:
    dimension = len(probe[0])
    return Model(
        Box((0,) * dimension, (1,) * dimension),
        name=name,
        barriers=barriers,
        boundaries=(Boundary(side="left", pressure=1), Boundary(side="right", pressure=0)),
        probes=(Probe(probe),),
        mesh=MeshSettings(size),
    )


def wall(resistance: float = 1.0, method: str = "condensed") -> Model:
    """The exact flow is 1/(1 + R), and the jump is R times that."""
    barrier = _barrier(((0.54, 0), (0.54, 1)), resistance)
    return replace(_block("One barrier", (barrier,), ((0, 0.47), (1, 0.47)), 0.14), method=method)


def junction(method: str = "condensed") -> Model:
    """The lower half is sealed off, so the exact flow is that of the upper half, 1/2."""
    barriers = _barrier(((0, 0.5), (1, 0.5)), SEALED), _barrier(((0.54, 0), (0.54, 0.5)), SEALED)
    return replace(_block("A T junction", barriers, ((0, 0.3), (1, 0.3)), 0.12), method=method)


def free_tip() -> Model:
    barrier = _barrier(((0.5, 0.5), (0.5, 1)), SEALED)
    return _block("A free tip", (barrier,), ((0, 0.75), (1, 0.75)), 0.1)


def damage_zone() -> Model:
    """A fracture a fifth of a cell from a barrier. Both run with the flow, which is exactly 2."""
    barrier = _barrier(((0, 0.53), (1, 0.53)), SEALED)
    model = _block("A fault with a damage zone", (barrier,), ((0, 0.3), (1, 0.3)), 0.1)
    return replace(model, fractures=(Feature(((0, 0.51), (1, 0.51)), _APERTURE, 1 / _APERTURE),))


def dipping_fault() -> Model:
    corners = ((0.3, 0, 0), (0.42, 1, 0), (0.72, 1, 1), (0.6, 0, 1))
    return _block("A dipping fault", (_barrier(corners, 1),), ((0, 0.5, 0.5), (1, 0.5, 0.5)), 0.18)


def pumping_beside_fault(days: float | None) -> Model:
    """The example, with one observation and no recovery. Its fault has this resistance, if any."""
    model = load_example("pumping-test")
    (well,), (fault,), unit = model.wells, model.barriers, model.quantities.resistance
    return replace(
        model,
        description="",
        time=Timing(well.schedule[1][0]),
        wells=(replace(well, schedule=well.schedule[:1]),),
        barriers=(fault.with_resistance(model.viscosity, days * unit.factor),) if days else (),
        observations=model.observations[:1],
    )
