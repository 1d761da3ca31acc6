"""The extension modules. Everything else is in pyproject.toml.

IJSP_CHECKED=1 builds with bounds checks, AddressSanitizer and UBSan.
"""

import multiprocessing
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGE = "ijsp._native"
CHECKED = os.environ.get("IJSP_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []


def flags(level: int) -> list[str]:
    # A fused multiply-add rounds differently, so contraction would make results depend on the CPU.
    if sys.platform == "win32":
        return ["/O2", "/std:c11", "/fp:precise"]
    if CHECKED:
        return ["-Og", "-g1", "-fno-wrapv", "-ffp-contract=off", *SANITIZERS]
    # Without the alignment, a change to one kernel moves the speed of others by several percent.
    usual = ["-g0", "-falign-loops=32", "-fvisibility=hidden", "-Wno-unused-function"]
    return [f"-O{level}", "-ffp-contract=off", *usual]


def files(pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path().glob(pattern))


def extension(name: str, sources: list[str], level: int) -> Extension:
    return Extension(
        f"{PACKAGE}.{name}",
        sources,
        include_dirs=["ext/simd", "ijsp/include"],
        depends=files("ext/simd/**/*.h") + files("ijsp/include/*.h"),
        extra_compile_args=flags(level),
        extra_link_args=SANITIZERS,
    )


def declarations() -> str:
    """Cython looks for a .pxd in its package's folder. These lead it to the one in ext/."""
    root = Path(BUILD, "pxd")
    folder = root.joinpath(*PACKAGE.split("."))
    folder.mkdir(parents=True, exist_ok=True)
    wanted = {folder / Path(path).name: f'include "{path}"\n' for path in files("ext/**/*.pxd")}
    for pointer in folder.iterdir():
        if pointer.read_text() != wanted.get(pointer):
            pointer.unlink()
    for pointer in wanted.keys() - folder.iterdir():
        pointer.write_text(wanted[pointer])
    return str(root)


extensions = [
    # The slowest to compile comes first, so that the other cores are busy meanwhile.
    extension("simd", ["ext/simd.pyx", *files("ext/simd/*.c")], 3),
    *(extension(Path(s).stem, [s], 3) for s in files("ext/**/*.pyx") if s != "ext/simd.pyx"),
    # Cython's own support code, which each module would otherwise compile for itself.
    extension("_cython", [], 2),
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=f"{BUILD}/cython",
        # Any other way to start a process would run this file again.
        nthreads=os.cpu_count() if multiprocessing.get_all_start_methods()[0] == "fork" else 0,
        include_path=[".", declarations()],
        shared_utility_qualified_name=f"{PACKAGE}._cython",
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
