"""What the report's notebook imports. The code is in `lowtail_app`."""

from lowtail_app.course.report_names import *  # noqa: F403
from lowtail_app.course.report_names import __all__ as __all__

__path__: list[str] = []  # so that the paths below this one in `aliases` can be imported
