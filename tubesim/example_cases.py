"""The example cases that come with the package."""

from pathlib import Path
from typing import TYPE_CHECKING

from tubesim.quantities.errors import InputError, did_you_mean, quoted

if TYPE_CHECKING:
    from tubesim.case import Case


def example_files() -> dict[str, Path]:
    """The packaged cases by name, and the files that go with them by their file names."""
    package = Path(__file__).resolve().parent
    in_wheel, in_checkout = package / "examples", package.parent / "examples"
    folder = in_wheel if in_wheel.is_dir() else in_checkout
    files = sorted(path for path in folder.glob("*.*") if path.is_file())
    return {path.name.removesuffix(".toml"): path for path in files}


def example_cases() -> dict[str, Path]:
    return {name: path for name, path in example_files().items() if path.suffix == ".toml"}


def description_of(path: Path) -> str:
    """The file's first comment."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return next((line.strip('#" ') for line in lines if line.startswith(("#", '"""'))), "")


def load_example(name: str) -> "Case":
    """One of the packaged cases, to run or to start your own from.

    Parameters
    ----------
    name : str
        Such as "microtube", "cold_plate" or "server". `tubesim example` lists them.

    Returns
    -------
    Case
        In SI units.

    Examples
    --------
    >>> import tubesim
    >>> case = tubesim.load_example("microtube")
    >>> case.fluid, case.channel.length  # m
    ('R134a', 0.3)
    """
    from tubesim.case import load_case

    cases, wanted = example_cases(), str(name).removesuffix(".toml")
    if wanted not in cases:
        hint = did_you_mean(wanted, cases) or f" They are {', '.join(cases)}."
        raise InputError(f"There is no example case {quoted(name)}.{hint}", key="name")
    return load_case(cases[wanted])
