"""What the readers that call another library share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqentropy.core.errors import InputError
from sqentropy.core.wording import option
from sqentropy.io.text import pass_on_shortage


@contextmanager
def reporting(place: str, title: str) -> Iterator[None]:
    """Turn a library's failure into a refusal. They raise errors of every class on bad files."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        pass_on_shortage(error)
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"{place}: truncated or damaged {title} data ({detail})") from error


def cut_short(path: Path, whole: int) -> InputError:
    advice = f": {option('frames', f':{whole}')} takes those before it" if whole else ""
    return InputError(f"{path}: truncated or damaged in frame {whole}{advice}")
