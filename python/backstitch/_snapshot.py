"""Deep copies of states. Pickling makes them many times quicker than `copy.deepcopy` does."""

import io
import pickle
from collections.abc import Container
from contextlib import suppress
from types import CellType, FunctionType, ModuleType
from typing import Any

Snapshot = tuple[bytes, list[object]]


def save(state: object, kept: Container[int]) -> Snapshot:
    """Code, sentinels and the objects whose ids are `kept` are shared. Closures are copied."""
    file = io.BytesIO()
    saver = _Saver(file, pickle.HIGHEST_PROTOCOL)
    saver.kept, saver.shared = kept, []
    saver.dump(state)
    return file.getvalue(), saver.shared


def restore(snapshot: Snapshot) -> Any:
    data, shared = snapshot
    if not shared:
        return pickle.loads(data)
    loader = _Loader(io.BytesIO(data))
    loader.shared = shared
    return loader.load()


def _shared_object(index: int) -> None:
    """Stands in a pickle for the lookup that `_Loader` does."""


class _Share:
    """Keeps a function from being copied again."""

    def __init__(self, function: FunctionType) -> None:
        self.function = function


def _function(share: _Share, cells: Any, defaults: Any, keywords: Any) -> FunctionType:
    model = share.function
    function = FunctionType(model.__code__, model.__globals__, None, defaults, cells)
    function.__kwdefaults__, function.__qualname__ = keywords, model.__qualname__
    return function


def _cell() -> CellType:
    return CellType()


def _fill(cell: CellType, contents: tuple[object]) -> None:
    (cell.cell_contents,) = contents


class _Saver(pickle.Pickler):
    kept: Container[int]
    shared: list[object]

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, FunctionType) and "<locals>" in value.__qualname__:
            held = (value.__closure__, value.__defaults__, value.__kwdefaults__)
            if any(held):
                return _function, (_Share(value), *held), vars(value)
        if isinstance(value, CellType):
            with suppress(ValueError):
                return _cell, (), (value.cell_contents,), None, None, _fill
            return _cell, ()
        is_fixed = (
            isinstance(value, (type, FunctionType, ModuleType, _Share)) or type(value) is object
        )
        if value is _shared_object or not (is_fixed or id(value) in self.kept):
            return NotImplemented
        self.shared.append(value)
        return _shared_object, (len(self.shared) - 1,)


class _Loader(pickle.Unpickler):
    shared: list[object]

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == (__name__, _shared_object.__name__):
            return self.shared.__getitem__
        return super().find_class(module, name)
