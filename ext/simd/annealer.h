/* Builds the annealer of swaps.h for both widths, from the layer that includes this file.
 *
 * Besides some of the operations that path.h lists, it needs these (NN is 16 or 32):
 *
 *   subtractNN(a, b)      wraps
 *   unless_equalNN(a, b)  a's lanes, but 0 where they equal b's
 *   either(a, b)          the bits that are set in either
 *   is_zero(a)            whether no bit is set
 *   dot16(a, b)           per 32-bit word, the sum of the products of its signed halves
 *   total32(a)            the sum of all words
 */
#include "mixing.h"
#include "ordering.h"

#define BITS 16
#define TIME uint16_t
#include "swaps.h"
#define BITS 32
#define TIME int32_t
#include "swaps.h"

int64_t ANNEALER(const ijsp_lane_shop *shop, void *scratch, int32_t *genes,
                 const ijsp_cooling *cooling, uint64_t seed)
{
    return (shop->bits == 16 ? anneal16 : anneal32)(shop, scratch, genes, cooling, seed);
}
