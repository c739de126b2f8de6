"""The one way in: a file and a question give a finished record."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from lowtail.base.errors import InputError, NoEstimateError
from lowtail.designs.recognition import GIVE_A_DESIGN
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.cautions import with_cautions
from lowtail_app.analysis.groups import answer_to
from lowtail_app.analysis.one_sample import with_its_parameters
from lowtail_app.analysis.question import Question
from lowtail_app.reading import Reading


def analyse(reading: Reading, question: Question) -> Answer:
    """Compute all that will be said about a file.

    Parameters
    ----------
    reading : Reading
        The result of `lowtail.reading.read`.
    question : Question
        What to estimate, and how.

    Returns
    -------
    Answer
        A frozen record. Its `rows` each have their `limits`, `intervals` and `warnings`.

    Raises
    ------
    InputError
        If a row or an option cannot be used. The message names it.
    NoEstimateError
        If nothing can be estimated. The message gives any design limit that there still is.
    """
    with naming_the_file(reading):
        answer = with_its_parameters(answer_to(reading, question))
        if answer.kind != "settings":  # whose parts share one fit
            answer = replace(answer, parts=[with_its_parameters(part) for part in answer.parts])
        return with_cautions(answer)


@contextmanager
def naming_the_file(reading: Reading) -> Iterator[None]:
    try:
        yield
    except (InputError, NoEstimateError) as error:
        raise type(error)(f"{reading.file}: {str(error).replace(GIVE_A_DESIGN, '')}") from None
