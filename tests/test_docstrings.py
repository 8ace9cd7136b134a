"""Every public name explains its arguments or attributes, and has an example that runs."""

import dataclasses
import doctest
import inspect
import re

import pytest

import sqentropy


@pytest.mark.parametrize("name", sqentropy.__all__)
def test_the_example_runs(name, tmp_path, monkeypatch, hasty):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(sqentropy, name))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize("name", sqentropy.__all__)
def test_every_argument_and_attribute_is_explained(name):
    value = getattr(sqentropy, name)
    if inspect.isclass(value):
        text = "\n".join(inspect.cleandoc(kind.__doc__) for kind in value.__mro__)
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        names = [field.name for field in fields if field.repr]
    else:
        text, names = inspect.getdoc(value), list(inspect.signature(value).parameters)
        assert "\nReturns:\n" in text
    explained = re.findall(r"\w+", " ".join(re.findall(r"(?m)^    ([*\w, ]+): ", text)))
    assert [name for name in names if name not in explained] == []
