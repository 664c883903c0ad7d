"""The sample plant: a synthetic feed mill over three days."""

from pathlib import Path

from dax_model.problem.errors import InputError


def write_sample(folder: Path) -> None:
    """Copy the sample plant into `folder`. If a file there would be changed, nothing is written."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a new or empty folder for the sample plant.")
    source = _source()
    files = {
        folder / file.relative_to(source): file.read_bytes()
        for file in sorted(source.rglob("*"))
        if file.is_file()
    }
    differing = [
        path.name
        for path, content in files.items()
        if path.exists() and (path.is_dir() or path.read_bytes() != content)
    ]
    if differing:
        raise InputError(
            f"{folder} has its own {', '.join(differing)}, which the sample plant would overwrite. "
            f"Name a new or empty folder, or plan this one with `dax run {folder}`."
        )
    for path, content in files.items():
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def _source() -> Path:
    """A wheel has the data inside this package; a checkout has it beside the package."""
    package = Path(__file__).parents[1]
    installed = package / "data" / "sample_plant"
    return installed if installed.is_dir() else package.parent / "data" / "sample_plant"
