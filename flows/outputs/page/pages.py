"""Filling the templates. Every value is escaped, so a user's text stays text."""

import os
import re
import shutil
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from dax_model.problem.wording import counted
from flows.warehouse.files import replace_file

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_PAGE = "flows.outputs.page"
_VERSION = "VERSION_OF_THIS_PAGE"


def write_html(path: Path, template_name: str, **values: Any) -> None:
    """Write a page with a version, by which a browser that has it open notices that it has changed."""
    page = render(template_name, version=_VERSION, **values)
    content = page.replace(_VERSION, sha256(page.encode()).hexdigest()[:16], 1).encode()
    path.parent.mkdir(parents=True, exist_ok=True)
    if not (path.is_file() and _replace(path.resolve(), content)):
        path.write_bytes(content)


def _replace(path: Path, content: bytes) -> bool:
    """Swap the file in one step, so that no browser reads half of it. False if that is not permitted."""
    staged = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        staged.write_bytes(content)
        shutil.copymode(path, staged)
        replace_file(staged, path)
    except PermissionError:
        return False
    finally:
        staged.unlink(missing_ok=True)
    return True


def render(template_name: str, /, *, package: str = _PAGE, **values: object) -> str:
    """Fill a template of a package. It may use those of the page, and a page extends `base.html`."""
    text = _environment(package).get_template(template_name).render(**values)
    return _CONTROL_CHARACTERS.sub("\ufffd", text)  # XML has no way to write them.


def compile_templates(package: str) -> None:
    """Spare the first page that wait."""
    environment = _environment(package)
    for name in environment.list_templates():
        environment.get_template(name)


@cache
def _environment(package: str) -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(_PAGE)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["thousands"] = "{:,}".format
    environment.filters["short_day"] = lambda day: f"{day:%a} {day.day} {day:%b}"
    environment.filters["counted"] = counted
    environment.filters["percent"] = lambda share, digits=0: f"{share:.{digits}%}"
    return environment
