"""MMPPS: from pest counts to a fitted model and a control plan.

The names in `__all__` are the Python API. The modules beneath are not part of it.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mmpps.errors import Cancelled, InputError
from mmpps.version import __version__ as __version__

if TYPE_CHECKING:
    from mmpps.api import (
        Data,
        Fitted,
        Result,
        advise,
        counts,
        fit,
        forecast,
        list_models,
        read,
        run_plan,
        trial,
    )
    from mmpps.api import Quantity as Quantity

__all__ = [
    "Cancelled",
    "Data",
    "Fitted",
    "InputError",
    "Quantity",
    "Result",
    "advise",
    "counts",
    "fit",
    "forecast",
    "list_models",
    "read",
    "run_plan",
    "trial",
]


def __getattr__(name: str) -> object:
    """The API is imported on first use, so that the window and `mmpps --help` do not wait for it."""
    if name in __all__:
        return getattr(import_module("mmpps.api"), name)
    raise AttributeError(f"module 'mmpps' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
