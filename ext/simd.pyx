"""Which vector path the kernels use."""

from ijsp._native.kernels cimport (
    ijsp_anneal_plain,
    ijsp_annealer,
    ijsp_available_path,
    ijsp_path,
    ijsp_prover,
    ijsp_prover_plain,
)

import os
import warnings

cdef const ijsp_path *active = ijsp_available_path(0)


cdef const ijsp_path *active_path() noexcept nogil:
    """The vector path in use, or NULL for the scalar kernels."""
    return active


cdef ijsp_annealer active_annealer() noexcept nogil:
    if active == NULL:
        return ijsp_anneal_plain
    return active.anneal


cdef const ijsp_prover *active_prover(int bits) noexcept nogil:
    """For times that need 16, 32 or 64 bits."""
    if active == NULL or bits == 64:
        return &ijsp_prover_plain
    return &active.provers[0 if bits == 16 else 1]


def available():
    """The paths that this machine can run, fastest first."""
    names = []
    while ijsp_available_path(len(names)) != NULL:
        names.append(ijsp_available_path(len(names)).name.decode())
    return (*names, "scalar")


def current():
    return "scalar" if active == NULL else active.name.decode()


def use(name):
    """Switches the path of the decoders that are made from now on."""
    global active
    active = ijsp_available_path(available().index(name))


requested = os.environ.get("IJSP_SIMD", "").strip().lower()
if requested in available():
    use(requested)
elif requested:
    warnings.warn(
        f"IJSP_SIMD={requested} is not one of this machine's vector paths "
        f"({', '.join(available())}); using {current()}",
        RuntimeWarning,
    )
