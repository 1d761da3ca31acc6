/* When a task starts and ends, in a shop with set-ups, waits, downtime or crews. Decoders,
 * searches and simulations all time a task here: in one number, in both bounds, or in a scenario
 * per lane. */
#ifndef IJSP_RULE_H
#define IJSP_RULE_H

#include "calendar.h"

/* Whether a machine is open all the time between two times. False where doubles cannot tell. */
static inline int ijsp_stays_open(const ijsp_calendar *calendar, double begin, double end)
{
    return end < 0x1p53 && begin - ijsp_to_own(calendar, begin) == end - ijsp_to_own(calendar, end);
}

/* The start and the end of work that reaches past a calendar's listed weeks. Machines close and
 * open at whole ticks, so the closed time up to the work's first and last tick is exact. */
IJSP_OUT_OF_LINE ijsp_pair ijsp_work_by_weeks(const ijsp_calendar *calendar, double start,
                                              double work)
{
    if (work == 0 || start + work > DBL_MAX || ijsp_stays_open(calendar, start, start + work))
        return pair_from(start, start + work);
    double own_start = ijsp_to_own(calendar, start), own_end = own_start + work;
    double first_tick = ijsp_floor(IJSP_LARGER(own_start, 0)), last_tick = ijsp_floor(own_end);
    if (last_tick == own_end) last_tick -= 1;
    double closed_before = ijsp_from_own(calendar, first_tick, 1) - first_tick;
    double paused = ijsp_from_own(calendar, last_tick, 1) - last_tick - closed_before;
    start = IJSP_LARGER(own_start + closed_before, start);
    return pair_from(start, start + work + IJSP_LARGER(paused, 0));
}

static inline double ijsp_work_past_list(const ijsp_calendar *calendar, double *start, double work)
{
    ijsp_pair times = ijsp_work_by_weeks(calendar, *start, work);
    *start = pair_first(times);
    return pair_first(pair_flip(times));
}

/* Defines when work ends that could begin at *start, and moves *start out of a closed period.
 * Work pauses while its machine is closed. Work that ends just as a period begins is done, and
 * work of no duration needs no open time. The pauses are summed apart, so that they are exact.
 * Work that reaches the period without an end is past the listed weeks, and left to `past_list`. */
#define IJSP_WORK(name, type, of, add, subtract, larger, keep_if_positive, any_positive, first,    \
                  past_list)                                                                       \
    type name(const ijsp_calendar *calendar, type *start, type work)                               \
    {                                                                                              \
        const ijsp_period *period = ijsp_period_after(calendar, first(*start));                    \
        type paused = of(0), end = add(*start, work);                                              \
        if (sizeof(type) > sizeof(double))                                                         \
            while (any_positive(subtract(of(period[-1].end), *start))) period--;                   \
        for (; any_positive(subtract(end, of(period->begin))); period++) {                         \
            if (period->end > DBL_MAX) return past_list(calendar, start, work);                    \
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

/* A crew is the times at which its members are free, in rising order and `stride` doubles apart.
 * A task starts no earlier than the first of those times: it takes the member that has been free
 * longest. This defines the function that then replaces the first time by the task's end, and
 * sorts the times again. So a crew of k always holds the k latest ends of the tasks that it has
 * served, and no time of it can fall when a task ends later. */
#define IJSP_SERVE(name, type, load, store, larger, smaller)                                       \
    void name(double *free, size_t stride, int32_t size, type end)                                 \
    {                                                                                              \
        type own = load(free);                                                                     \
        for (int32_t member = 1; member < size; member++, free += stride) {                        \
            type next = load(free + stride);                                                       \
            store(free, smaller(larger(own, end), next));                                          \
            own = next;                                                                            \
        }                                                                                          \
        store(free, larger(own, end));                                                             \
    }

#define IJSP_LOAD(from) (*(from))
#define IJSP_STORE(to, a) (*(to) = (a))
#define IJSP_SAME(a) (a)
#define IJSP_SUBTRACT(a, b) ((a) - (b))
#define IJSP_IS_POSITIVE(a) ((a) > 0)
/* clang-format off */
static inline IJSP_WORK(ijsp_work, double, IJSP_SAME, IJSP_ADD, IJSP_SUBTRACT, IJSP_LARGER,
                        IJSP_KEEP, IJSP_IS_POSITIVE, IJSP_SAME, ijsp_work_past_list)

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
static inline IJSP_SERVE(ijsp_serve, double, IJSP_LOAD, IJSP_STORE, IJSP_LARGER, IJSP_SMALLER)
static inline IJSP_SERVE(pair_serve, ijsp_pair, pair_load, pair_store, pair_max, pair_min)

/* The pair of set-up times before a mode, after a task with this `row`. */
static inline const double *ijsp_setup(const ijsp_shop *shop, int32_t row,
                                       const ijsp_mode *mode)
/* clang-format on */
{
    return shop->setups + 2 * (size_t)(row + mode->column);
}

static inline ijsp_pair ijsp_free_for(const ijsp_shop *shop, const ijsp_mode *mode, int32_t row,
                                      ijsp_pair last_end)
{
    if (!shop->has_setups) return last_end;
    return pair_free(mode->calendar, last_end, pair_load(ijsp_setup(shop, row, mode)));
}

static inline ijsp_pair ijsp_end_of(const ijsp_mode *mode, ijsp_pair job, ijsp_pair machine,
                                    ijsp_pair *start)
{
    return pair_turn(mode->calendar, job, machine, pair_load(mode->duration), start);
}

/* When the mode's job can go on, or is complete. A wait runs through downtime. */
static inline ijsp_pair ijsp_after_wait(const ijsp_mode *mode, ijsp_pair end)
{
    return pair_add(end, pair_load(mode->wait));
}

#endif
