from ijsp._native.kernels cimport ijsp_annealer, ijsp_path, ijsp_prover


cdef const ijsp_path *active_path() noexcept nogil
cdef ijsp_annealer active_annealer() noexcept nogil
cdef const ijsp_prover *active_prover(int bits) noexcept nogil
