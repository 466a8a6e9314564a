"""Keeps users' text as text. One function for each place that would otherwise interpret it."""

import html
import re

_FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "\n")


def for_chart(text: object) -> str:
    """Plotly labels and ECharts tooltips are HTML, and both fill in {templates}."""
    return html.escape(str(text), quote=False).replace("{", "&#123;").replace("$", "&#36;")


def for_csv(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    return (
        "'" + text
        if text.startswith(_FORMULA_START) or text.lstrip().startswith(_FORMULA_START)
        else text
    )


def for_xml(text: str) -> str:
    """XML cannot hold most control characters, even escaped, so their printable symbols stand in."""
    return _as_symbols(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", text)


def for_one_cell(text: str) -> str:
    """SIF and figure labels cannot hold tabs or line breaks either."""
    return _as_symbols(r"[\x00-\x1f]", text)


def _as_symbols(pattern: str, text: str) -> str:
    return re.sub(pattern, lambda found: chr(0x2400 + ord(found[0])), text)
