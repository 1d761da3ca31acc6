/* The kernels' conversions of time, for test_calendars.py to call through ctypes. */
#include "rule.h"

static ijsp_calendar calendars[6];
static ijsp_weeks weeks;

void set_index(int position, const ijsp_period *periods, const int32_t *index, double scale,
               int buckets, const int32_t *shortcuts)
{
    calendars[position] = (ijsp_calendar){
        periods, index, {scale, scale}, {buckets - 2, buckets - 2}, shortcuts, NULL};
}

void set_weeks(const double *times, int week, int exceptions)
{
    weeks = (ijsp_weeks){{times[0], times[1]},
                         {times[2], times[3]},
                         calendars + week,
                         exceptions < 0 ? NULL : calendars + exceptions};
    calendars[0].weeks = &weeks;
}

/* Writes three rows: the times on the own clock, and from that clock as starts and as ends. */
void convert(int count, const double *times, double *rows)
{
    for (int i = 0; i < count; i += 2) {
        ijsp_pair pair = pair_load(times + i);
        pair_store(rows + i, pair_to_own(calendars, pair));
        pair_store(rows + count + i, pair_from_own(calendars, pair, 0));
        pair_store(rows + 2 * count + i, pair_from_own(calendars, pair, 1));
    }
}
