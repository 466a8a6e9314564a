"""Finds the column that a user names, in any letter case."""

from collections.abc import Collection


def title_in(name: str, titles: Collection[str]) -> str:
    """The one title that is `name` but for letter case. Otherwise `name` itself.

    >>> title_in("sex", ["Sex", "age"]), title_in("sex", ["Sex", "SEX"])
    ('Sex', 'sex')
    """
    if name in titles:
        return name
    alike = {title for title in titles if title.casefold() == name.casefold()}
    return alike.pop() if len(alike) == 1 else name
