"""Deep copies of states. Pickling makes them many times quicker than `copy.deepcopy` does."""

import io
import pickle
from collections.abc import Container
from types import FunctionType, ModuleType
from typing import Any

Snapshot = tuple[bytes, list[object]]


def save(state: object, kept: Container[int]) -> Snapshot:
    """Code, sentinels and the objects whose ids are `kept` are shared, and not copied."""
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


class _Saver(pickle.Pickler):
    kept: Container[int]
    shared: list[object]

    def reducer_override(self, value: Any) -> Any:
        is_fixed = isinstance(value, type | FunctionType | ModuleType) or type(value) is object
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
