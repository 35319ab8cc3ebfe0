"""The guided lessons. tests/teaching/test_lesson_claims.py holds them to their figures."""

from dataclasses import replace

from barrier_gui.files.examples import load_example
from barrier_gui.gui.teaching.lessons import models
from barrier_gui.gui.teaching.lessons.step import LessonStep
from barrier_gui.model import Model, Point

_ON_WALL = (0.54, 0.47)


def _in_cell(heading: str, text: str, model: Model, cell: tuple[Point, str, str]) -> LessonStep:
    return LessonStep(
        heading, text, model, "Cell", edges=True, has_slider=model.dimension == 2, cell=cell
    )


def _plain_elements() -> tuple[LessonStep, ...]:
    plain = models.wall(method="plain")
    return (
        LessonStep(
            "A mesh that ignores the barrier",
            "Water flows from pressure 1 on the left to 0 on the right. The barrier has "
            "resistance R = 1, as much as all the rock, so it should take half of the pressure "
            "drop.\n\nThe mesh was made without it. It runs through the shaded cut cells.",
            plain,
            edges=True,
        ),
        LessonStep(
            "Plain FEM sees nothing",
            "A barrier stores the energy [p]²/2R, where [p] is the jump across it. Plain finite "
            "elements are continuous, so their jump is zero, and R drops out.\n\nThe probe shows "
            "one straight line. Move the slider to <i>sealed</i>: nothing changes.",
            plain,
            has_slider=True,
        ),
        LessonStep(
            "The paper's method",
            "The mesh and the unknowns are the same. Only the cut cells' matrices have changed."
            "\n\nNow p_h falls steeply across the cut cells, and the recovered p̂_h jumps by "
            "about 0.5 at the barrier itself. The plain result is still in the plot.",
            models.wall(),
            comparison=("Plain FEM", plain),
        ),
        LessonStep(
            "Try it",
            "The exact jump is R/(1 + R). Move the slider, and watch it go from 0 to 1.\n\nThen "
            "drag the barrier, or one of its ends, in the drawing on the left. The pressure "
            "follows, and the mesh never changes.",
            models.wall(),
            edges=True,
            has_slider=True,
        ),
    )


def _rank_one_update() -> tuple[LessonStep, ...]:
    return (
        _in_cell(
            "One extra number in a cut cell",
            "Below is the cell outlined in the pictures. The barrier's chord, of length ℓ, parts "
            "the lone vertex γ from α and β.\n\nThe cell gets one unknown of its own: the jump t. "
            "The rock sees the nodal pressures with t taken off γ, and the barrier adds the "
            "energy ℓt²/2R.\n\nClick near the barrier to see other cells.",
            models.wall(),
            (_ON_WALL, "lone", "Pressure"),
        ),
        _in_cell(
            "The rank-one update",
            "No other cell knows of t, so it can be eliminated here, by minimising the cell's "
            "energy.\n\nWhat is left is K_T less a matrix of rank one, made from its own column "
            "γ. The tint shows what changed. The result is still symmetric, and its rows still "
            "sum to zero.",
            models.wall(),
            (_ON_WALL, "lone", "Matrices"),
        ),
        _in_cell(
            "The same, with resistors",
            "K_T is a network: the edge from i to j conducts c = −K_ij.\n\nSplit γ in two, and "
            "join the halves by a resistor that conducts ℓ/R. The currents at the hidden node "
            "γ_in balance. Eliminating that node gives the same update, and the drop over the new "
            "resistor is t*.",
            models.wall(),
            (_ON_WALL, "lone", "Resistors"),
        ),
        _in_cell(
            "Sealed",
            "With R = 10<sup>6</sup>, the resistor is all but an open circuit. Row and column γ "
            "of the modified matrix have vanished: this cell no longer ties γ to α and β.",
            models.wall(models.SEALED),
            (_ON_WALL, "lone", "Matrices"),
        ),
        _in_cell(
            "Invisible",
            "With R = 10<sup>−4</sup>, it is all but a short circuit. The two matrices nearly "
            "agree, and plain FEM is back.\n\nMove the slider to see all that lies between.",
            models.wall(models.INVISIBLE),
            (_ON_WALL, "lone", "Matrices"),
        ),
    )


def _recovery() -> tuple[LessonStep, ...]:
    model = models.wall(3)
    return (
        LessonStep(
            "A ramp and a cliff",
            "Here pressure is drawn as height. The solver's p_h is continuous, so it spreads the "
            "jump over the cut cells, as a ragged ramp.\n\nThe recovered p̂_h has a straight "
            "cliff, just where the barrier is. Drag a picture to turn both.",
            model,
            height=True,
            edges=True,
        ),
        _in_cell(
            "Putting the jump back",
            "The jump was eliminated, but not lost. Each cut cell gets it back from its own "
            "nodal pressures, with no further solve.\n\np̂_h agrees with p_h at the vertices, "
            "jumps by t* at the barrier, and has the same slope on both sides.",
            model,
            (_ON_WALL, "lone", "Pressure"),
        ),
        LessonStep(
            "Only cut cells change",
            "This is p̂_h − p_h. It is zero in every uncut cell, and changes sign at the barrier."
            "\n\nA finer mesh makes the band thinner, but no lower. That is why the error of p_h "
            "falls only like √h, while p̂_h does much better.",
            model,
            field="difference",
            edges=True,
        ),
    )


def _junctions() -> tuple[LessonStep, ...]:
    coupled, shortcut, place = models.junction(), models.junction("chords"), (0.54, 0.5)
    return (
        LessonStep(
            "A sealed T junction",
            "One sealing barrier ends on another, and closes the lower half. No water moves "
            "there: the probe stays at 1, and then drops to 0 in a single jump.",
            coupled,
        ),
        LessonStep(
            "Three subregions, solved together",
            "The junction's cell has three subregions. Each but the first gets an offset, and "
            "each arm ties the two subregions beside it, with a conductance ℓ/R.\n\nAll the "
            "offsets are eliminated together, so every arm counts. Here each vertex is "
            "sealed from the others, and the modified matrix vanishes.",
            coupled,
            "Cell",
            edges=True,
            cell=(place, "junction", "Matrices"),
        ),
        LessonStep(
            "The shortcut leaks",
            "It is tempting to apply the rank-one update once for each chord. But the upright arm "
            "ends inside the junction's cell. It is no whole chord, so it is left out.\n\nWater "
            "now gets through that one cell. The lower half has contours, the probe slopes, and "
            "the jump has shrunk.",
            shortcut,
            comparison=("The paper's method", coupled),
        ),
    )


def _convergence() -> tuple[LessonStep, ...]:
    model = load_example("convergence-c")
    return (
        LessonStep(
            "A problem with a known answer",
            "This is the paper's Example 1, case (c). Its source and boundary values are made to "
            "fit a chosen pressure, which jumps at a slanted barrier. So every error can be "
            "measured exactly.",
            model,
            height=True,
        ),
        LessonStep(
            "The paper's table",
            "The study solves it on ever finer meshes. The paper's errors stand beside ours, and "
            "are the rings in the plot.\n\np_h has order ½, the best that a continuous function "
            "can do at a jump. p̂_h has order 1.1 to 1.5. The velocity u_h has about ½, since a "
            "cut cell has just one gradient.",
            model,
            "Convergence",
        ),
        LessonStep(
            "Beyond the paper",
            "The enriched method gives each side of a cut cell its own linear function, for a few "
            "more unknowns.\n\nOn the same meshes, p̂_h now has order 2 and the velocity order 1, "
            "as if there were no barrier. The rings are still the paper's method.",
            replace(model, method="enriched"),
            "Convergence",
        ),
    )


def _weak_cases() -> tuple[LessonStep, ...]:
    tip, zone = models.free_tip(), models.damage_zone()
    return (
        LessonStep(
            "A free tip",
            "A cell in which a barrier ends is left unmodified. So the mesh knows the barrier's "
            "length only to within a cell, and the Warnings panel has a note on it.",
            tip,
            "Warnings",
            edges=True,
        ),
        LessonStep(
            "How wrong is it?",
            "The accurate answer refines the mesh until its estimated error is within 1%. This "
            "map is p̂_h less that answer: the error is largest round the tip.\n\nThe status bar "
            "says how far off the flow is. Press Shift+F7 to map the error of any model.",
            tip,
            field="error",
        ),
        LessonStep(
            "A fracture beside a barrier",
            "This fracture carries as much as all the rock, so the total flow should be 2.\n\nBut "
            "it lies a fifth of a cell from a barrier, and the paper's method drops a fracture "
            "from every cut cell. The status bar says how much of the flow is lost, and the "
            "Warnings panel names the cause.",
            zone,
            "Warnings",
            field="error",
        ),
        LessonStep(
            "The cure",
            "The enriched method keeps the fracture, on its own side of the barrier. On the same "
            "mesh, the flow is now 2.\n\nThe accurate answer is this method, on a mesh that it "
            "refines where the error is. For a model of your own, set <b>Accuracy</b> on the "
            "toolbar.",
            replace(zone, method="enriched"),
            "Budget",
        ),
    )


def _three_dimensions() -> tuple[LessonStep, ...]:
    fault, middle, cube = models.dipping_fault(), (0.5, 0.5, 0.5), load_example("cube")
    return (
        LessonStep(
            "A fault in a block",
            "In 3D a barrier is a surface, and the tetrahedra ignore it. On the block's faces, "
            "p_h is smeared over the cut cells, while p̂_h breaks along a straight line.\n\nDrag "
            "a picture to turn both.",
            fault,
            edges=True,
        ),
        _in_cell(
            "One vertex against three",
            "This cut is a triangle, and its area A takes the place of the chord's length. The "
            "update is the same as in 2D.\n\nDrag the cell to turn it. The slider above it goes "
            "through the cells inside the block.",
            fault,
            (middle, "lone", "Matrices"),
        ),
        _in_cell(
            "Two against two",
            "This cut has four corners, and there is no lone vertex. The vector <b>v</b>, which "
            "is 1 at the two vertices on one side, takes the place of <b>e</b>_γ.\n\nThere is "
            "still one offset, and the update still has rank one.",
            fault,
            (middle, "even", "Matrices"),
        ),
        LessonStep(
            "Nine barriers",
            "This is the paper's Example 6. Where surfaces meet in a cell, their "
            "offsets are eliminated together.\n\nThe probe runs along the diagonal, through three "
            "triple junctions. At each, p̂_h jumps, as the reference does.\n\nThe list above the "
            "pictures has slices and a cut-away, to see inside.",
            cube,
        ),
    )


def _pumping_test() -> tuple[LessonStep, ...]:
    def step(heading: str, text: str, resistance: float | None) -> LessonStep:
        model = models.pumping_beside_fault(resistance)
        return LessonStep(
            heading, text, model, "Hydrographs", "drawdown", has_slider=bool(resistance)
        )

    return (
        step(
            "A straight line",
            "A well starts to pump Q from an aquifer of transmissivity T. Once the cone has passed "
            "the observation, the drawdown there grows by Q/4πT each time that the time grows by a "
            "factor e. That is a straight line on these axes.\n\nIts slope is the dashed curve, "
            "which levels off at 0.32 m. Press <b>Play</b>, below, to watch the cone spread.",
            None,
        ),
        step(
            "The slope doubles",
            "No water crosses a sealing fault. Nor would any cross that line if there were no "
            "fault, but a second, equal well in the mirror image. The two cases have the same "
            "heads on this side.\n\nOnce the image well's cone arrives, each well adds Q/4πT, so "
            "the slope goes to 0.64 m. Drag the fault away from the well: the bend comes later.",
            1e7,
        ),
        step(
            "A leaky fault",
            "At first this fault seals too, and the slope rises. But the jump across it grows, and "
            "drives more water through, until the far side gives its half again. The slope falls "
            "back, and leaves a hump.\n\nThe hump's start tells the distance, and its height the "
            "resistance. Move the slider to see that.",
            20,
        ),
    )


LESSONS = {
    "Why plain FEM cannot see a barrier": _plain_elements,
    "The rank-one update, and resistors": _rank_one_update,
    "Recovering the jump": _recovery,
    "Junctions, and a shortcut that leaks": _junctions,
    "Convergence": _convergence,
    "Where the method is weak": _weak_cases,
    "Three dimensions": _three_dimensions,
    "A fault in a pumping test": _pumping_test,
}
