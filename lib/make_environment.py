"""Write environment.yml from requirements.lock: `python lib/make_environment.py`."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
FROM_CONDA = "numpy", "scipy", "pandas", "statsmodels"


def environment() -> str:
    lock = (ROOT / "requirements.lock").read_text("utf-8")
    pins = {name: re.findall(rf"^{name}==(\S+)", lock, re.M)[0] for name in FROM_CONDA}
    packages = "".join(f"  - {name}={version}\n" for name, version in pins.items())
    return (
        "# `make lock` writes this. Python and the numerical packages are those of the lock file.\n"
        "name: lowtail\nchannels:\n  - conda-forge\ndependencies:\n  - python=3.11\n"
        f"{packages}  - pip\n  - pip:\n      - -r requirements.lock\n      - -e .\n"
    )


if __name__ == "__main__":
    (ROOT / "environment.yml").write_text(environment(), "utf-8")
