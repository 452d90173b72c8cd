"""How every figure looks. The colours are Okabe and Ito's colour-blind safe set."""

import io

from validation.report.blocks import Figure

BLUE, RED, GREEN, ORANGE, PURPLE, SKY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
)
GREY, BLACK = "#777777", "#000000"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
MARKERS = "os^Dv<"
HOLLOW: dict = {
    "linestyle": "none",
    "markerfacecolor": "none",
    "markersize": 4,
    "markeredgewidth": 0.8,
}

_WIDTH = 5.2  # inches: still legible on a phone
_SETTINGS = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.w_pad": 0.08,
    "figure.constrained_layout.h_pad": 0.06,
    "grid.color": "#e4e8ec",
    "lines.linewidth": 1.3,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "svg.hashsalt": "momcheck",  # the same data give the same file
}


def svg(figure: Figure) -> str:
    import matplotlib.style
    from matplotlib.figure import Figure as Canvas

    with matplotlib.style.context(["default", _SETTINGS]):
        canvas = Canvas(figsize=(_WIDTH, figure.height), layout="constrained")
        figure.draw(canvas)
        for axes in canvas.axes:
            axes.minorticks_off()  # they take a third of the time
        text = io.StringIO()
        canvas.savefig(
            text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type", "Format"))
        )
    return text.getvalue()
