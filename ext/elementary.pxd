# Functions that are the same to the last bit on every system, as those of libm are not. They use
# only operations whose result IEEE 754 fixes: arithmetic, `frexp` and `sqrt`.

from libc.math cimport fabs, frexp, sqrt


cdef inline double logarithm(double value) noexcept nogil:
    """log(m * 2^e) = 2 artanh((m - 1) / (m + 1)) + e log 2."""
    cdef int k, exponent
    cdef double mantissa = frexp(value, &exponent)
    cdef double z = (mantissa - 1) / (mantissa + 1), series = 0
    for k in range(31, 0, -2):
        series = series * (z * z) + 1.0 / k
    return 2 * z * series + exponent * 0.6931471805599453


cdef inline double normal_probability(double value) noexcept nogil:
    """The standard normal distribution function, within 1.5e-7: Abramowitz and Stegun, 26.2.19."""
    cdef double x = fabs(value), power = (5.383e-6 * x + 4.88906e-5) * x + 3.80036e-5
    cdef int _
    power = (((power * x + 3.2776263e-3) * x + 2.11410061e-2) * x + 4.9867347e-2) * x + 1
    for _ in range(4):
        power *= power
    return 0.5 / power if value < 0 else 1 - 0.5 / power


cdef inline double normal_quantile(double probability) noexcept nogil:
    """The inverse of that function, with a relative error below 1.2e-9: Acklam's algorithm."""
    cdef double x, above, below, tail = min(probability, 1 - probability)
    if tail >= 0.02425:
        x = (probability - 0.5) * (probability - 0.5)
        above = (-39.69683028665376 * x + 220.9460984245205) * x - 275.9285104469687
        above = ((above * x + 138.357751867269) * x - 30.66479806614716) * x + 2.506628277459239
        below = (-54.47609879822406 * x + 161.5858368580409) * x - 155.6989798598866
        below = ((below * x + 66.80131188771972) * x - 13.28068155288572) * x + 1
        return (probability - 0.5) * above / below
    x = sqrt(-2 * logarithm(tail))
    above = (-0.007784894002430293 * x - 0.3223964580411365) * x - 2.400758277161838
    above = ((above * x - 2.549732539343734) * x + 4.374664141464968) * x + 2.938163982698783
    below = (0.007784695709041462 * x + 0.3224671290700398) * x + 2.445134137142996
    below = (below * x + 3.754408661907416) * x + 1
    return above / below if probability < 0.5 else -above / below
