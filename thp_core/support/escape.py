"""Keeps users' text as text. One function for each place that would otherwise interpret it."""

import html
import re

_FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "\n")
# All that is outside the rule "Char" of XML 1.0.
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTROL_PICTURES = 0x2400  # the Unicode block with a symbol for each control character


def for_chart(text: object) -> str:
    """Plotly's labels are HTML, and it fills in {templates} and $formulas$."""
    return html.escape(str(text), quote=False).replace("{", "&#123;").replace("$", "&#36;")


def from_chart(text: str) -> str:
    """Undoes `for_chart`."""
    return html.unescape(text)


def for_csv(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    return (
        "'" + text
        if text.startswith(_FORMULA_START) or text.lstrip().startswith(_FORMULA_START)
        else text
    )


def for_utf8(text: str) -> str:
    r"""UTF-8 cannot hold a lone surrogate, so its code stands in.

    Python makes one of each byte of a file's name that it cannot decode.

    >>> print(for_utf8("caf\udce9.csv"))
    caf\udce9.csv
    """
    return text.encode(errors="backslashreplace").decode()


def for_xml(text: str) -> str:
    """XML cannot hold some characters, even escaped, so their symbols or codes stand in."""
    return _NOT_XML.sub(_stand_in, text)


def for_one_cell(text: str) -> str:
    """SIF and figure labels cannot hold tabs or line breaks either."""
    return re.sub(r"[\t\n\r]", _stand_in, for_xml(text))


def _stand_in(found: re.Match[str]) -> str:
    code = ord(found[0])
    if code < ord(" "):
        return chr(_CONTROL_PICTURES + code)
    return f"\\u{code:04x}"
