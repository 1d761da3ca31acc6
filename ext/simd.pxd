from ijsp._native.kernels cimport ijsp_annealer, ijsp_path


cdef const ijsp_path *active_path() noexcept nogil
cdef ijsp_annealer active_annealer() noexcept nogil
