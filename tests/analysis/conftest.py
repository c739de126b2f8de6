import json

import pytest

from lowtail_app.commands.cli import main


@pytest.fixture
def run(tmp_path, capsys):
    """What a command prints for a path, a text or a table; or its error."""

    def run(file, *options, command="fit"):
        if not hasattr(file, "exists"):
            text = file if isinstance(file, str) else file.to_csv(index=False)
            (file := tmp_path / "a.csv").write_text(text, "utf-8")
        status = main([command, str(file), "--n-resamples", "199", *options])
        out, error = capsys.readouterr()
        return error if status else out

    return run


@pytest.fixture
def fit(run):
    """The JSON answer, or the error."""

    def fit(file, *options, command="fit"):
        text = run(file, "--json", *options, command=command)
        return json.loads(text) if text.startswith("{") else text

    return fit
