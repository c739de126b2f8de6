"""From a file to the first number printed: `python tests/benchmarks/whole_way.py [STUDY ...]`.

`limits` measures the design limit, and the other studies follow each piece of advice.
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
DESIGNS = {
    "15 complete": (15, 0.1),
    "23 complete": (23, 0.1),
    "60 complete": (60, 0.1),
    "40 complete, 1%": (40, 0.01),
    "25 right-censored": (25, 0.1),
    "60 right-censored": (60, 0.1),
    "40 go/no-go": (40, 0.1),
    "12 donors": (12, 0.1),
    "30 donors": (30, 0.1),
}


def at_risks(name, risks):
    return POPULATIONS[name][(np.asarray(risks) * len(POPULATIONS[name])).astype(int)]


def of_donors(rng, name, donors, correlation=0.4):
    donor = np.repeat(np.arange(donors), rng.integers(1, 8, donors))
    shared, own = rng.normal(size=donors)[donor], rng.normal(size=len(donor))
    scores = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
    return pd.DataFrame({"donor": donor, "strength": at_risks(name, stats.norm.cdf(scores))})


def a_file(rng, name, design):
    n = DESIGNS[design][0]
    values = at_risks(name, rng.random(n))
    if "censored" in design:  # about 40% of the units
        ends = at_risks(name, rng.uniform(0.2, 1, n))
        return pd.DataFrame({"life": np.minimum(values, ends), "failed": 1 * (values <= ends)})
    if "go" in design:
        loads = at_risks(name, rng.uniform(0.02, 0.9, n))
        return pd.DataFrame({"stimulus": loads, "injured": 1 * (values <= loads)})
    return of_donors(rng, name, n) if "donors" in design else pd.DataFrame({"strength": values})


def first_number(frame, options):
    """NaN if the command gives no limit; and all that it printed."""
    try:
        text = " ".join(printed(frame, f"{options} {QUICK}").split())
    except lt.NoEstimateError as error:
        text = str(error)
    found = re.search(r"^Design limit[^:]*: (\S+)\. |design limit, .*? at least (\S+)\. ", text)
    return float((found[1] or found[2]).replace(",", "")) if found else np.nan, text


def limit(rng, name, design):
    frame, p = a_file(rng, name, design), DESIGNS[design][1]
    number, text = first_number(frame, f"--quantile {p}" + " --cluster donor" * ("donor" in frame))
    columns, before = frame.to_numpy().T, np.nan
    with suppress(lt.NoEstimateError):  # the bound that was advised before there was a rule
        if "go" not in design:
            rows = (columns[0], columns[1]) if "failed" in frame else (columns[-1], 1)
            before = lt.tail_bound(lt.Sample.right_censored(*rows), p).lower
    truth = quantile(name, p)
    return {"ratio": number / truth, "tail bound": before / truth, "blamed": "Far from" in text}


def limits():
    rows = study.run(limit, study.grid(name=POPULATIONS, design=DESIGNS), 300, seed=21)
    both = rows["tail bound"].notna() & rows.ratio.notna()
    rows = rows.assign(high=rows.ratio > 1, given=rows.ratio.notna(), old=rows["tail bound"] > 1)
    rows["ratio, paired"], rows["tail bound"] = (
        rows.ratio.where(both),
        rows["tail bound"].where(both),
    )
    cells = rows.groupby(["design", "name"])[["high", "given"]].mean()
    print(rows.groupby("name")[["high", "given", "blamed"]].mean().round(3))
    print(cells.nlargest(8, "high"), cells.nsmallest(5, "given"), sep="\n")
    print(rows[["high", "given", "blamed"]].mean())
    how = dict.fromkeys(["high", "given", "blamed", "old"], "mean")
    how |= dict.fromkeys(["ratio", "ratio, paired", "tail bound"], "median")
    return (
        rows.groupby("design", sort=False).agg(how).assign(worst=cells.high.groupby("design").max())
    )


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
    for each in (cluster, by, covariate, mode, specimen, peak, inspected, wrong_shape, known_shape)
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
    rows = study.run(followed, study.grid(name=ADVICE), 500, seed=21).drop(columns="trial")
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
    run_named((limits, slips, advice, modes), sys.argv[1:])
