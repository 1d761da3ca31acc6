"""The compiled kernels, built from ext/, and what readies their input and their threads.

The kernels trust their callers in this package.
"""

from importlib.util import find_spec

if find_spec(f"{__name__}.simd") is None:
    raise ImportError(
        "ijsp was imported from a source tree whose kernels are not built. Build them in place "
        "with `pip install -e .`, or run `pip install .` and start Python in another folder."
    )
