"""One look for all figures, with one colour-blind-safe colour for each method."""

import io
import logging
import warnings
from pathlib import Path
from typing import Any

import matplotlib
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mealign.io.output import replacing

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
WIDTH = 10.0  # inches
VITERBI = "#333333"
MEA = "#0072b2"
OTHER = "#8a8a8a"
REFERENCE = "#009e73"
GAIN = MEA
LOSS = "#d55e00"
SCHEME_STYLES: dict[str, dict[str, str]] = {
    "power": {"color": "#e69f00", "marker": "o"},
    "threshold": {"color": "#56b4e9", "marker": "s"},
    "probcons": {"color": "#009e73", "marker": "^"},
    "log_odds": {"color": "#cc79a7", "marker": "D"},
}
_MODEL_COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#56b4e9",
    "#cc79a7",
    "#882255",
    "#332288",
    "#999933",
)
_MODEL_MARKERS = "os^DvPX<>"


def use_theme() -> None:
    sns.set_theme(
        context="paper",
        style="ticks",
        font="DejaVu Sans",
        font_scale=1.1,
        rc={
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.formatter.useoffset": False,
            "grid.color": "#ececec",
            "legend.frameon": False,
            "lines.markersize": 4.5,
        },
    )
    # Names from users' files are text, not formulas; and equal figures are equal files.
    matplotlib.rcParams.update({"text.parse_math": False, "svg.hashsalt": "mealign"})
    matplotlib.rcParams["pdf.fonttype"] = 42  # journals refuse Type 3 fonts
    logging.getLogger("matplotlib").setLevel(logging.ERROR)


def model_style(model: str, models: list[str]) -> dict[str, Any]:
    if model not in models:
        return {"color": VITERBI, "marker": "*"}
    # Once the colours run out they come round again, each with another marker.
    lap, place = divmod(models.index(model), len(_MODEL_COLOURS))
    marker = _MODEL_MARKERS[(place + lap) % len(_MODEL_MARKERS)]
    return {"color": _MODEL_COLOURS[place], "marker": marker}


def panels(rows: int, columns: int, height: float, **options: Any) -> tuple[Figure, Any]:
    figure = Figure((WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def legend_above(figure: Figure, *axes: Axes, columns: int = 6) -> None:
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend([*entries.values()], [*entries], loc="outside upper center", ncols=columns)


def shortened(name: str, length: int = 28) -> str:
    return name if len(name) <= length else name[: length - 1] + "…"


def save(figure: Figure, *paths: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for path in paths:
            image = io.BytesIO()
            form = path.suffix[1:]
            figure.savefig(image, format=form, dpi=150, metadata=_UNDATED.get(form))
            figure.set_layout_engine("none")  # laying out is the slow part, and it is done
            with replacing(path) as partial:
                partial.write_bytes(image.getvalue())
