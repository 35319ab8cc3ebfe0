"""Models to fit, for the tests and for scripts/validate.py."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numerics.sites import DAY, HEAD, days, fault, permeability, site
from third_party import third_party_file

from barrier_gui.darcy import Solver, readings
from barrier_gui.darcy.sensitivity.fixed_mesh import FixedMesh
from barrier_gui.files.model_file import read_model
from barrier_gui.model import Boundary, Box, Leakage, Observation, Uncertain, Well, Zone
from barrier_gui.model.editing.pumping_test import Piezometer, PumpingTest, pumping_test_model
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.runtime import Monitor
from barrier_gui.uncertainty.fits.measurements import Measurements
from barrier_gui.uncertainty.fits.misfit import Misfit

PUMPING = Path(__file__).with_name("cases") / "pumping-beside-a-fault.json"
# The rate, the thickness, and T and S by least squares on the closed forms.
FIELD_TESTS = {
    "oude-korendijk": (9.1204e-3, 7, 5.354e-3, 1.779e-4),
    "dalem": (8.8079e-3, 37, 1.941e-2, 1.762e-3),
    "niger": (0.0132, 1, 9.84e-4, 3.88e-3),
}
DALEM_RESISTANCE, NIGER_IMAGE, NIGER_PIEZOMETER = 2.861e7 * HEAD, 315, 20


def about(what, value, of=None, factor=100):
    return Uncertain(what, (value / factor, value * factor), of)


def wrong_by(model, *factors):
    """The model with each of its first uncertain values times a factor."""
    values = UncertainValues(model)
    return values.model_with(values.start * np.append(factors, np.ones(len(values)))[: len(values)])


def field_test(name):
    """With the published values. Niger's fault lies 400 m from the well, to be moved."""
    rate, thickness, transmissivity, storativity = FIELD_TESTS[name]
    path = third_party_file(f"benchmarks/pumping-tests/{name}.csv")
    distance, time, drawdown = np.loadtxt(path, delimiter=",", skiprows=1).T
    series = np.column_stack([time, -HEAD * drawdown])
    piezometers = [Piezometer(f"{r:g} m", r, series[distance == r].tolist()) for r in set(distance)]
    test = PumpingTest(rate, time.max(), 0, 0.1, thickness, transmissivity, storativity)
    model = pumping_test_model(test, sorted(piezometers))
    uncertain = [about("permeability", model.permeability), about("storage", model.storage)]
    if name == "dalem":
        model = model.with_added("leakage", Leakage(0, DALEM_RESISTANCE, name="Cover"))
        uncertain.append(about("resistance", DALEM_RESISTANCE, "Cover"))
    if name == "niger":
        seal = fault((400, -model.span), (400, model.span), resistance=1e9)
        model = model.with_added("barriers", replace(seal, name="Fault"))
        uncertain.append(Uncertain("offset", (-360, 400), "Fault"))
    return replace(model, uncertain=uncertain)


def pumping_beside_a_fault():
    model = read_model(PUMPING)
    resistance = model.barriers[0].resistance(model.viscosity)
    rock = about("permeability", model.permeability), about("storage", model.storage)
    return replace(model, uncertain=(about("resistance", resistance, "Fault"), *rock))


def faulted_site(random, size=40.0):
    """Two faults and a zone, all uncertain, with a well and twenty places to measure."""
    tops, resistances = random.uniform(250, 380, 2), 10 ** random.uniform(0.7, 1.7, 2)
    faults = [
        replace(fault((x, -10), (x + random.uniform(-80, 80), top), resistance=c), name=name)
        for name, x, top, c in zip(("West", "East"), (300, 700), tops, resistances, strict=True)
    ]
    zone = Zone(Box((420, 0), (580, 200)), permeability(random.uniform(2, 40)), name="Lens")
    model = site(
        size=size,
        barriers=faults,
        zones=[zone],
        boundaries=[Boundary("left", pressure=25 * HEAD), Boundary("right", pressure=20 * HEAD)],
        wells=[Well((520, 290), -400 / DAY, "Well", radius=0.2)],
        observations=map(Observation, random.uniform((20, 20), (980, 380), (20, 2)).tolist()),
    )
    uncertain = [about("resistance", days(20), each.name, 1000) for each in faults]
    uncertain += [about("permeability", permeability(10), of) for of in (None, "Lens")]
    return replace(model, uncertain=uncertain)


def computed_heads(model):
    """In Pa, by a steady model's own mesh and method."""
    return FixedMesh.first_of(model, np.zeros(1), Monitor()).solve(model)[0]


def measured(model, pressures):
    pairs = zip(model.observations, pressures, strict=True)
    return replace(model, observations=[replace(each, pressure=p) for each, p in pairs])


def noisy_case(seed, noise=0.03):
    """A model to fit, from a wrong start; and the values that gave its measurements."""
    random = np.random.default_rng(seed)
    true = faulted_site(random)
    heads = computed_heads(true) + random.normal(0, noise * HEAD, len(true.observations))
    start = wrong_by(measured(true, heads), *10 ** random.uniform(-1, 1, len(true.uncertain)))
    return start, UncertainValues(true).start


def sensitivity_errors(model, step=1e-3):
    """By value: the largest error against central differences, over the largest sensitivity."""
    values, rows = UncertainValues(model), Measurements.of(model)
    misfit = Misfit(values, rows, FixedMesh.first_of(model, rows.times, Monitor()))
    point = values.coordinates(values.start)
    misfit.computed(point + step)  # as in a fit, the factors are then updated ones
    found = misfit.sensitivities(point, np.ones(len(point), dtype=bool)).T
    differences = [
        (misfit.computed(point + axis) - misfit.computed(point - axis)) / (2 * step)
        for axis in step * np.eye(len(point))
    ]
    return np.abs(found - differences).max(axis=1) / np.abs(differences).max(axis=1)


def adjoint_limit(model):
    """Under a water table, the adjoint is not exact for a point beside a well or a barrier."""
    return 1e-3 if model.aquifer else 1e-4


def influence_error(model, goal, step=1e-3):
    """The adjoint's largest error against central differences, over the largest influence."""

    def value(position, factor):
        part = model.barriers[position]
        changed = replace(part, permeability=part.permeability / factor)
        barriers = (*model.barriers[:position], changed, *model.barriers[position + 1 :])
        solution = Solver().solve_on(replace(model, barriers=barriers), mesh.mesh)
        if goal.collection == "observations":
            return readings(solution)[goal.position].recovered
        if model.part(goal).pressure is None:
            return solution.wells[goal.position].pressure
        return solution.budget.of(goal.collection)[goal.position].net_inflow

    mesh = FixedMesh.first_of(model, np.zeros(1), Monitor())
    mesh.solve(model)
    differences = [
        (value(position, np.exp(step)) - value(position, np.exp(-step))) / (2 * step)
        for position in range(len(model.barriers))
    ]
    is_dry = goal.collection == "wells" and mesh.solved.system.is_held.all()
    largest = HEAD if is_dry else np.abs(differences).max()  # its level then stays at the base
    return np.abs(mesh.influence_on(goal) - differences).max() / largest
