"""Users' own functions as options: checked, named for the record, and fit to send to workers."""

from __future__ import annotations

import hashlib
import inspect
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import KW_ONLY, astuple, dataclass, replace
from functools import partial
from typing import Any, Self

import cloudpickle

from ghhc_dist.errors import OptionError
from islands.settings import VARIANT_NAMES

ARGUMENTS = {
    "improve": ("plan", "rng"),
    "mutation": ("plan", "rng"),
    "crossover": ("plan", "other", "rng"),
    "topology": ("island", "count"),
}
_RECORDED = re.compile(r"(.*)@[0-9a-f]{12}")


@dataclass(frozen=True)
class Variant:
    """An NSGA-II variant of your own, for `variants`.

    Attributes:
        name: As the run's tables will call it.
        improve: Its local search, `improve(plan, rng)`. By default it is ghhc's.
        share: Of a generation's offspring, those that get it.
        period: It runs in every so-manyth generation.
        best_ranked: The share is the best offspring, and not a random sample.
    """

    name: str
    improve: Callable[..., Any] | None = None
    _: KW_ONLY
    share: float = 0.2
    period: int = 1
    best_ranked: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and re.fullmatch(r"[\w.-]+", self.name)):
            raise OptionError(f"a variant's name must be one word, not {self.name!r}")
        if self.name in VARIANT_NAMES:
            raise OptionError(f"{self.name} is one of ghhc's variants; choose another name")
        if not (isinstance(self.share, int | float) and 0 < self.share <= 1):
            raise OptionError(f"share must be above 0 and at most 1, not {self.share!r}")
        if not (isinstance(self.period, int) and self.period >= 1):
            raise OptionError(f"period must be a whole number of 1 or more, not {self.period!r}")
        if self.improve is not None:
            _check_signature("improve", self.improve)


class Own(str):
    """`name@digest`, with the function or variant attached. Records and job names see only text."""

    thing: Any

    def __new__(cls, label: str, thing: Any) -> Self:
        self = super().__new__(cls, label)
        self.thing = thing
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (str(self), _packed(self))


def own_function(role: str, given: object) -> Own | None:
    if given is None or isinstance(given, Own):
        return given
    refuse_recorded(role, given)
    _check_signature(role, given)
    return Own(f"{name_of(given, role)}@{_digest(given)}", given)


def own_variant(given: object) -> object:
    """Anything but a `Variant` stays as it is."""
    if not isinstance(given, Variant):
        refuse_recorded("variant", given)
        return given
    terms = astuple(replace(given, improve=None))
    return Own(f"{given.name}@{_digest(given.improve, terms)}", given)


def refuse_recorded(role: str, given: object) -> None:
    if isinstance(given, str) and not isinstance(given, Own) and _RECORDED.fullmatch(given):
        raise OptionError(
            f"the {role} {given} is your own, and a run records only its name and a digest of its "
            "source. Give it again, from Python."
        )


def without_digests(option: Any) -> Any:
    if isinstance(option, list | tuple):
        return [without_digests(part) for part in option]
    return (
        match[1] if isinstance(option, str) and (match := _RECORDED.fullmatch(option)) else option
    )


def name_of(function: object, role: str) -> str:
    function = function.func if isinstance(function, partial) else function
    name = getattr(function, "__name__", type(function).__name__)
    return name if name.isidentifier() else f"own_{role}"


def _check_signature(role: str, function: object) -> None:
    wanted = f"{role} must be a function of ({', '.join(ARGUMENTS[role])})"
    if not callable(function):
        raise OptionError(f"{wanted}, not {function!r}")
    try:
        signature = inspect.signature(function)
    except ValueError:  # compiled functions need not have one
        return
    try:
        signature.bind(*ARGUMENTS[role])
    except TypeError:
        raise OptionError(f"{wanted}, and {name_of(function, role)} takes {signature}") from None


def _digest(function: object, terms: object = ()) -> str:
    return hashlib.sha256(repr([_source(function), terms]).encode()).hexdigest()[:12]


def _source(function: Any) -> object:
    """With the plain values that it was made with, by which a factory's functions differ."""
    if isinstance(function, partial):
        return _source(function.func), _plain([*function.args, *function.keywords.values()])
    if function is None or not inspect.isroutine(function):
        state = getattr(function, "__dict__", {}).values()
        return function and (_source(type(function).__call__), _plain(state))
    cells = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
    try:
        text: object = inspect.getsource(function)
    except (OSError, TypeError):  # typed at a prompt, or compiled
        code = getattr(function, "__code__", None)
        text = (code.co_code, code.co_names, _plain(code.co_consts)) if code else function.__name__
    return text, _plain([*cells, *(getattr(function, "__defaults__", None) or ())])


def _plain(values: Any) -> list[object]:
    return [value for value in values if isinstance(value, int | float | str)]


def _packed(own: Own) -> bytes:
    """A script's, a notebook's or a loose module's functions go by value, as no worker has them."""
    function = own.thing.improve if isinstance(own.thing, Variant) else own.thing
    function = function.func if isinstance(function, partial) else function
    module = sys.modules.get(getattr(function, "__module__", None) or "")
    with ExitStack() as registered:
        if module and "site-packages" not in (getattr(module, "__file__", None) or "site-packages"):
            cloudpickle.register_pickle_by_value(module)
            registered.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return bytes(cloudpickle.dumps(own.thing))
        except (TypeError, pickle.PicklingError) as error:
            raise OptionError(
                f"{without_digests(own)} cannot be sent to Ray's workers ({error}). Let it make "
                'that object itself, or use backend="inline".'
            ) from None


def _unpacked(label: str, packed: bytes) -> Own:
    return Own(label, pickle.loads(packed))
