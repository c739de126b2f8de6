"""From a file to the first number printed: `python tests/benchmarks/whole_way.py [STUDY ...]`.

These studies follow each piece of advice.
docs/error-rates.md has the results. The populations are those of error_rates.py.
"""

import re
import sys
from contextlib import suppress

import numpy as np
import pandas as pd
from scipy import stats

import lowtail as lt
from commands import answer_to, printed, run_named
from error_rates import POPULATIONS, quantile
from lowtail import study

QUICK = "--method wald --n-resamples 399"  # the method is the interval's, and not the limit's


def at_risks(name, risks):
    return POPULATIONS[name][(np.asarray(risks) * len(POPULATIONS[name])).astype(int)]


def of_donors(rng, name, donors, correlation=0.4):
    donor = np.repeat(np.arange(donors), rng.integers(1, 8, donors))
    shared, own = rng.normal(size=donors)[donor], rng.normal(size=len(donor))
    scores = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
    return pd.DataFrame({"donor": donor, "strength": at_risks(name, stats.norm.cdf(scores))})


def first_number(frame, options):
    """NaN if the command gives no limit; and all that it printed."""
    try:
        text = " ".join(printed(frame, f"{options} {QUICK}").split())
    except lt.NoEstimateError as error:
        text = str(error)
    in_a_table = r"^One-sided .*? estimate (?:notes )?\D*?10% (\S+) "
    found = re.search(
        rf"^Design limit: (\S+)\. |{in_a_table}|design limit, .*? least (\S+)\. ", text
    )
    number = found and found[found.lastindex].replace(",", "").replace("none", "nan")
    return float(number or "nan"), text


def clean(rng, name, n):
    return {
        "blamed": "Far from"
        in first_number(pd.DataFrame({"strength": at_risks(name, rng.random(n))}), "")[1]
    }


def false_alarms():
    rows = study.run(clean, study.grid(name=POPULATIONS, n=[15, 23, 60]), 50, seed=21)
    return rows.groupby("name").blamed.mean()


def slip(rng, name, n):
    values, row = at_risks(name, rng.random(n)), rng.integers(n)
    values[row] *= rng.choice([0.1, 10])
    text = first_number(pd.DataFrame({"strength": values}), "")[1]
    return {"named": f"line {row + 2} (" in text, "low slip": values[row] == values.min()}


def slips():
    names = ["Weibull", "lognormal", "log-logistic", "gamma", "concrete at 28 days"]
    rows = study.run(slip, study.grid(name=names, n=[12, 30]), 200, seed=21)
    return rows.groupby(["name", "n", "low slip"]).named.mean().unstack()


WEIBULL = stats.weibull_min(6, scale=100)


def cluster(rng):
    return of_donors(rng, "Weibull", 15, 0.6), "", "--cluster donor", quantile("Weibull", 0.1)


def batches(rng):
    batch = np.repeat(["a", "b", "c"], 7)
    scores = np.sqrt(0.6) * rng.normal(size=3).repeat(7) + np.sqrt(0.4) * rng.normal(size=21)
    frame = pd.DataFrame({"batch": batch, "strength": WEIBULL.ppf(stats.norm.cdf(scores))})
    return frame, "", "--cluster batch", WEIBULL.ppf(0.1)


def by(rng):
    """The limit that matters is the weaker lot's."""
    lot = np.repeat(["a", "b"], 20)
    strength = WEIBULL.rvs(40, random_state=rng) * np.where(lot == "a", 1, 1.4)
    return pd.DataFrame({"strength": strength, "lot": lot}), "", "--by lot", WEIBULL.ppf(0.1)


def covariate(rng):
    heat = np.repeat([20, 60, 100], 14)
    strength = WEIBULL.rvs(42, random_state=rng) * np.exp((100 - heat) / 150)
    frame = pd.DataFrame({"strength": strength, "heat": heat})
    return frame, "", "--covariate heat --at heat=100", WEIBULL.ppf(0.1)


def mode(rng):
    early, late = stats.weibull_min(0.8, scale=900), stats.weibull_min(5, scale=200)
    first, second = early.rvs(25, random_state=rng), late.rvs(25, random_state=rng)
    hours = np.minimum(np.minimum(first, second), 220)
    cause = np.where(hours == 220, "", np.where(first < second, "flaw", "wear"))
    frame = pd.DataFrame({"hours": hours, "failed": 1 * (hours < 220), "cause": cause})
    t = np.linspace(1, 200, 20_000)
    return frame, "", "--mode cause", t[np.argmax(early.sf(t) * late.sf(t) < 0.9)]


def specimen(rng):
    rows = []
    for name, strength in enumerate(WEIBULL.rvs(20, random_state=rng)):
        for load in rng.uniform(40, 70) + 20 * np.arange(4):
            rows.append((f"S{name}", load, 1 * (strength <= load)))
            if strength <= load:
                break
    frame = pd.DataFrame(rows, columns=["specimen", "stimulus", "injured"])
    return frame, "", "--specimen specimen", WEIBULL.ppf(0.1)


def peak(rng):
    strength, load = WEIBULL.rvs(30, random_state=rng), rng.uniform(60, 140, 30)
    frame = pd.DataFrame(
        {"peak force": np.minimum(strength, load), "injured": 1 * (strength <= load)}
    )
    return frame, "--layout current-status", "--layout right-censored", WEIBULL.ppf(0.1)


def inspected(rng):
    life = stats.weibull_min(2, scale=1000)
    frame = pd.DataFrame({"hours": np.ceil(life.rvs(40, random_state=rng) / 200) * 200})
    return frame, "", "--inspected-every 200", life.ppf(0.1)


def wrong_shape(rng):
    frame = pd.DataFrame({"strength": WEIBULL.rvs(20, random_state=rng)})
    return frame, "--shape 12", "", WEIBULL.ppf(0.1)


def known_shape(rng):
    frame = pd.DataFrame({"hours": [70], "status": "S", "count": 12})
    if (failed := WEIBULL.rvs(12, random_state=rng)).min() < 70:
        frame = pd.DataFrame(
            {"hours": np.minimum(failed, 70), "status": np.where(failed < 70, "F", "S")}
        )
    return frame, "", "--shape 6", WEIBULL.ppf(0.1)


ADVICE = {
    each.__name__: each
    for each in (
        cluster,
        batches,
        by,
        covariate,
        mode,
        specimen,
        peak,
        inspected,
        wrong_shape,
        known_shape,
    )
}


def followed(rng, name):
    """The advice is taken only if it was given."""
    frame, before, after, truth = ADVICE[name](rng)
    first, text = first_number(frame, before)
    advised = (after.split()[0] if after else "without --shape") in text
    then = first_number(frame, after)[0] if advised else first
    found = {"advised": advised}
    for when, number in ("before", first), ("after", then):
        found |= {f"given {when}": number == number, f"high {when}": number > truth}
        found[f"ratio {when}"] = number / truth
    return found


def advice():
    rows = study.run(followed, study.grid(name=ADVICE), 300, seed=21).drop(columns="trial")
    how = {name: "median" if "ratio" in name else "mean" for name in rows.columns[1:]}
    return rows.groupby("name", sort=False).agg(how)


def modes_interval(rng, n):
    frames = [mode(rng) for _ in range(n // 25)]
    frame, truth = pd.concat(each[0] for each in frames), frames[0][3]
    with suppress(lt.NoEstimateError):
        found = answer_to(frame, f"--mode cause --risk {truth} {QUICK}")["estimates"][0]
        return {"unsafe": found["upper"] < 0.1, "other side": found["lower"] > 0.1}


def modes():
    rows = study.run(modes_interval, study.grid(n=[25, 75]), 1000, seed=21)
    return rows.groupby("n")[["unsafe", "other side"]].mean()


if __name__ == "__main__":
    run_named((slips, false_alarms, advice, modes), sys.argv[1:])
