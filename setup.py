"""The extension modules. Everything else is in pyproject.toml.

IJSP_CHECKED=1 builds with bounds checks, AddressSanitizer and UBSan.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("IJSP_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []

# A fused multiply-add rounds differently, so contraction would make results depend on the CPU.
if sys.platform == "win32":
    FLAGS = ["/O2", "/std:c11", "/fp:precise"]
elif CHECKED:
    FLAGS = ["-Og", "-g1", "-fno-wrapv", "-ffp-contract=off", *SANITIZERS]
else:
    FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fvisibility=hidden", "-Wno-unused-function"]


def files(pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path().glob(pattern))


extensions = [
    Extension(
        f"ijsp._native.{Path(source).stem}",
        [source, *(files("ext/simd/*.c") if source == "ext/simd.pyx" else [])],
        include_dirs=["ext/simd", "ijsp/include"],
        depends=files("ext/simd/*.h") + files("ijsp/include/*.h"),
        extra_compile_args=FLAGS,
        extra_link_args=SANITIZERS,
    )
    for source in files("ext/*.pyx")
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=f"{BUILD}/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "freethreading_compatible": True,
        },
    ),
    options={"build": {"build_base": BUILD, "parallel": os.cpu_count()}},
)
