from ijsp._native.kernels cimport ijsp_path


cdef const ijsp_path *active_path() noexcept nogil
