"""A plot as a PNG for the report.

Matplotlib's layout engines measure every label twice and draw the figure twice, which takes longer than the analysis.
So the axes have a fixed size, on a sheet with room for the longest labels. It is drawn once, and cut down to its ink.
"""

import base64
import io
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bayes_records.report import style
from classical.numerics.arrays import Mask

_DPI = 150
#: In inches: the room to the left, bottom, right and top of the axes, in the usual picture and on the whole sheet.
_USUAL_MARGINS = np.array([0.85, 0.55, 0.15, 0.1])
_SHEET_MARGINS = np.array([3.4, 1.5, 3.6, 0.3])
#: Blank pixels beyond the ink.
_PADDING = 6
#: The default, 6, is slower, for a file that is only a little smaller.
_COMPRESSION = 3


class Png(NamedTuple):
    base64: str
    width: int
    height: int

    @property
    def is_wide(self) -> bool:
        """Whether its words would be too small in a column that suits the usual picture."""
        return self.width > 1.22 * style.SIZE[0] * _DPI


def _to_keep(inked: Mask, blank_before: float, blank_after: float) -> slice:
    """Along one side of the sheet: the usual picture, which lies so many inches from the ends, and any ink beyond."""
    places = np.flatnonzero(inked)
    start = min(round(blank_before * _DPI), places[0] - _PADDING)
    stop = max(len(inked) - round(blank_after * _DPI), places[-1] + _PADDING)
    return slice(max(start, 0), stop)


def rendered(draw: Callable[..., Any]) -> Png:
    """The picture that ``draw(ax=...)`` makes."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.image import imsave

    spare = _SHEET_MARGINS - _USUAL_MARGINS
    sheet = style.SIZE + spare[:2] + spare[2:]
    figure = Figure(figsize=tuple(sheet), dpi=_DPI, facecolor="white")
    figure.set_layout_engine("none")  # whatever the user's settings say
    canvas = FigureCanvasAgg(figure)
    corner, opposite = _SHEET_MARGINS[:2] / sheet, 1 - _SHEET_MARGINS[2:] / sheet
    ax = figure.add_axes((*corner, *(opposite - corner)))
    ax.set_title("", y=1)  # a title with no stated place has every tick measured to find one
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page's own text still has the user's label
        draw(ax=ax)
        canvas.draw()

    pixels = np.asarray(canvas.buffer_rgba())
    colours = pixels.view(np.uint32)[..., 0]
    inked = colours != colours[0, 0]
    left, bottom, right, top = spare
    picture = pixels[_to_keep(inked.any(1), top, bottom), _to_keep(inked.any(0), left, right)].copy()
    memory = io.BytesIO()
    imsave(memory, picture, format="png", pil_kwargs={"compress_level": _COMPRESSION})
    return Png(base64.b64encode(memory.getvalue()).decode(), picture.shape[1], picture.shape[0])
