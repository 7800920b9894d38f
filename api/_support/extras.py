"""Optional dependencies."""

from importlib.util import find_spec


def require(purpose: str, extra: str, *packages: str) -> None:
    """Raise ImportError, with the command to run, unless these packages are installed."""
    if missing := [package for package in packages if find_spec(package) is None]:
        raise ImportError(
            f"{purpose} needs {' and '.join(missing)}: run `pip install {' '.join(missing)}`, "
            f'or `pip install ".[{extra}]"` in a clone of heisenrho'
        )
