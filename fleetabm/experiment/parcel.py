"""Work as it travels to another process. Whatever is sent to a worker goes through `pack`."""

import pickle
from functools import cached_property
from typing import Any

import cloudpickle

from fleetabm.errors import InputError
from fleetabm.experiment.software import users_modules


def pack(value: Any) -> bytes:
    """Pickle. The user's own functions and classes go whole, as a worker may lack their file or have an older one."""
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in users_modules() if module.__name__ not in already]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"Your own class or function cannot be sent to workers: {error}. Keep open files, locks and connections "
            "out of it and out of the globals that it uses, or use one worker."
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


class Parcel:
    """A function and what all its jobs share. A worker opens it once, at its first job."""

    def __init__(self, content: bytes) -> None:
        self._content = content

    @cached_property
    def _opened(self) -> Any:
        try:
            return pickle.loads(self._content)
        except ImportError as error:
            raise InputError(f"A worker lacks a package that your code uses: {error}. Install it there.") from None

    def run(self, job: bytes) -> Any:
        import numba

        # The cores are already shared out among the workers.
        numba.set_num_threads(1)
        function, shared = self._opened
        return function(shared, pickle.loads(job))
