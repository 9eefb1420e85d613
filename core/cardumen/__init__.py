"""Fish stock assessment.

The names in `__all__` are the public Python interface. Every submodule is private.
"""

from cardumen.errors import ComputationError, InputError
from cardumen.version import __version__

__all__ = ["ComputationError", "InputError", "__version__"]
