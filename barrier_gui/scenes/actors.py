"""Puts a pane's arrays into a VTK renderer, reusing its datasets from one picture to the next."""

from functools import cache

import numpy as np
import pyvista as pv
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import (
    vtkDataArray,
    vtkFloatArray,
    vtkLookupTable,
    vtkPoints,
    vtkTypeInt32Array,
)
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkCamera,
    vtkPolyDataMapper,
    vtkRenderer,
    vtkTexture,
)

from barrier_gui.model import FEATURES
from barrier_gui.scenes.colours import (
    FEATURE_OPACITY,
    LINE_ORDER,
    STYLES,
    ColourScale,
    colour_table,
)
from barrier_gui.scenes.geometry.camera import Projection
from barrier_gui.scenes.pictures.mark_types import Marks
from barrier_gui.scenes.shapes import Image, Pane, Picture, Sheet

# How far each layer is drawn towards the viewer, in pixels, so that it wins over what it lies on.
_LIFT = {"image": -2.0, "jumps": -1.0, "dry": 0.7, "lines": 1.5}


class ActorLayer:
    """One actor with one dataset, whose arrays are refilled in place. `lift` is in pixels."""

    def __init__(self, renderer: vtkRenderer, lift: float = 0.0) -> None:
        self.dataset, self.lift = pv.PolyData(), lift
        self._points, self._shares = vtkFloatArray(), vtkFloatArray()
        self._offsets, self._connectivity = vtkTypeInt32Array(), vtkTypeInt32Array()
        self._cells = vtkCellArray()
        self._points.SetNumberOfComponents(3)
        self._shares.SetName("share")
        self.dataset.SetPoints(vtkPoints())
        self.dataset.GetPoints().SetData(self._points)
        self.mapper, self.actor = vtkPolyDataMapper(), vtkActor()
        self.mapper.SetInputData(self.dataset)
        self.mapper.ScalarVisibilityOff()
        self.mapper.InterpolateScalarsBeforeMappingOn()
        self.actor.SetMapper(self.mapper)
        self.actor.VisibilityOff()
        self.actor.GetProperty().LightingOff()
        self._source: object = None
        renderer.AddActor(self.actor)

    def show_sheet(self, sheet: Sheet, scale: ColourScale | None, is_lit: bool) -> None:
        if self._fill(sheet, sheet.points, sheet.triangles) and scale is not None:
            _refill(self._shares, scale.share(sheet.values))
            self.dataset.GetPointData().SetScalars(self._shares)
            self.mapper.SetLookupTable(_lookup_table(scale.colours))
            self.mapper.ScalarVisibilityOn()
            look = self.actor.GetProperty()
            look.SetLighting(is_lit)
            look.SetAmbient(0.72 if is_lit else 0.0)
            look.SetDiffuse(0.33 if is_lit else 1.0)

    def show_simplices(self, corners: np.ndarray, style: str, opacity: float = 1.0) -> None:
        """Segments or triangles that share no points, in one colour."""
        cells = np.arange(corners.size // 3).reshape(corners.shape[:2])
        if self._fill(corners, corners.reshape(-1, 3), cells):
            look = self.actor.GetProperty()
            look.SetColor(*pv.Color(STYLES[style].colour).float_rgb)
            look.SetOpacity(opacity)
            # Blending the lines directly avoids VTK's passes that sort translucent surfaces.
            self.actor.SetForceOpaque(corners.shape[1] == 2)
            look.SetLineWidth(STYLES[style].width_for(corners))

    def show_image(self, image: Image) -> None:
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], dtype=np.float32)
        corners = np.column_stack([image.low + square * (image.high - image.low), np.zeros(4)])
        if self._fill(image, corners, np.array([[0, 1, 2], [0, 2, 3]])):
            pixels, texture = vtkImageData(), vtkTexture()
            pixels.SetDimensions(image.pixels.shape[1], image.pixels.shape[0], 1)
            pixels.GetPointData().SetScalars(numpy_to_vtk(image.pixels.reshape(-1, 4), deep=True))
            texture.SetInputData(pixels)
            texture.SetWrap(vtkTexture.ClampToEdge)
            self.dataset.GetPointData().SetTCoords(numpy_to_vtk(square, deep=True))
            self.actor.SetTexture(texture)
            self.actor.ForceOpaqueOn()

    def _fill(self, source: object, points: np.ndarray, cells: np.ndarray) -> bool:
        """False if there is nothing new to draw."""
        self.actor.SetVisibility(len(cells) > 0)
        if source is self._source or not len(cells):
            return False
        self._source = source
        _refill(self._points, points)
        _refill(self._connectivity, cells.ravel())
        _refill(self._offsets, np.arange(0, cells.size + 1, cells.shape[1]))
        self._cells.SetData(self._offsets, self._connectivity)
        self._cells.Modified()
        (self.dataset.SetLines if cells.shape[1] == 2 else self.dataset.SetPolys)(self._cells)
        self.dataset.DeleteCells()
        self.dataset.Modified()
        return True


class PaneActors:
    """All that one renderer shows."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self._images = [ActorLayer(renderer, _LIFT["image"] + i) for i in range(2)]
        self.sheet = ActorLayer(renderer)
        self._dry = ActorLayer(renderer, _LIFT["dry"])
        self.jumps = ActorLayer(renderer, _LIFT["jumps"])
        self._faces = {name: ActorLayer(renderer) for name in FEATURES}
        self.lines = {
            style: ActorLayer(renderer, _LIFT["lines"] + 0.2 * i)
            for i, style in enumerate(LINE_ORDER)
        }

    def show(self, picture: Picture | None, pane: Pane, marks: Marks, is_flat: bool) -> None:
        for layer in self._layers():
            layer.actor.VisibilityOff()
        if picture is not None:
            self.sheet.show_sheet(pane.sheet, picture.scale, not is_flat)
            self.jumps.show_sheet(picture.jumps, picture.jump_scale, True)
        self._dry.show_simplices(pane.dry, "dry")
        for layer, image in zip(self._images, pane.images, strict=False):
            layer.show_image(image)
        for style, segments in {**pane.lines, **marks.lines}.items():
            self.lines[style].show_simplices(segments, style, STYLES[style].opacity)
        for style, triangles in marks.faces.items():
            self._faces[style].show_simplices(triangles, style, FEATURE_OPACITY)

    def face(self, view: Projection, extent: np.ndarray) -> None:
        """In a parallel projection, lifting a layer to the viewer changes only what it hides."""
        for layer in self._layers():
            layer.actor.SetScale(*view.stretch)
            layer.actor.SetPosition(layer.lift * view.pixel * view.axes[2])
        # Translucent features go behind the field, whose colours they would otherwise falsify.
        for layer in self._faces.values():
            layer.actor.SetPosition(-np.linalg.norm(extent * view.stretch) * view.axes[2])

    def _layers(self) -> list[ActorLayer]:
        sheets = *self._images, self.sheet, self._dry, self.jumps
        return [*sheets, *self._faces.values(), *self.lines.values()]


def aim(camera: vtkCamera, view: Projection, extent: np.ndarray, aside: float = 0.0) -> None:
    """Make VTK project as `view` does, with all of the box between its clipping planes.

    The renderer's middle lies `aside` pixels to the right of the view's.
    """
    extent = extent * view.stretch
    focus = view.focus * view.stretch + aside * view.pixel * view.axes[0]
    depth = np.linalg.norm(extent) + abs((focus - extent / 2) @ view.axes[2]) + 9 * view.pixel
    camera.ParallelProjectionOn()
    camera.SetFocalPoint(*focus)
    camera.SetPosition(focus + 2 * depth * view.axes[2])
    camera.SetViewUp(view.axes[1])
    camera.SetParallelScale(view.pixel * view.height / 2)
    camera.SetClippingRange(depth, 4 * depth)


def _refill(array: vtkDataArray, values: np.ndarray) -> None:
    array.SetNumberOfTuples(len(values))
    vtk_to_numpy(array)[:] = values
    array.Modified()


@cache
def _lookup_table(colours: str) -> vtkLookupTable:
    table = vtkLookupTable()
    table.SetTable(numpy_to_vtk(colour_table(colours), deep=True))
    return table
