"""What the command says while it works.

It goes to standard error, which leaves the output to the results.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from thp_core.support import monitor

BAR = "{l_bar}{bar}| {elapsed} gone, {remaining} left"


def note(*lines: str) -> None:
    for line in lines:
        click.echo(line, err=True)


@contextmanager
def progress_bars() -> Iterator[None]:
    """A bar for each stage that takes more than a second."""
    from tqdm import tqdm

    bars: list[Any] = []

    def report(stage: str, done: int, total: int) -> None:
        if done == 0:
            bars.append(tqdm(desc=stage, total=total, delay=1, bar_format=BAR))
        bars[-1].update(done - bars[-1].n)
        if done == total:
            bars[-1].close()

    try:
        with monitor.progress(report):
            yield
    finally:
        for bar in bars:
            bar.close()
