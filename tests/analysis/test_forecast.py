"""`lowtail forecast`, against the library and against the formula for the expected number."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lowtail as lt
from lowtail import prediction
from lowtail.prediction import survivors
from lowtail_app.paths import DATA

CAGE, TRANSFORMERS = DATA / "real/bearing_cage.csv", DATA / "real/power_transformer.csv"
rng = np.random.default_rng(0)
AGE, LIFE = rng.uniform(1, 60, 900), np.tile([60, 90], 450) * rng.weibull(3, 900)
FLEET = pd.DataFrame({"years": np.minimum(AGE, LIFE), "failed": 1 * (LIFE < AGE)})
FLEET = FLEET.assign(maker=["A", "B"] * 450)


@pytest.fixture
def forecast(fit):
    return lambda file, *options: fit(file, *options, command="forecast")


def test_the_bearing_cages(forecast, run, cage):
    found = forecast(CAGE, "--horizon", "300", "--horizon", "100", "--level", "0.9", "--seed", "4")
    first, second = found["forecasts"]
    assert (found["version"], found["in_service"], second["horizon"]) == (1, 1697, 100)
    assert first["expected"] == approx(5.06, abs=0.005)
    limits = prediction.fleet(cage, n_resamples=199, rng=4).failures(300, level=0.9)
    assert (first["lower"], first["upper"]) == (limits.lower, limits.upper)
    assert [warning[:12] for warning in found["warnings"]] == ["Few failures"]
    text = run(CAGE, "--horizon", "300", "--horizon", "3000", "--side", "upper", command="forecast")
    assert text.startswith("Expect 5.058 failures within 300") and "at most" in text
    assert "Extrapolation: of the failures expected within 3,000" in text


def test_a_rejected_family_is_warned_of_by_the_command_and_the_library(forecast):
    (warning,) = forecast(TRANSFORMERS, "--horizon", "1", "--level", "0.9")["warnings"]
    assert warning.startswith("The Weibull family does not fit")
    sample = lt.read_sample(TRANSFORMERS)
    with pytest.warns(lt.LowtailWarning, match="does not fit"):
        fleet = prediction.fleet(sample, n_resamples=20, rng=0)
    assert "does not fit" in fleet.failures(1, "plug-in").warnings[0]


def test_the_check_takes_no_random_number_from_the_bootstrap(cage):
    rngs = np.random.default_rng(0), np.random.default_rng(0)
    one, other = (prediction.fleet(cage, n_resamples=400, rng=r, check=r is rngs[0]) for r in rngs)
    assert one.failures(900) == other.failures(900) and rngs[0].random() == rngs[1].random()
    assert list(one.checks) == ["all"] and not other.checks


def test_groups_add_up_and_each_is_as_if_alone(forecast):
    found = forecast(FLEET, "--horizon", "5", "--by", "maker")
    each = [group["forecasts"][0] for group in found["groups"]]
    assert found["forecasts"][0]["expected"] == approx(sum(one["expected"] for one in each))
    assert found["forecasts"][0]["upper"] < sum(one["upper"] for one in each)
    alone = forecast(FLEET, "--horizon", "5", "--where", "maker=B")
    assert (each[1], found["groups"][1]["check"]) == (alone["forecasts"][0], alone["check"])
    warning = forecast(FLEET, "--horizon", "5")["warnings"][0]
    assert "--by maker" in warning and "--cluster" not in warning and "--covariate" not in warning


def test_every_cause_counts_and_every_doubtful_horizon_is_named(forecast):
    text = "t,status,why\n3,F,a\n5,F,b\n6,F,a\n9,S,\n"
    one, other = (forecast(text, "--horizon=5", flag, "why") for flag in ("--mode", "--ignore"))
    assert one["forecasts"] == other["forecasts"] and "every cause" in " ".join(one["notes"])
    found = forecast(CAGE, "--horizon=100", "--horizon=30000", "--horizon=100000")
    assert "limits within 30000, 100000:" in " ".join(found["warnings"])


def test_retired_units_inform_the_fit_and_cannot_fail(forecast):
    fleet = FLEET.assign(state=np.where(FLEET.years < 40, "on", "off")).drop(columns="maker")
    found = forecast(fleet, "--horizon", "5", "--in-service", "state=on")
    ages = fleet.query("state == 'on' and failed == 0").years
    life = stats.weibull_min(found["parameters"]["shape"], scale=found["parameters"]["scale"])
    assert found["forecasts"][0]["expected"] == approx(
        (1 - life.sf(ages + 5) / life.sf(ages)).sum()
    )
    assert (found["in_service"], found["n"]) == (len(ages), 900)
    assert "state" not in str(found["warnings"])


def test_pooled_ages_give_the_limits_of_the_ages_themselves(monkeypatch):
    sample = lt.Sample.right_censored(FLEET.years, FLEET.failed)
    fleet = prediction.fleet(sample, n_resamples=300, rng=0, check=False)
    assert fleet.n_in_service > survivors.MOST_AGES
    pooled = fleet.failures([0.5, 5, 30])
    monkeypatch.setattr(survivors, "MOST_AGES", 10**6)
    assert pooled == fleet.failures([0.5, 5, 30])


def test_the_figure_is_written_again_but_replaces_no_other(run, tmp_path):
    def draw(horizon):
        return run(CAGE, "--horizon", horizon, "--out", str(tmp_path / "a"), command="forecast")

    assert "Figure written" in draw("300") and "Figure written" in draw("300")
    before = {path.name: path.read_bytes() for path in (tmp_path / "a").iterdir()}
    assert b"horizon (hours)" in before["forecast.svg"] and before["forecast.png"][1:4] == b"PNG"
    assert "would replace" in draw("400")
    assert {path.name: path.read_bytes() for path in (tmp_path / "a").iterdir()} == before


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        (DATA / "real/ball_bearing.csv", "--horizon 5", "no unit is in service"),
        (CAGE, "--horizon 5 --in-service status=failed", "no survivor meets --in-service"),
        (CAGE, "--horizon 5 --in-service hours", "--in-service takes a condition"),
        (CAGE, "", "required: --horizon"),
        *((CAGE, f"--horizon={h}", "must be a positive number") for h in (0, -1, "nan", "inf")),
        ("hours,status\n5,S\n9,S\n", "--horizon 5", "no failure"),
        ("t,status,lot\n3,F,a\n5,F,a\n9,S,a\n9,S,b\n", "--horizon 5 --by lot", "lot = b: no est"),
    ],
)
def test_errors(forecast, file, options, message):
    error = forecast(file, *options.split())
    assert message in error and "--shape" not in error
