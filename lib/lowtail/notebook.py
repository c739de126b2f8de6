"""What a notebook imports, beside the statistics."""

from lowtail_app.course.notebook_names import *  # noqa: F403
from lowtail_app.course.notebook_names import __all__ as __all__

__path__: list[str] = []  # so that the paths below this one in `aliases` can be imported
