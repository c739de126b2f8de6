"""Plan a test by running it many times: how many units, for how long, and at which loads."""

from lowtail.planning.demonstrations import Demonstration, demonstration
from lowtail.planning.experiments import Outlook, outlook
from lowtail.planning.plans import Guess, Plan, guess
from lowtail.planning.search import place, units_needed

__all__ = [
    "Demonstration",
    "Guess",
    "Outlook",
    "Plan",
    "demonstration",
    "guess",
    "outlook",
    "place",
    "units_needed",
]
