"""The values that the search is measured against."""

from math import inf

#: The best midpoints known before release 1.1: from up to 70 s of a memetic search, or from 1.0.
SUITE = {
    "i-abz5": 382.5,
    "i-ft10": 536.0,
    "i-orb01": 758.0,
    "i-orb03": 716.5,
    "i-la21": 893.5,
    "i-la22": 1031.5,
    "i-la24": 773.5,
    "i-la36": 886.5,
    "i-ta21": 1426.5,
    "i-la31": 5266.0,
    "i-ta41": 5189.5,
    "i-ta51": 20232.0,
    "i-ta71": 59476.5,
}

#: Midpoints for the shops in plants/: of dispatching by apparent tardiness cost, and of a scalar
#: C++ search that anneals windows of that schedule, after 10 and after 100 CPU seconds.
PLANTS = {
    "plant-100": (41443.0, 29451.5, 26858.0),
    "plant-400": (295520.0, 182643.5, 164366.5),
    "plant-1500": (2956551.5, 1988408.5, 1562502.0),
}

# The lowest total weighted tardiness of la01 to la40 at the due factor 1.3 that
# github.com/Marci172/schweminOPT-schedules lists: that of Bierwirth and Kuhpfahl (EJOR 261, 2017),
# or that of the repository's own GPU solver.
# fmt: off
_WEIGHTED = (
    2299, 1762, 1951, 1917, 1878, 5810, 5765, 5475, 5608, 6618,
    11851, 10537, 11475, 13107, 12316, 1169, 899, 929, 948, 805,
    3560, 4227, 3777, 3539, 3313, 8753, 9075, 9051, 8669, 8482,
    26566, 28297, 24472, 25767, 27855, 2957, 2290, 2058, 1676, 2078,
)
# fmt: on
WEIGHTED = {f"la{number:02}": value for number, value in enumerate(_WEIGHTED, 1)}

#: The midpoints that CP-SAT reached on the suite in 20 s, on two cores of an AMD EPYC; infinite
#: where it found no schedule. They are from `python benchmarks/criteria.py baseline`.
# fmt: off
CP_SAT = {
    "max_tardiness": (
        97.5, 130.5, 164.0, 143.5, 121.5, 174.5, 109.5, 137.5, 235.5, 800.0, 23752.5, inf, inf,
    ),
    "late_jobs": (
        1.5, 2.5, 3.5, 3.5, 4.0, 4.5, 4.0, 3.0, 5.5, 13.5, 15.0, inf, inf,
    ),
    "flow_time": (
        10478.5, 7765.5, 8313.0, 8304.0, 13068.5, 12801.0, 13020.5, 17595.5, 31318.0, 41196.0,
        406400.0, inf, inf,
    ),
}
# fmt: on
