/* A machine's own clock, which stands still while the machine is closed, and the conversions
 * between that clock and real time. ijsp/_native/calendar_tables.py makes the tables.
 *
 * All conversions are monotone, and take any time but NaN. A machine is open before time 0. */
#ifndef IJSP_CALENDAR_H
#define IJSP_CALENDAR_H

#include <float.h>

#include "pair.h"

/* For long functions that would keep their callers from being inlined. */
#if defined(_MSC_VER) && !defined(__clang__)
#define IJSP_OUT_OF_LINE static __declspec(noinline)
#else
#define IJSP_OUT_OF_LINE static __attribute__((noinline, unused))
#endif

#define IJSP_SMALLER(a, b) ((a) < (b) ? (a) : (b))

/* ---- One time, by the listed periods ---- */

static inline ijsp_pair ijsp_buckets(const ijsp_calendar *calendar, ijsp_pair times)
{
    times = pair_max(pair_multiply(times, pair_load(calendar->scale)), pair_of(0));
    return pair_min(times, pair_load(calendar->last));
}

/* The first listed period that ends after a time. */
static inline const ijsp_period *ijsp_period_after(const ijsp_calendar *calendar, double time)
{
    const ijsp_period *periods = calendar->periods;
    double bucket = pair_first(ijsp_buckets(calendar, pair_of(time)));
    const int32_t *index = calendar->index + (int64_t)bucket;
    ptrdiff_t first = index[0];
    first += periods[first].end <= time;
    if (periods[first].end > time) return periods + first;
    ptrdiff_t last = index[1];
    while (last - first > 1) {
        ptrdiff_t middle = (first + last) / 2;
        if (periods[middle].end > time)
            last = middle;
        else
            first = middle;
    }
    return periods + last;
}

static inline double ijsp_listed_to_own(const ijsp_calendar *clock, double time)
{
    const ijsp_period *pause = clock[1].periods + (ijsp_period_after(clock, time) - clock->periods);
    double until_pause = IJSP_SMALLER(time - pause[0].begin, pause[0].end);
    return IJSP_LARGER(until_pause, time - pause[1].begin);
}

/* The closed time that has passed when the own clock first shows a reading. */
static inline double ijsp_listed_delay(const ijsp_calendar *clock, double reading)
{
    const ijsp_period *pause = ijsp_period_after(clock + 1, reading) - 1;
    return reading > pause[0].end ? pause[1].begin : IJSP_LARGER(pause[0].begin, 0);
}

/* ---- One time, also past the listed weeks ---- */

/* The whole part of a number that is not negative, without libm. */
static inline double ijsp_floor(double number)
{
    return number < 0x1p52 ? (double)(int64_t)number : number;
}

/* Converts a positive time by the weekly pattern alone: to the own clock if `from` is 0, and back
 * from it if `from` is 1. Whole weeks are counted, and the rest is looked up in the one listed.
 * That is exact up to 2^53 ticks. Beyond that, the limits on `rest` and on the sum keep the
 * rounded result monotone. */
static inline double ijsp_by_week(const ijsp_weeks *weeks, int from, double time)
{
    if (time > DBL_MAX) return time;
    double length = weeks->length[from], new_length = weeks->length[1 - from];
    double count = ijsp_floor(time / length);
    if (count * length >= time) count -= 1;
    double rest = IJSP_SMALLER(IJSP_LARGER(time - count * length, 0), length);
    rest =
        from ? rest + ijsp_listed_delay(weeks->week, rest) : ijsp_listed_to_own(weeks->week, rest);
    return IJSP_SMALLER(count * new_length + rest, (count + 1) * new_length);
}

IJSP_OUT_OF_LINE double ijsp_to_own(const ijsp_calendar *clock, double time)
{
    const ijsp_weeks *weeks = clock->weeks;
    if (weeks == NULL || time <= weeks->listed_until[0]) return ijsp_listed_to_own(clock, time);
    time = ijsp_by_week(weeks, 0, time);
    return weeks->exceptions ? ijsp_listed_to_own(weeks->exceptions, time) : time;
}

/* A pause at the own time `time` counts only if `lead` is positive. With a lead of 0 that gives
 * the real time of an end, and with a lead of one tick that of a start. */
IJSP_OUT_OF_LINE double ijsp_from_own(const ijsp_calendar *clock, double time, double lead)
{
    const ijsp_weeks *weeks = clock->weeks;
    double reading = time + lead;
    if (weeks == NULL || reading <= weeks->listed_until[1])
        return time + ijsp_listed_delay(clock, reading);
    if (weeks->exceptions) reading += ijsp_listed_delay(weeks->exceptions, reading);
    return ijsp_by_week(weeks, 1, reading) - lead;
}

/* ---- Both bounds of a time. These are the same conversions, without a branch for most times. */

/* The pause next to each bound: how far the own clock is behind before it, what that clock shows
 * during it, and how far the clock is behind after it. */
typedef struct {
    ijsp_pair behind, stop, then_behind;
} ijsp_pause;

/* False if a bound has no shortcut. `is_own` says by which clock the time is given. */
static inline int ijsp_find_pause(const ijsp_calendar *clock, int is_own, ijsp_pair time,
                                  ijsp_pause *pause)
{
    const ijsp_calendar *calendar = clock + is_own;
    ijsp_pair buckets = ijsp_buckets(calendar, time);
    ptrdiff_t lower = calendar->shortcuts[(int64_t)pair_first(buckets)];
    ptrdiff_t upper = calendar->shortcuts[(int64_t)pair_first(pair_flip(buckets))];
    if ((lower | upper) < 0) return 0;
    const ijsp_period *a = (const ijsp_period *)((const char *)clock[1].periods + lower);
    const ijsp_period *b = (const ijsp_period *)((const char *)clock[1].periods + upper);
    pause->behind = pair_from(a[0].begin, b[0].begin);
    pause->stop = pair_from(a[0].end, b[0].end);
    pause->then_behind = pair_from(a[1].begin, b[1].begin);
    return 1;
}

IJSP_OUT_OF_LINE ijsp_pair pair_to_own_by_search(const ijsp_calendar *clock, ijsp_pair time)
{
    return pair_from(ijsp_to_own(clock, pair_first(time)),
                     ijsp_to_own(clock, pair_first(pair_flip(time))));
}

IJSP_OUT_OF_LINE ijsp_pair pair_from_own_by_search(const ijsp_calendar *clock, ijsp_pair time,
                                                   double lead)
{
    return pair_from(ijsp_from_own(clock, pair_first(time), lead),
                     ijsp_from_own(clock, pair_first(pair_flip(time)), lead));
}

static inline ijsp_pair pair_to_own(const ijsp_calendar *clock, ijsp_pair time)
{
    ijsp_pause pause;
    if (clock == NULL) return time;
    if (!ijsp_find_pause(clock, 0, time, &pause)) return pair_to_own_by_search(clock, time);
    return pair_max(pair_min(pair_subtract(time, pause.behind), pause.stop),
                    pair_subtract(time, pause.then_behind));
}

/* For whole times. A start comes back after a pause, and an end before it. */
static inline ijsp_pair pair_from_own(const ijsp_calendar *clock, ijsp_pair time, int is_end)
{
    ijsp_pause pause;
    if (clock == NULL) return time;
    ijsp_pair reading = is_end ? time : pair_add(time, pair_of(1));
    if (!ijsp_find_pause(clock, 1, reading, &pause))
        return pair_from_own_by_search(clock, time, !is_end);
    ijsp_pair past = pair_keep_if_positive(pair_subtract(reading, pause.stop), pause.then_behind);
    return pair_add(time, pair_max(pause.behind, past));
}

#endif
