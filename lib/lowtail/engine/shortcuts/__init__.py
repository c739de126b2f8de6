"""Quicker climbs for the commonest refits. What they leave goes to `newton`."""
