"""Costs that grow easily, each beside a plain case. All but two of the samples are simulated."""

import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import psutil
from threadpoolctl import threadpool_limits

import lowtail as lt
from bootstrap import REPLICATES, in_turns, seconds, timer
from lowtail_app.paths import DATA

rng = np.random.default_rng(0)


def interval_rows(rows, family):
    """An FRW refit of interval rows ÷ one of as many current-status rows."""
    value, load = rng.normal(350, 60, rows), rng.uniform(250, 450, rows)
    lower = value - rng.uniform(5, 40, rows)
    samples = {
        "current status": lt.Sample.current_status(load, value <= load),
        "interval": lt.Sample(lower, lower + 45),
    }
    timers = {
        name: timer(partial(lt.bootstrap, lt.fit(sample, family), rng=0), REPLICATES)
        for name, sample in samples.items()
    }
    rounds = in_turns(timers, dict.fromkeys(timers, REPLICATES))
    return (rounds["interval"] / rounds["current status"]).median()


def report(levels, folder):
    """Seconds for a report on 1,000 right-censored rows: with no covariate, and with one."""
    lot = rng.permutation(np.arange(1000) % levels)
    life = 100 * np.exp(rng.normal(0, 0.2, levels))[lot] * rng.weibull(3, 1000)
    frame = pd.DataFrame({"hours": np.minimum(life, 130).round(2), "failed": 1 * (life < 130)})
    frame.assign(lot=[f"L{k}" for k in lot]).to_csv(path := folder / "lots.csv", index=False)

    def run(*options):
        out = folder / f"{levels}{options[0]}"
        command = [sys.executable, "-m", "lowtail", "report", path, "--out", out, *options]
        return seconds(partial(subprocess.run, command, check=True, capture_output=True), 1)

    return run("--ignore", "lot"), run("--covariate", "lot")


def forecasts(folder):
    """Seconds and peak megabytes for `lowtail forecast`, on fleets whose ages all differ."""
    commands, found = {}, {}
    for units in 10_000, 100_000:
        age, life = rng.uniform(0, 30, units), 60 * rng.weibull(3, units)
        frame = pd.DataFrame({"years": np.minimum(age, life), "failed": 1 * (life < age)})
        frame.to_csv(path := folder / f"fleet_{units}.csv", index=False)
        commands[units] = [sys.executable, "-m", "lowtail", "forecast", path, "--horizon", "1"]
    for units, command in [*commands.items()] * 3:
        started, peak = time.perf_counter(), 0
        with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                peak = max(peak, process.memory_info().rss)
                time.sleep(0.01)
        assert process.returncode == 0
        found.setdefault(units, []).append((time.perf_counter() - started, peak / 1e6))
    return {units: np.median(runs, axis=0) for units, runs in found.items()}


def late_entry(folder):
    """Seconds for `lowtail fit`, start-up included: the median of three, taken in turns."""
    rng = np.random.default_rng(1)
    entry = np.where(rng.random(16) < 0.5, rng.uniform(150, 400, 16).round(), 0)
    wear, crack = ((entry**3 + 1000**3 * rng.exponential(size=16)) ** (1 / 3) for _ in range(2))
    hours = np.minimum(100 * np.ceil(np.minimum(wear, crack) / 100), 1100)
    failed = np.minimum(wear, crack) <= 1100
    cause = np.where(failed, np.where(wear < crack, "wear", "crack"), "")
    frame = pd.DataFrame({"hours": hours, "failed": 1 * failed, "cause": cause, "entry": entry})
    frame.to_csv(path := folder / "inspected.csv", index=False)
    asked = {
        "bearing cage": [DATA / "real/bearing_cage.csv"],
        "16 inspected rows, two modes": [path, "--inspected-every", "100", "--mode", "cause"],
        "transformers, gengamma": [DATA / "real/power_transformer.csv", "--family", "gengamma"],
    }

    def run(options):
        command = [sys.executable, "-m", "lowtail", "fit", *options]
        return seconds(partial(subprocess.run, command, check=True, capture_output=True), 1)

    return pd.DataFrame([{name: run(o) for name, o in asked.items()} for _ in range(3)]).median()


if __name__ == "__main__":
    with threadpool_limits(1):
        for rows in 20, 50, 200:
            ratios = (
                f"{name} {interval_rows(rows, name):.2f}" for name in ("weibull", "lognormal")
            )
            print(f"Interval / current-status refit, {rows} rows:", ", ".join(ratios))
    with TemporaryDirectory() as folder:
        for name, took in (times := late_entry(Path(folder))).items():
            print(f"Fit, {name}: {took:.1f} s, {took / times.iloc[0]:.1f} times the bearing cage")
        (small, _), (large, peak) = forecasts(Path(folder)).values()
        print(f"Forecast, 100,000: {large:.1f} s, {large / small:.1f} times 10,000; {peak:.0f} MB")
        for levels in 60, 100:
            plain, took = report(levels, Path(folder))
            print(f"Report, {levels} levels: {took:.1f} s, {took / plain:.1f} times {plain:.1f} s")
