"""What the plots share. They use no pyplot, so they need no screen and leave a user's own figures alone."""

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def new_figure(width: float, height: float, synthetic: bool) -> Figure:
    """A figure that carries its label with it when it is pasted elsewhere."""
    figure = Figure((width, height), layout="constrained")
    if synthetic:
        figure.suptitle("Synthetic data", x=0.995, ha="right", fontsize=9, color="0.4")
    return figure


def plain(text: str) -> str:
    """Users' text, kept from being typeset as mathematics."""
    return text.replace("$", r"\$")


def _short(value: float, _: object) -> str:
    for size, suffix in ((1e9, " bn"), (1e6, " M")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:,g}"


def short_numbers() -> FuncFormatter:
    return FuncFormatter(_short)
