"""MkDocs hooks that make a site of the manual, whose pages are written as plain files.

They add the pages that lie outside docs/, lead links to them, and list the API's docstrings.
"""

import logging
import posixpath
import re
from pathlib import Path
from typing import Any

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1]
OUTSIDE = {  # a page of the site, and its file in the repository
    "index.md": "README.md",
    "changelog.md": "CHANGELOG.md",
    "licence.md": "LICENSE",
    "example-data.md": "sample_data/NOTICE.md",
    "gene-knowledge.md": "thp_core/knowledge/tables/NOTICE.md",
    "Artistic-2.0.txt": "sample_data/Artistic-2.0.txt",
}
RESULTS = (  # public, though only methods make them
    "api.network.Differences",
    "api.results.Replication",
    "api.results.Link",
    "api.results.Comparison",
    "api.results.Check",
)
LINK_TO_A_FILE = re.compile(r"(?<=\]\()(?!https?:)[^)#\s]+")
EXAMPLE = re.compile(r"^>>> .*(\n.+)*", re.MULTILINE)


def on_config(_: MkDocsConfig) -> None:
    """--quiet drops warnings before --strict can count them, and so would pass broken links."""
    log = logging.getLogger("mkdocs")
    log.setLevel(min(log.getEffectiveLevel(), logging.WARNING))


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for name, source in OUTSIDE.items():
        files.append(File.generated(config, name, content=(ROOT / source).read_text("utf-8")))
    files.append(File.generated(config, "reference.md", content=reference()))
    return files


def reference() -> str:
    """Every name that the package exports. The source is read, and not imported."""
    package = griffe.load("thp_core", search_paths=[ROOT], submodules=False)
    names = [str(name) for name in package.exports or () if name != "__version__"]
    names.sort(key=lambda name: name == "simulation")
    entries = [f"::: thp_core.{name}" for name in (*names, *RESULTS)]
    return "\n\n".join(["# API reference", *entries])


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    source = OUTSIDE.get(page.file.src_uri, f"docs/{page.file.src_uri}")
    in_site = {path: name for name, path in OUTSIDE.items()}

    def relinked(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(source), link[0]))
        return in_site.get(target, posixpath.relpath(target, "docs"))

    return LINK_TO_A_FILE.sub(relinked, markdown)


class FencedExamples(griffe.Extension):
    """Markdown would take a docstring's `>>>` for a quotation."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = EXAMPLE.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)
