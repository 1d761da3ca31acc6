/* When a task starts and ends, in a shop with set-ups, waits or downtime. Decoders, searches and
 * simulations all time a task here: in one number, in both bounds, or in a scenario per lane. */
#ifndef IJSP_RULE_H
#define IJSP_RULE_H

#include "pair.h"

/* For long functions that would keep their callers from being inlined. */
#if defined(_MSC_VER) && !defined(__clang__)
#define IJSP_OUT_OF_LINE static __declspec(noinline)
#else
#define IJSP_OUT_OF_LINE static __attribute__((noinline, unused))
#endif

static inline ijsp_pair ijsp_buckets(const ijsp_calendar *calendar, ijsp_pair times)
{
    times = pair_max(pair_multiply(times, pair_load(calendar->scale)), pair_of(0));
    return pair_min(times, pair_load(calendar->last));
}

/* The first period that ends after a time, given the time's place in the index. */
static inline ptrdiff_t ijsp_period_in(const ijsp_calendar *calendar, double bucket, double time)
{
    const int32_t *index = calendar->index + (int64_t)bucket;
    ptrdiff_t first = index[0];
    first += calendar->periods[first].end <= time;
    if (calendar->periods[first].end > time) return first;
    ptrdiff_t last = index[1];
    while (last - first > 1) {
        ptrdiff_t middle = (first + last) / 2;
        if (calendar->periods[middle].end > time)
            last = middle;
        else
            first = middle;
    }
    return last;
}

static inline const ijsp_period *ijsp_period_after(const ijsp_calendar *calendar, double time)
{
    double bucket = pair_first(ijsp_buckets(calendar, pair_of(time)));
    return calendar->periods + ijsp_period_in(calendar, bucket, time);
}

/* Defines when work ends that could begin at *start, and moves *start out of a closed period.
 * Work pauses while its machine is closed. Work that ends just as a period begins is done, and
 * work of no duration needs no open time. The pauses are summed apart, so that they are exact. */
#define IJSP_WORK(name, type, of, add, subtract, larger, keep_if_positive, any_positive, first)    \
    type name(const ijsp_calendar *calendar, type *start, type work)                               \
    {                                                                                              \
        const ijsp_period *period = ijsp_period_after(calendar, first(*start));                    \
        type paused = of(0), end = add(*start, work);                                              \
        if (sizeof(type) > sizeof(double))                                                         \
            while (any_positive(subtract(of(period[-1].end), *start))) period--;                   \
        for (; any_positive(subtract(end, of(period->begin))); period++) {                         \
            type ahead = subtract(of(period->begin), *start);                                      \
            type opening = keep_if_positive(work, of(period->end));                                \
            type pause = keep_if_positive(ahead, of(period->end - period->begin));                 \
            paused = add(paused, keep_if_positive(subtract(end, of(period->begin)), pause));       \
            *start = larger(*start, subtract(opening, keep_if_positive(ahead, opening)));          \
            end = add(add(*start, work), paused);                                                  \
        }                                                                                          \
        return end;                                                                                \
    }

/* Defines two functions. `free` is when a machine whose last task ends at `last_end` is ready for
 * the next: the set-up begins at once, and does not wait for the job. `turn` is when that task
 * ends, given when its job and its machine are ready; it also sets *start. */
#define IJSP_RULE(qualifiers, free, turn, type, add, larger, work)                                 \
    qualifiers type free(const ijsp_calendar *calendar, type last_end, type setup)                 \
    {                                                                                              \
        return calendar ? work(calendar, &last_end, setup) : add(last_end, setup);                 \
    }                                                                                              \
    qualifiers type turn(const ijsp_calendar *calendar, type job, type machine, type duration,     \
                         type *start)                                                              \
    {                                                                                              \
        *start = larger(job, machine);                                                             \
        return calendar ? work(calendar, start, duration) : add(*start, duration);                 \
    }

#define IJSP_SAME(a) (a)
#define IJSP_SUBTRACT(a, b) ((a) - (b))
#define IJSP_IS_POSITIVE(a) ((a) > 0)
/* clang-format off */
static inline IJSP_WORK(ijsp_work, double, IJSP_SAME, IJSP_ADD, IJSP_SUBTRACT, IJSP_LARGER,
                        IJSP_KEEP, IJSP_IS_POSITIVE, IJSP_SAME)

/* The bounds may lie many periods apart, so each looks up its own. */
IJSP_OUT_OF_LINE ijsp_pair pair_work(const ijsp_calendar *calendar, ijsp_pair *start,
                                     ijsp_pair work)
/* clang-format on */
{
    double lower = pair_first(*start), upper = pair_first(pair_flip(*start));
    double least = pair_first(work), most = pair_first(pair_flip(work)), end;
    if (least + most == 0) return *start;
    if (lower == upper && least == most) {
        end = ijsp_work(calendar, &lower, least);
        *start = pair_of(lower);
        return pair_of(end);
    }
    end = ijsp_work(calendar, &lower, least);
    work = pair_from(end, ijsp_work(calendar, &upper, most));
    *start = pair_from(lower, upper);
    return work;
}

/* clang-format off */
IJSP_RULE(static inline, ijsp_free, ijsp_turn, double, IJSP_ADD, IJSP_LARGER, ijsp_work)
IJSP_RULE(static inline, pair_free, pair_turn, ijsp_pair, pair_add, pair_max, pair_work)

/* The pair of set-up times before an option, after a task with this `row`. */
static inline const double *ijsp_setup(const ijsp_shop *shop, int32_t row,
                                       const ijsp_option *option)
/* clang-format on */
{
    return shop->setups + 2 * (size_t)(row + option->column);
}

static inline ijsp_pair ijsp_free_for(const ijsp_shop *shop, const ijsp_option *option, int32_t row,
                                      ijsp_pair last_end)
{
    if (!shop->has_setups) return last_end;
    return pair_free(option->calendar, last_end, pair_load(ijsp_setup(shop, row, option)));
}

static inline ijsp_pair ijsp_end_of(const ijsp_option *option, ijsp_pair job, ijsp_pair machine,
                                    ijsp_pair *start)
{
    return pair_turn(option->calendar, job, machine, pair_load(option->duration), start);
}

/* On its own clock a machine never closes, so the rule needs no calendar there. Whole times are
 * converted to that clock and back by one pause, as long as they do not pass the next one. */
typedef struct {
    ijsp_pair behind, stop, then_behind;
} ijsp_pause;

IJSP_OUT_OF_LINE ptrdiff_t ijsp_search(const ijsp_calendar *calendar, double time)
{
    return (const char *)ijsp_period_after(calendar, time) - (const char *)calendar->periods;
}

static inline ijsp_pause ijsp_pause_near(const ijsp_calendar *clock, int is_own, ijsp_pair time)
{
    const ijsp_calendar *calendar = clock + is_own;
    ijsp_pair buckets = ijsp_buckets(calendar, time);
    ptrdiff_t lower = calendar->shortcuts[(int64_t)pair_first(buckets)];
    ptrdiff_t upper = calendar->shortcuts[(int64_t)pair_first(pair_flip(buckets))];
    if ((lower | upper) < 0) {
        /* The own clock shows a pause's time both before and after it. */
        ptrdiff_t back = is_own ? sizeof(ijsp_period) : 0;
        lower = ijsp_search(calendar, pair_first(time)) - back;
        upper = ijsp_search(calendar, pair_first(pair_flip(time))) - back;
    }
    const ijsp_period *a = (const ijsp_period *)((const char *)clock[1].periods + lower);
    const ijsp_period *b = (const ijsp_period *)((const char *)clock[1].periods + upper);
    ijsp_pause pause = {pair_from(a[0].begin, b[0].begin), pair_from(a[0].end, b[0].end),
                        pair_from(a[1].begin, b[1].begin)};
    return pause;
}

static inline ijsp_pair pair_to_own(const ijsp_calendar *clock, ijsp_pair time)
{
    if (clock == NULL) return time;
    ijsp_pause pause = ijsp_pause_near(clock, 0, time);
    return pair_max(pair_min(pair_subtract(time, pause.behind), pause.stop),
                    pair_subtract(time, pause.then_behind));
}

/* A start comes back after a pause, and an end before it. */
static inline ijsp_pair pair_from_own(const ijsp_calendar *clock, ijsp_pair time, int is_end)
{
    if (clock == NULL) return time;
    ijsp_pair probe = is_end ? time : pair_add(time, pair_of(1));
    ijsp_pause pause = ijsp_pause_near(clock, 1, probe);
    ijsp_pair past = pair_keep_if_positive(pair_subtract(probe, pause.stop), pause.then_behind);
    return pair_add(time, pair_max(pause.behind, past));
}

/* When the option's job can go on, or is complete. A wait runs through downtime. */
static inline ijsp_pair ijsp_after_wait(const ijsp_option *option, ijsp_pair end)
{
    return pair_add(end, pair_load(option->wait));
}

#endif
