"""What the public classes share. Each stands in front of one plain record."""

import html
from typing import Any, Self, cast
from weakref import WeakValueDictionary

import pandas as pd

from thp_core.support.wording import count

PREVIEW_ROWS = 5
HEADLINE_LENGTH = 150  # characters: two lines of a terminal

# An object keeps its record alive, so the record's id cannot be used again while it is listed.
_in_front_of: WeakValueDictionary[int, Any] = WeakValueDictionary()


class Public:
    _record: Any

    @classmethod
    def _of(cls, record: Any) -> Self:
        """One object for each record, so that `net.fit is fit`."""
        public = _in_front_of.get(id(record))
        if public is None:
            public = cls.__new__(cls)
            public._hold(record)
        return cast(Self, public)

    def _hold(self, record: Any) -> None:
        self._record = record
        _in_front_of[id(record)] = self

    def _headline(self) -> str:
        raise NotImplementedError

    def _preview(self) -> pd.DataFrame:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._headline()})"

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        table = self._preview()
        shown = table.head(PREVIEW_ROWS).to_html(index=False, float_format="{:.3g}".format)
        rest = len(table) - PREVIEW_ROWS
        more = f"<p>and {count(rest, 'more row')}</p>" if rest > 0 else ""
        return f"<p>{html.escape(repr(self))}</p>{shown if len(table) else ''}{more}"
