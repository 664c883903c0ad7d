"""Filling the templates. Every value is escaped, so a user's text stays text."""

import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def render(template_name: str, **values: object) -> str:
    """Fill a template of flows/report/page/templates. A page extends `base.html`."""
    text = _environment().get_template(template_name).render(**values)
    return _CONTROL_CHARACTERS.sub("\ufffd", text)  # XML has no way to write them.


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("flows.report.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["thousands"] = "{:,}".format
    environment.filters["percent"] = lambda share, digits=0: f"{share:.{digits}%}"
    return environment
