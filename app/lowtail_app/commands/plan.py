"""`lowtail plan`: a plan in a sentence, its precision, and what happens if the guess is out."""

import os
from argparse import Namespace
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from lowtail import __version__, planning
from lowtail.base.display import cell
from lowtail.base.errors import InputError, NoEstimateError
from lowtail.base.progress import Progress
from lowtail.families import FAMILIES
from lowtail.planning import Guess, Outlook, Plan
from lowtail.planning.plans import MOST_UNITS, as_guess
from lowtail.planning.search import experiments_for
from lowtail_app.analysis import Question, analyse
from lowtail_app.analysis.output.pieces import Printout, Text
from lowtail_app.commands.staging import write_new
from lowtail_app.reading import read

Record = dict[str, Any]
VERSIONS: Record = {"version": 1, "lowtail_version": __version__}
STOPPED_EARLY = (
    "When a test stops early, more units can look worse. With few, the limit leans on the family. "
    "With more, it rests on counting, which shows nothing beyond the stop, and which rises in "
    "steps: it slips between one rank and the next."
)


def plan(asked: Namespace, reading: dict[str, Any], progress: Progress) -> tuple[str, Record]:
    """As text, and for JSON."""
    if asked.demonstrate:
        return _demonstration(asked)
    if asked.allow_failures or asked.length or asked.life != 1:
        raise InputError("--allow-failures, --life and --length go with --demonstrate")
    (guess, shown, warnings), p, level = _guess(asked, reading), asked.quantile, asked.level
    chosen, others = _chosen(asked, guess), _other_truths(guess, p)
    sizes = sorted({min(max(round(k * chosen.units), 1), MOST_UNITS) for k in (0.5, 1, 1.5, 2, 4)})
    progress.total = len(sizes) + len(others)

    def outlook(plan: Plan, truth: Guess) -> Outlook:
        progress.done += 1
        experiments = experiments_for(plan.units)
        return planning.outlook(plan, truth, p, level, asked.seed, experiments=experiments)

    by_size = {n: outlook(_resized(chosen, n), guess) for n in sizes}
    if_out = {name: outlook(chosen, other) for name, other in others.items()}
    found, counted = by_size[chosen.units], planning.demonstration(p, level).units
    if found.no_estimate > 0.05:
        warnings.append(f"{found.no_estimate:.0%} of such experiments give no estimate at all.")
    if asked.out:
        _write(asked.out, chosen, by_size)
    sentence = (
        f"{chosen.as_table()[0]}. In half of such experiments, the {100 * level:g}% design limit "
        f"is at least {found.design_limit:.2f} of the true {100 * p:g}% quantile, "
        f"{cell(guess.quantile(p))}. The bound that takes the family as true is at least "
        f"{found.lower:.2f} of it."
    )
    basis = (
        f"These figures rest on the {FAMILIES[guess.family].title} family, with the median "
        f"{cell(guess.quantile(0.5))} and sigma {cell(guess.sigma)}. A design limit that needs no "
        f"family takes {counted:,} units, tested to failure."
    )
    if chosen.stop is not None:
        basis += f" {STOPPED_EARLY}"
    loads = ["Loads: " + ", ".join(f"{load:g}" for load in chosen.loads)] if chosen.loads else []
    tables = _table("units", by_size), _table("if the truth has", if_out)
    closing = Text([*shown, basis, *(f"Warning: {w}" for w in warnings)])
    text = Text([sentence, *loads]), *tables, closing
    return "\n\n".join(map(str, text)), VERSIONS | {
        "guess": asdict(guess),
        "plan": asdict(chosen) | {"units": chosen.units},
        "outlook": _fields(found),
        "by_units": [{"units": n} | _fields(each) for n, each in by_size.items()],
        "if_the_guess_is_out": [{"truth": name} | _fields(each) for name, each in if_out.items()],
        "units_without_a_family": counted,
        "for": asked.sized_for,
        "seed": asked.seed,
        "notes": [sentence, basis],
        "warnings": warnings,
    }


def _demonstration(asked: Namespace) -> tuple[str, Record]:
    if asked.file or asked.median or asked.sigma or asked.stop or asked.go_no_go or asked.out:
        raise InputError("--demonstrate takes no guess, other kind of test or --out")
    if asked.shape and asked.family != "weibull":
        raise InputError(f"a demonstration's --shape is a Weibull's; drop --family {asked.family}")
    p, how = asked.quantile, {n: getattr(asked, n) for n in ("shape", "life", "length", "units")}
    test = planning.demonstration(p, asked.level, asked.allow_failures, **how)
    chances = [{"risk": p / k, "chance": test.chance_to_pass(p / k)} for k in (1, 2, 5, 10)]
    basis = "It rests on a Weibull of that shape." if asked.shape else "It needs no family."
    return f"{test}\n{basis}", VERSIONS | asdict(test) | {"chance_to_pass": chances}


def _chosen(asked: Namespace, guess: Guess) -> Plan:
    p, level, seed = asked.quantile, asked.level, asked.seed
    if asked.units is None:
        kind = {"stop": asked.stop, "go_no_go": asked.go_no_go}
        try:
            return planning.units_needed(
                guess, p, asked.within, level, seed, limit=asked.sized_for, **kind
            )
        except NoEstimateError as error:
            if "the design limit" not in str(error):
                raise
            raise NoEstimateError(
                f"{error}; or size for the family's bound, with --for family"
            ) from None
    loads = planning.place(asked.units, guess, p, level, seed).loads if asked.go_no_go else ()
    return Plan(0 if loads else asked.units, asked.stop, loads)


def _other_truths(guess: Guess, p: float) -> dict[str, Guess]:
    wider = planning.guess(guess.family, median=guess.quantile(0.5), sigma=1.25 * guess.sigma)
    others = {"median 15% lower": guess.scaled(0.85), "median 15% higher": guess.scaled(1.15)}
    others["sigma 25% larger"] = wider
    return {name: other for name, other in others.items() if other.quantile(p) > 0}


def _guess(asked: Namespace, reading: dict[str, Any]) -> tuple[Guess, list[str], list[str]]:
    """The guess; and of any pilot, what was read and what it warns of."""
    if bool(asked.file) == (asked.median is not None) or (asked.file and asked.sigma):
        raise InputError("give a pilot FILE, or else a guess: --median, with --shape or --sigma")
    if not asked.file:
        spread = {"shape": asked.shape, "sigma": asked.sigma}
        return planning.guess(asked.family, median=asked.median, **spread), [], []
    question = Question(asked.family, [asked.quantile], method="wald", shape=asked.shape)
    pilot = analyse(read(asked.file, **reading), question)
    if pilot.estimator is None:
        raise InputError("a pilot is one sample with a failure in it, and no groups or modes")
    said = (f"Of the pilot, `lowtail fit` says: {warning}" for warning in pilot.warnings)
    return as_guess(pilot.fit), pilot.reading.in_brief, list(said)


def _resized(plan: Plan, n: int) -> Plan:
    if not plan.loads:
        return replace(plan, to_failure=n)
    places = np.linspace(0, plan.units - 1, n)
    return Plan(loads=np.interp(places, range(plan.units), plan.loads).tolist())


def _fields(outlook: Outlook) -> dict[str, Any]:
    return {name: None if value == np.inf else value for name, value in asdict(outlook).items()}


def _table(first: str, outlooks: dict[Any, Outlook]) -> Printout:
    tables = {name: outlook.as_table() for name, outlook in outlooks.items()}
    caption, (header, _) = next(iter(tables.values()))
    rows = [(name, *figures) for name, (_, (_, figures)) in tables.items()]
    return Printout(caption, [(first, *header), *rows])


def _write(out: Path, plan: Plan, by_size: dict[int, Outlook]) -> None:
    """Once its empty cells are filled in, `lowtail fit` reads the sheet with no option."""
    import matplotlib.pyplot as plt

    from lowtail.plots.style import COLOURS, GREY, RED, use_theme
    from lowtail_app.figures import as_file

    header, rows = "specimen,value", [""] * plan.units
    if plan.loads:
        header, rows = "specimen,stimulus,injured (yes/no)", [f"{load:g}," for load in plan.loads]
    elif plan.stop is not None:
        header, rows = f"specimen,value (stop at {plan.stop:g}),failed (yes/no)", [","] * plan.units
    lines = [header, *(f"S{k},{row}" for k, row in enumerate(rows, start=1))]

    use_theme()
    (figure, ax), units, each = plt.subplots(), list(by_size), list(by_size.values())
    low, high = np.transpose([outlook.spread for outlook in each])
    ax.fill_between(
        units, low, high, color=GREY, alpha=0.3, lw=0, label="by the family, in 80% of experiments"
    )
    ax.plot(
        units,
        [o.lower for o in each],
        "o-",
        color=COLOURS["calibrated"],
        label="by the family, median",
    )
    ax.plot(units, [o.design_limit for o in each], "D-", color=RED, label="design limit, median")
    ax.plot(units, [o.large_sample for o in each], "--", c=COLOURS["wald"], label="large-sample")
    ax.set(xlabel="units", ylabel="lower limit ÷ true quantile", title="Simulated at the guess")
    ax.legend()
    files: dict[str, str | bytes] = {"test_sheet.csv": os.linesep.join([*lines, ""])}
    files["plan.png"] = as_file(figure, "png")
    plt.close(figure)
    write_new(out, files, "the plan")
