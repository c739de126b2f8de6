"""What holds for every public result, every formula and every folder's name."""

import copy
import io
import json
import pickle
import tempfile

import nbformat
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lowtail as lt
import pickled
from lowtail import logistic, prediction
from lowtail.base import pickling
from lowtail_app.course import execute

TENTH = lt.Quantile(0.1)
rng = np.random.default_rng(0)
DATA = pd.DataFrame({"x": rng.normal(size=80), "lot": rng.choice(list("abc"), 80)})
DATA = DATA.assign(flag=rng.random(80) < 0.5, other=rng.random(80) < 0.5, hurt=rng.random(80) < 0.4)
LIFE = np.exp(DATA.x / 3) * rng.weibull(2, 80)
LIVES = lt.Sample.right_censored(np.minimum(LIFE, 1.5), LIFE < 1.5)


@pytest.fixture(scope="module")
def results():
    return pickled.results() | {"mean": lt.Mean()}


def names_in(packed):
    """The modules and classes that a pickle calls on."""
    found = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            found.add(f"{module}.{name}")
            return super().find_class(module, name)

    Recorder(io.BytesIO(packed)).load()
    return found


def test_a_pickle_names_none_of_the_insides_and_answers_alike(results):
    assert {type(result).__name__ for result in results.values()} == set(pickling.MODULE_OF)
    for name, result in results.items():
        answers = pickled.asked(result)  # which also fills the result's caches
        packed = pickle.dumps(result)
        ours = {each for each in names_in(packed) if each.startswith("lowtail")}
        assert ours == {"lowtail.base.pickling.restore"}, name
        for again in pickle.loads(packed), copy.deepcopy(result):
            assert json.dumps(pickled.asked(again)) == json.dumps(answers), name
            assert repr(again) == repr(result), name


def test_whatever_displays_as_a_table_gives_it_whole_and_in_numbers(results):
    tables = {name: each for name, each in results.items() if hasattr(each, "_repr_html_")}
    words = {"kind", "parameter", "term", "method", "scheme", "mode", "stratum", "from", "where"}
    assert len(tables) > 30
    for name, result in tables.items():
        frame, (header, *rows) = result.to_frame(), result.as_table()[1]
        assert list(frame)[: len(header)] == list(header) and len(frame) == len(rows), name
        assert set(frame.select_dtypes(exclude="number")) <= words, name
    assert results["outlook"].to_frame()["by the family"].item() == results["outlook"].lower
    assert np.isnan(results["fit with a known shape"].to_frame()["standard error"][1])

    curve, lives = lt.turnbull(LIVES), prediction.fleet(LIVES, n_resamples=9, rng=0)
    assert "more" in repr(curve) and list(curve.to_frame().upper) == list(curve.upper)
    assert len(lives.remaining_life().to_frame()) == lives.n_in_service > 12


def test_a_pickle_of_a_later_version_is_refused():
    restore, (name, version, state) = TENTH.__reduce_ex__(4)
    assert restore(name, version, state) == TENTH
    with pytest.raises(lt.InputError, match="pickled by a later version"):
        restore(name, version + 1, state)


class Labelled(lt.Sample):
    pass


def test_a_subclass_is_pickled_as_itself():
    sample = Labelled.exact([1, 2])
    object.__setattr__(sample, "label", "mine")
    again = pickle.loads(pickle.dumps(sample))
    assert (type(again), again.label, again.n) == (Labelled, "mine", 2)


def test_any_two_results_can_be_compared(results):
    copies = copy.deepcopy(results)
    for name, result in results.items():
        assert (result == result) is True
        assert [other for other in copies if other != name and result == copies[other]] == []
        assert isinstance(result == copies[name], bool)
    assert results["prediction"] == copies["prediction"]
    assert results["prediction"] != results["fleet"].failures([0.5, 1], after=0.1)
    assert lt.Quantile([0.1, 0.5]) == lt.Quantile([0.1, 0.5]) != lt.Quantile([0.1, 0.6])


@pytest.mark.parametrize("name", ["sigma", "mu", "shape", "values", "term", "self"])
def test_a_covariate_may_have_the_name_of_something_else(name):
    plain, named = (lt.regression(LIVES, each, {each: DATA.x}) for each in ("x", name))
    assert [row[1:] for row in named.as_table()[1]] == [row[1:] for row in plain.as_table()[1]]
    assert len({row[0] for row in named.as_table()[1][1:]}) == 3
    assert named.interval(name) == plain.interval("x")
    assert named.at(**{name: 0.5}).mu == plain.at(x=0.5).mu


def test_a_pickled_regression_answers_as_before_and_carries_no_other_column():
    model = lt.regression(LIVES, "center(x) + lot", DATA.assign(secret="private"))
    packed, at = pickle.dumps(model), {"x": 1, "lot": "b"}
    assert pickle.loads(packed).at(at).interval(TENTH) == model.at(at).interval(TENTH)
    assert b"private" not in packed


@pytest.mark.parametrize("kind", [bool, "boolean", object])
@pytest.mark.parametrize(
    "term", ["I(flag * x)", "I(flag + other)", "I(flag - other)", "I(-flag)", "I((1 - flag) * x)"]
)
def test_in_arithmetic_a_flag_is_0_or_1(term, kind):
    flags, numbers = (DATA.astype({"flag": k, "other": k}) for k in (kind, float))
    one, other = (lt.regression(LIVES, f"x + {term}", data) for data in (flags, numbers))
    assert list(one.coefficients) == approx(list(other.coefficients))
    at = {name: True for name in ("flag", "other") if name in term} | {"x": 0.5}
    assert one.at(at).mu == approx(other.at(at).mu)
    one, other = (logistic.fit(f"hurt ~ {term}", data) for data in (flags, numbers))
    assert one.loglik == approx(other.loglik)


def test_a_flag_alone_is_two_levels():
    assert list(lt.regression(LIVES, "flag", DATA).coefficients.index)[1] == "flag[T.True]"


@pytest.mark.parametrize("name", ["y", "data", "count", "outcome", "terms", "names", "rows"])
def test_a_name_comes_from_the_data_or_is_an_error(name):
    with pytest.raises(lt.InputError, match=f"'{name}' is not defined"):
        logistic.fit(f"hurt ~ x + {name}", DATA)
    with pytest.raises(lt.InputError, match=f"'{name}' is not defined"):
        lt.regression(LIVES, f"x + {name}", DATA)


def test_braces_in_a_name_are_only_text():
    with pytest.raises(lt.InputError, match=r"row 2: \{y\} is 2"):
        logistic.fit("{y} ~ 1", pd.DataFrame({"{y}": [0, 2, 1]}))


@pytest.mark.slow
def test_a_notebook_runs_in_a_temporary_folder_with_braces(tmp_path, monkeypatch):
    (folder := tmp_path / "{a} {} }").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    cell = nbformat.v4.new_code_cell("import os; print(os.getcwd())")
    done = execute.execute(nbformat.v4.new_notebook(cells=[cell]), "{b}", {}, {})
    assert "{a}" in done.cells[0].outputs[0].text
