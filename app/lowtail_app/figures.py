"""A figure as the bytes of a file."""

from io import BytesIO

from matplotlib import rc_context
from matplotlib.figure import Figure


def as_file(figure: Figure, kind: str) -> bytes:
    """The figure as "png" or "svg". The same figure always gives the same bytes."""
    undated = {"Date": None} if kind == "svg" else None
    with rc_context({"svg.hashsalt": "lowtail"}):
        figure.savefig(file := BytesIO(), format=kind, dpi=130, metadata=undated)
    return file.getvalue()
