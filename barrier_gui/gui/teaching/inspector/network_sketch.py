"""A singly cut triangle as the resistor network of the paper's Appendix A."""

import numpy as np

from barrier_gui.analysis.inspection import Branch, CellInspection
from barrier_gui.gui.teaching.sketches.cell_sketch import CellSketch, in_unit, pressure_figure
from barrier_gui.gui.teaching.sketches.sketch import CENTRE, LEFT, RIGHT, Pen, figure
from barrier_gui.model import Model

_BEFORE = np.array([(70.0, 222), (290, 222), (180, 50)])
_AFTER = np.array([(455.0, 222), (675, 222), (565, 44), (565, 136)])
_NOTICEABLE = 1e-4  # of the largest current


class NetworkSketch(CellSketch):
    drawn_width = 750

    def draw_cell(self, pen: Pen, cell: CellInspection, model: Model) -> None:
        network = cell.network
        if network is None or model.method == "plain":
            self.draw_hint(pen, _why_not(model.method))
            return
        stages = [
            ("Before: the barrier is unseen", _BEFORE, ["α", "β", "γ"], network.before),
            (
                "After: γ is split",
                _AFTER,
                ["α", "β", "γ<sub>out</sub>", "γ<sub>in</sub>"],
                network.after,
            ),
        ]
        for title, nodes, names, branches in stages:
            pen.text((nodes[2, 0], 14), f"<b>{title}</b>")
            for branch in branches:
                _draw_branch(pen, nodes, branch, model)
            for node, (place, name) in enumerate(zip(nodes, names, strict=True)):
                color = pen.colors.barrier if node == 3 else pen.colors.text
                pen.dot(place, color, 6.5)
                label = f"<b>{name}</b>: {pressure_figure(network.pressures[node], cell, model)}"
                if node < 2:
                    pen.text(
                        place + np.array([0, 19]), label, color, 16, (0.35 + 0.3 * node, CENTRE)
                    )
                else:
                    pen.text(place - np.array([13, 6]), label, color, 16, (RIGHT, CENTRE))
        quantities = model.quantities
        largest = max(abs(branch.current) for branch in network.before + network.after)
        if abs(network.hidden_load) > _NOTICEABLE * largest and np.ptp(network.pressures) > (
            1e-9 * np.abs(network.pressures).max()
        ):
            load = f"load {figure(network.hidden_load / quantities.flow.factor)}"
            pen.text(_AFTER[3] + np.array([0, 56]), load, pen.colors.inflow, 14)
        pressure = quantities.pressure
        key = (
            f"<i>c</i>: conductance{in_unit(quantities.conductance)} &nbsp; "
            f"<span style='color: {pen.colors.accent}'><i>I</i>: current{in_unit(quantities.flow)}"
            f"</span> &nbsp; nodes: {pressure.name.lower()}{in_unit(pressure)}"
        )
        pen.text((self.drawn_width / 2, 289), key, pen.colors.muted, 15)


def _why_not(method: str) -> str:
    if method in ("plain", "enriched"):
        name = "Plain FEM" if method == "plain" else "The enriched method"
        return f"{name} inserts no resistor. Choose the paper's method to see the network."
    return "The resistor network is drawn for a triangle with a lone vertex. Click such a cell."


def _draw_branch(pen: Pen, nodes: np.ndarray, branch: Branch, model: Model) -> None:
    start, end = nodes[branch.start], nodes[branch.end]
    is_barrier = branch.start == 3
    color = pen.colors.barrier if is_barrier else pen.colors.text
    middle, along = (start + end) / 2, (end - start) / np.linalg.norm(end - start)
    across = np.array([along[1], -along[0]])
    teeth = [middle + (5 * k - 12.5) * along + 7 * (-1) ** k * across for k in range(6)]
    pen.line([start, middle - 15 * along, *teeth, middle + 15 * along, end], color, 2.5)
    if branch.current:
        way = np.sign(branch.current) * along
        pen.arrowhead(middle + (36 if is_barrier else 42) * way, way, pen.colors.accent)
    quantities = model.quantities
    conductance = figure(branch.conductance / quantities.conductance.factor)
    current = figure(abs(branch.current) / quantities.flow.factor)
    label = (
        f"{'<i>ℓ</i>/<i>R</i>' if is_barrier else '<i>c</i>'} = {conductance}<br>"
        f"<span style='color: {pen.colors.accent}'><i>I</i> = {current}</span>"
    )
    if is_barrier:
        shift, anchor = (16, 0), (LEFT, CENTRE)
    elif branch.end == 1:
        shift, anchor = (0, 11), (CENTRE, LEFT)
    elif branch.start == 0:
        shift, anchor = (-17, -7), (RIGHT, 0.9)
    else:
        shift, anchor = (17, -7), (LEFT, 0.9)
    pen.text(middle + np.array(shift), label, color, 16, anchor)
