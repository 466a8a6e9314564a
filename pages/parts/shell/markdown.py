"""Streamlit reads alerts, labels and options as Markdown.

Users' text goes through `plain` first.
"""

import re

JOINER = "\u2060"  # invisible

# Streamlit rewrites these after the backslashes are gone: :emoji:, arrows, dashes and bare web or
# mail addresses.
_REWRITTEN = re.compile(
    r":(?=[\w+/-]+:|//)|(?<!\S)(<(?=[-=])|-(?=[->](?!\w))|[>~](?==))|@(?=\w)|\bwww(?=\.)",
    re.IGNORECASE,
)


def plain(text: object) -> str:
    """
    >>> print(plain("HLA*01*02"))
    HLA\\*01\\*02
    """
    kept_apart = _REWRITTEN.sub(lambda found: found[0] + JOINER, str(text))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", re.sub(r"[\r\n]+", " ", kept_apart))
