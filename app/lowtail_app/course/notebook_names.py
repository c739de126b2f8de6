"""What a notebook imports beside the statistics, as `lowtail.notebook`."""

from lowtail.base.display import span
from lowtail.plots.style import (
    BLUE,
    BROWN,
    COLOURS,
    GREEN,
    GREY,
    INK,
    NAMES,
    ORANGE,
    PINK,
    PURPLE,
    RED,
    SKY,
    YELLOW,
)
from lowtail_app.course.context import Notebook

__all__ = [
    "BLUE",
    "BROWN",
    "COLOURS",
    "GREEN",
    "GREY",
    "INK",
    "NAMES",
    "ORANGE",
    "PINK",
    "PURPLE",
    "RED",
    "SKY",
    "YELLOW",
    "Notebook",
    "span",
]
