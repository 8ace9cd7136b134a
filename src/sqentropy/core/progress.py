"""Progress bars, shown only on a terminal and only for work that takes a while."""

from typing import Any

from tqdm import tqdm


def progress_bar(description: str, total: int | None, unit: str, show: bool = True) -> Any:
    """A context manager whose `update(count)` advances a bar on standard error."""
    hidden = None if show else True  # None hides it unless standard error is a terminal
    return tqdm(desc=description, total=total, unit=unit, disable=hidden, delay=1, leave=False)
