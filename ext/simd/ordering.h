/* Keeping the tasks of an annealing nearly in the order of their ends. Equal keys keep their order,
 * so a topological order stays one. */
#ifndef IJSP_ORDERING_H
#define IJSP_ORDERING_H

#include <float.h>
#include <string.h>

#include "pair.h"

/* Sorting only makes swaps possible, so it may stop short to keep a sweep linear. */
#define IJSP_LONGEST_SHIFT 64
/* The pairs of entries that a sort holds in registers. */
#define IJSP_HELD 6

typedef struct {
    uint32_t key; /* at most the bits of a float's infinity */
    int32_t node;
} ijsp_entry;

/* The bits of floats that are not negative have their order. */
static inline ijsp_entry ijsp_entry_at(int32_t node, ijsp_pair time)
{
    float sum = (float)pair_sum(time);
    ijsp_entry entry = {0, node};
    memcpy(&entry.key, &sum, sizeof sum);
    entry.key &= INT32_MAX;
    return entry;
}

/* Adds an entry to the first `count`. */
static inline void ijsp_sort_in(ijsp_entry *order, ptrdiff_t count, ijsp_entry entry)
{
    ptrdiff_t at = count, first = count > IJSP_LONGEST_SHIFT ? count - IJSP_LONGEST_SHIFT : 0;
    for (; at > first && order[at - 1].key > entry.key; at--) order[at] = order[at - 1];
    order[at] = entry;
}

/* A key and a position as one double that sorts like them. It is normal and finite. */
static inline ijsp_pair ijsp_ticket(uint32_t key, ptrdiff_t position)
{
    uint64_t bits = ((uint64_t)key + (1 << 20)) << 32 | (uint64_t)position;
    double ticket;
    memcpy(&ticket, &bits, sizeof ticket);
    return pair_of(ticket);
}

/* Adds a ticket to the sorted ones, whose second half is in the second lanes. Takes out the least,
 * and returns its position. */
static inline ptrdiff_t ijsp_trade(ijsp_pair *held, ijsp_pair ticket)
{
    double least = pair_first(pair_min(held[0], ticket));
    ijsp_pair last = pair_from(pair_first(pair_flip(held[0])), DBL_MAX);
    for (int i = 0; i < IJSP_HELD; i++)
        held[i] = pair_min(pair_max(held[i], ticket), i + 1 < IJSP_HELD ? held[i + 1] : last);
    uint64_t bits;
    memcpy(&bits, &least, sizeof bits);
    return (ptrdiff_t)(bits & INT32_MAX);
}

/* How far an entry has to go cannot be predicted. So the entries pass through registers, which sort
 * them without a branch, and few have to go further. */
static inline void ijsp_sort(const ijsp_entry *from, ijsp_entry *to, ptrdiff_t count)
{
    ijsp_pair held[IJSP_HELD];
    for (int i = 0; i < IJSP_HELD; i++) held[i] = pair_of(0);
    for (ptrdiff_t i = 0; i < count + 2 * IJSP_HELD; i++) {
        ptrdiff_t least =
            ijsp_trade(held, i < count ? ijsp_ticket(from[i].key, i) : pair_of(DBL_MAX));
        if (i >= 2 * IJSP_HELD) ijsp_sort_in(to, i - 2 * IJSP_HELD, from[least]);
    }
}

#endif
