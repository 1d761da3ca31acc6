/* How a job adds to the cost. ijsp/_model/criteria.py has the criteria that this rule serves. */
#ifndef IJSP_CRITERION_H
#define IJSP_CRITERION_H

#include "kernels.h"

/* Defines the rule for one type of number or vector, from that type's operations. The function
 * returns the total with a job that ends `lateness` after its date. A total begins at 0. */
#define IJSP_CHARGE(name, type, zero, add, multiply, larger, keep_if_positive)                     \
    type name(const ijsp_shop *shop, type total, type weight, type lateness)                       \
    {                                                                                              \
        type charge = shop->counts_jobs ? keep_if_positive(lateness, weight)                       \
                                        : multiply(weight, larger(lateness, zero));                \
        return shop->is_min_max ? larger(total, charge) : add(total, charge);                      \
    }

#define IJSP_ADD(a, b) ((a) + (b))
#define IJSP_MULTIPLY(a, b) (a * b)
#define IJSP_LARGER(a, b) ((a) > (b) ? (a) : (b))
#define IJSP_KEEP(test, a) ((test) > 0 ? (a) : 0)
/* clang-format off */
static inline IJSP_CHARGE(ijsp_charge, double, 0, IJSP_ADD, IJSP_MULTIPLY, IJSP_LARGER, IJSP_KEEP)
static inline IJSP_CHARGE(ijsp_fcharge, float, 0, IJSP_ADD, IJSP_MULTIPLY, IJSP_LARGER, IJSP_KEEP)
/* clang-format on */

#endif
