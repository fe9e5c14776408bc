/* The length and the rows of image/mean/equations.h. */
#include "image/mean/equations.h"

size_t pbi_lay_out_kept_rows(int period, size_t *middles)
{
    size_t count = 0;
    for (int z = 0; z <= period / 2; z++) {
        for (int y = -(period / 2); y <= (period - 1) / 2; y++) {
            const pbi_span row = pbi_kept_row(period, y, z);
            if (middles != NULL) {
                *middles++ = count + (size_t)-row.first;
            }
            count = pbi_add(count, (size_t)row.count);
        }
    }
    return count;
}

size_t pb_reconstruction_size(size_t side)
{
    if (side < 1 || side > PB_MAX_IMAGE_SIDE) {
        return 0;
    }
    return pbi_add(pbi_at_weights(side), pbi_lay_out_kept_rows(2 * (int)side, NULL));
}
