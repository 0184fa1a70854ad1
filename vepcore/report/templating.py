"""The templates in this package."""

from typing import Any

import jinja2

from vepcore.settings.labels import in_page_words

__all__ = ["render"]

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("vepcore.report"),
    autoescape=jinja2.select_autoescape(["html.jinja"]),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters["repr"] = repr
_TEMPLATES.filters["spelled"] = in_page_words


def render(name: str, values: dict[str, Any]) -> str:
    """In an HTML template every value is escaped."""
    return _TEMPLATES.get_template(name).render(values)
