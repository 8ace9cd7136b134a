"""What the readers that call another library share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.memory import lack_of_memory


@contextmanager
def reporting(place: str, title: str) -> Iterator[None]:
    """Turn a library's failure into a refusal. They raise errors of every class on bad files."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        if lack_of_memory(error):
            raise
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"{place}: truncated or damaged {title} data ({detail})") from error


def cut_short(path: Path, whole: int) -> InputError:
    advice = f": --frames :{whole} takes those before it" if whole else ""
    return InputError(f"{path}: truncated or damaged in frame {whole}{advice}")


def runs(labels: list[str]) -> NDArray[np.intp]:
    """A number for each run of equal labels. Residue numbers wrap round, so they will not do."""
    values = np.array(labels)
    return np.cumsum(np.r_[False, values[1:] != values[:-1]])
