"""Notices and progress bars, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

Update = Callable[[float, float | None, str], None]  # done, total, and a few words

_SECONDS_BETWEEN_LINES = 10


class Reporter:
    def __init__(self, quiet: bool) -> None:
        self._console = Console(
            stderr=True, quiet=quiet, markup=False, highlight=False, emoji=False
        )

    def say(self, text: str) -> None:
        self._console.print(text, soft_wrap=True)

    def warn(self, text: str) -> None:
        self._console.print(f"Note: {text}", style="yellow", soft_wrap=True)

    @contextmanager
    def bar(self, title: str) -> Iterator[Update]:
        """A live bar on a terminal, and a line now and then in a log."""
        if not self._console.is_terminal or self._console.quiet:
            yield self._lines(title)
            return
        columns = (
            TextColumn(title, markup=False),
            BarColumn(bar_width=20),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
        )
        with Progress(
            *columns, console=self._console, transient=True, refresh_per_second=4
        ) as progress:
            task = progress.add_task("", total=None)
            yield lambda done, total, text: progress.update(
                task, completed=done, total=total, description=text
            )

    def _lines(self, title: str) -> Update:
        last = time.monotonic()

        def update(done: float, total: float | None, text: str) -> None:
            nonlocal last
            if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
                last = time.monotonic()
                self.say(f"{title} {text}")

        return update
