"""Progress on standard error, shown only once the work has taken a while."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_DELAY = 2.0  # seconds


@contextmanager
def progress(
    what: str, unit: str, total: int | None = None, quiet: bool = False
) -> Iterator[Callable[[int], object]]:
    """Yields a function that takes the amount just done. The clock runs even when none comes."""
    done = 0
    finished = threading.Event()

    def advance(amount: int) -> None:
        nonlocal done
        done += amount

    def show() -> None:
        if quiet or finished.wait(_DELAY):
            return
        from tqdm import tqdm

        stream = sys.__stderr__
        pause = 0.25 if stream and stream.isatty() else 10.0
        is_large = (total or 0) > 10**5
        with tqdm(
            desc=what, unit=f" {unit}", total=total, initial=done, unit_scale=is_large, file=stream
        ) as bar:
            while not finished.wait(pause):
                bar.n = done
                bar.refresh()
            bar.n = done

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield advance
    finally:
        finished.set()
        thread.join()
