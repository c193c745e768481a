"""Opening a model by its path or by the name of a shipped example."""

from importlib import resources
from os import PathLike

from symbolic_pmm.algebra.entries import located
from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Model
from symbolic_pmm.readers.decoding import decode, read_bytes
from symbolic_pmm.readers.model_file import parse_model_file

_EXAMPLES = resources.files("symbolic_pmm") / "examples"


def load(path: str | PathLike[str]) -> Model:
    """The model in a file. Its `[values]` stay beside the parameters, in `model.values`."""
    if not isinstance(path, str | PathLike):
        raise ModelError(f"load takes the path of a file, not {path!r}.")
    with located(str(path)):
        return parse_model_file(decode(read_bytes(path)))


def loads(text: str) -> Model:
    """The model in the text of a model file.

    >>> loads("A = [[0, 8], [0.5, 0]]").growth_rate()
    2
    """
    return parse_model_file(text)


def example_names() -> list[str]:
    """The names of the models that ship with the package."""
    return sorted(
        x.name.removesuffix(".toml") for x in _EXAMPLES.iterdir() if x.name.endswith(".toml")
    )


def example_text(name: str) -> str:
    """The model file of an example."""
    if name not in example_names():
        advice = suggestion(str(name), example_names(), "examples")
        raise ModelError(f"There is no example {name!r}. {advice}")
    return (_EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")


def example(name: str) -> Model:
    """A model that ships with the package; `example_names()` lists them.

    >>> example("bernardelli").growth_rate()
    1
    """
    return parse_model_file(example_text(name))
