"""Each kind of link, declared once: its options, its statistic and null, and its words.

All other code asks a network's kind, and knows no test by name.
"""

from typing import Any

from thp_core.inference.link_kinds.coexpressed import COEXPRESSED
from thp_core.inference.link_kinds.direct import TESTS, ChangedWhereLinked
from thp_core.inference.link_kinds.kind import LinkKind
from thp_core.inference.link_kinds.no_links import NO_LINKS
from thp_core.inference.settings import Settings

KINDS: tuple[LinkKind[Any], ...] = (*TESTS.values(), ChangedWhereLinked(), COEXPRESSED, NO_LINKS)


def kind_of(settings: Settings) -> LinkKind[Any]:
    return kind_named(settings.test, type(settings))


def kind_named(name: str, settings_type: type[Settings] = Settings) -> LinkKind[Any]:
    return next(kind for kind in KINDS if (kind.name, kind.settings_type) == (name, settings_type))
