"""What the command says while it works.

It goes to standard error, which leaves the output to the results.
"""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Lock, Thread
from typing import Any

import click

from thp_core.support import monitor

BAR = "{l_bar}{bar}| {elapsed} gone, {remaining} left"
CLOCK = "{desc}: {elapsed} gone"  # for a stage of one piece
DELAY, TICK = 0.5, 0.25  # seconds


def note(*lines: str) -> None:
    for line in lines:
        click.echo(line, err=True)


@contextmanager
def progress_bars() -> Iterator[None]:
    """Shows the innermost stage that has taken over half a second. Its clock never stands still."""
    from tqdm import tqdm

    bars: list[Any] = []  # of the stages under way, outermost first
    lock, over = Lock(), Event()

    def close_from(depth: int) -> None:
        while len(bars) > depth:
            bars.pop().close()

    def report(stage: str, done: int, total: int) -> None:
        with lock:
            depth = [*(bar.desc for bar in bars), stage].index(stage)
            close_from(depth + (done > 0))
            if depth == len(bars):
                look = {"bar_format": BAR if total > 1 else CLOCK, "position": 0}
                bars.append(
                    tqdm(desc=stage, total=total, delay=DELAY, miniters=0, smoothing=0, **look)
                )
            bars[-1].update(done - bars[-1].n)
            close_from(depth + (done < total))

    def tick() -> None:
        while not over.wait(TICK):
            with lock:
                for bar in reversed(bars):
                    if bar.format_dict["elapsed"] > DELAY:
                        bar.update(0)
                        break

    Thread(target=tick, daemon=True).start()
    if signal.getsignal(signal.SIGINT) is signal.SIG_DFL:
        # Start-up is over, and Ctrl+C must now let the work remove its unfinished files.
        signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with monitor.progress(report):
            yield
    finally:
        over.set()
        with lock:
            close_from(0)
