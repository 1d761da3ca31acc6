"""The values that the search is measured against."""

#: Midpoints of the suite's reference schedules, from 25 to 70 s of an untuned memetic search.
#: They are upper bounds, and weak ones on the larger instances.
REFERENCE = {
    "i-abz5": 382.5,
    "i-ft10": 536.0,
    "i-orb01": 758.0,
    "i-orb03": 716.5,
    "i-la21": 908.0,
    "i-la22": 1031.5,
    "i-la24": 773.5,
    "i-la36": 926.0,
    "i-ta21": 1518.5,
    "i-la31": 5610.0,
    "i-ta41": 5314.0,
    "i-ta51": 23138.0,
    "i-ta71": 99912.5,
}

# Best-known total weighted tardiness of la01 to la40 at the due factor 1.3: the values of
# Bierwirth and Kuhpfahl (EJOR 261, 2017) as github.com/Marci172/schweminOPT-schedules lists them.
# fmt: off
_WEIGHTED = (
    2299, 1762, 1951, 1917, 1878, 5810, 5765, 5475, 5608, 6618,
    11978, 10542, 11557, 13107, 12330, 1169, 899, 929, 948, 805,
    3560, 4227, 3777, 3539, 3313, 8946, 9090, 9091, 8744, 8626,
    27671, 30301, 25902, 27901, 29652, 2957, 2290, 2122, 1676, 2078,
)
# fmt: on
WEIGHTED = {f"la{number:02}": value for number, value in enumerate(_WEIGHTED, 1)}
#: Those of them that are proven optimal.
PROVEN = [f"la{number:02}" for number in (1, 2, 3, 4, 5, 16, 17, 18, 19, 20)]
