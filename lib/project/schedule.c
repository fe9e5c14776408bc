#include "project/schedule.h"

#include "base/sizes.h"
#include "project/recurrence.h"

#include <math.h>
#include <string.h>

/* The blocks that one entry is made of. */
typedef struct source {
    const pbi_block *blocks[2]; /* on cosines and on sines; NULL if there is none */
    pbi_shape shape;
    size_t n_rows;
    size_t n_orders;
} source;

/* Of one order, at the degree that it has reached. */
typedef struct scaling {
    long double norm; /* P/Q */
    long double push;
} scaling;

static source source_of(const pb_basis *basis, const pbi_degree *degree, int family)
{
    source found = {.n_orders = (size_t)degree->n_orders[family]};
    for (const pbi_block *block = degree->blocks; block < degree->blocks + degree->n_blocks;
         block++) {
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            if (block->family == family && block->acts_on[trig]) {
                found.blocks[trig] = block;
                found.n_rows = pbi_max(found.n_rows, (size_t)block->n_rows);
            }
        }
    }
    if (found.n_rows > 0 && !pbi_is_polyhedral(basis->group->family)) {
        found.shape = PBI_DIAGONAL;
    } else {
        found.shape = found.blocks[PBI_COS] == found.blocks[PBI_SIN] ? PBI_SHARED : PBI_APART;
    }
    return found;
}

static void count_entry(const source *from, pbi_schedule *counts)
{
    const size_t padded = pbi_schedule_padded(from->n_orders);
    const size_t of_shape[] = {[PBI_SHARED] = (from->n_orders + 1) * from->n_rows,
                               [PBI_APART] = 2 * from->n_orders * from->n_rows,
                               [PBI_DIAGONAL] = 2 * padded};
    counts->n_entries += from->n_orders > 0;
    counts->n_places += pbi_schedule_padded(from->n_rows);
    counts->n_numbers += 2 * padded + of_shape[from->shape];
}

void pbi_schedule_count(const pb_basis *basis, const pbi_degree *degree, pbi_schedule *counts)
{
    for (int f = 0; f < basis->n_families; f++) {
        const source from = source_of(basis, degree, f);
        count_entry(&from, counts);
    }
}

pbi_schedule *pbi_schedule_reserve(pbi_schedule counts, pbi_arena *arena)
{
    pbi_schedule *schedule = pbi_arena_take(arena, 1, sizeof *schedule);
    counts.entries = pbi_arena_take(arena, counts.n_entries, sizeof *counts.entries);
    counts.places = pbi_arena_take(arena, counts.n_places, sizeof *counts.places);
    counts.numbers = pbi_arena_take(arena, counts.n_numbers + PBI_SCHEDULE_PADDING, sizeof(double));
    if (schedule != NULL) {
        *schedule = counts;
    }
    return schedule;
}

static void fill_places(const source *from, int n_staged, int degree_size, pbi_places *places)
{
    for (int row = 0; row < (int)pbi_schedule_padded(from->n_rows); row++) {
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            const pbi_block *block = from->blocks[trig];
            const int index = block != NULL && row < block->n_rows ? block->targets[row].index[trig]
                                                                   : degree_size;
            places[row][trig] = (uint16_t)((size_t)(n_staged + index) * sizeof(double));
        }
    }
}

static void fold_column(const pbi_block *block, int k, double norm, double *out)
{
    for (int first = 0; block != NULL && first < block->n_rows; first += PBI_PANEL) {
        const int width = pbi_panel_width(block->n_rows, first);
        const double *column = block->coeffs + first * block->n_orders + k * width;
        for (int r = 0; r < width; r++) {
            out[first + r] = norm * column[r];
        }
    }
}

/* Writes the coefficients on one order, and the sign of the row with its number. */
static void fold_order(const source *from, int k, double norm, double *out)
{
    for (int trig = PBI_COS; trig <= (from->shape == PBI_SHARED ? PBI_COS : PBI_SIN); trig++) {
        const pbi_block *block = from->blocks[trig];
        if (from->shape == PBI_DIAGONAL) {
            out[trig * pbi_schedule_padded(from->n_orders) + k] =
                norm * pbi_target_sign(&block->targets[k], trig);
        } else {
            const int column = from->shape == PBI_SHARED ? k : 2 * k + trig;
            fold_column(block, k, norm, out + column * from->n_rows);
        }
    }
}

/* Takes an order from degree l to l + 1. */
static void take_step(int l, int m, scaling *order, double *pull, double *push)
{
    order->norm *= sqrtl((long double)((2 * l + 3) * (l + 1 + m)) / ((2 * l + 1) * (l + 1 - m)));
    order->push = l == m ? 1 : order->push * (l - m) / (l + 1 + m);
    *pull = (double)(-(2 * l + 1) / ((l + 1 + m) * order->push));
    *push = (double)order->push;
}

static void fill_numbers(const source *from, int l, const int *orders, scaling *scalings,
                         double *numbers)
{
    const size_t padded = pbi_schedule_padded(from->n_orders);
    double *coeffs = numbers + 2 * padded;
    for (int k = 0; k < (int)from->n_orders; k++) {
        fold_order(from, k, (double)scalings[orders[k]].norm, coeffs);
        take_step(l, orders[k], &scalings[orders[k]], &numbers[k], &numbers[padded + k]);
    }
    /* In T, O and I, only the cosine of a pair is ever negated. */
    for (size_t row = 0; from->shape == PBI_SHARED && row < from->n_rows; row++) {
        coeffs[from->n_orders * from->n_rows + row] =
            pbi_target_sign(&from->blocks[PBI_COS]->targets[row], PBI_COS);
    }
}

void pbi_fill_schedule(const pb_basis *basis)
{
    const pbi_schedule *schedule = basis->schedule;
    memset(schedule->numbers, 0, (schedule->n_numbers + PBI_SCHEDULE_PADDING) * sizeof(double));
    scaling scalings[PBI_SCHEDULED_DEGREE + 1];
    pbi_schedule done = {0};
    int n_staged = 0;
    for (int l = 0; l <= basis->max_degree; l++) {
        const pbi_degree *degree = &basis->degrees[l];
        scalings[l] = (scaling){.norm = basis->recurrence->orders[l].sectoral};
        for (int f = 0; f < basis->n_families; f++) {
            const source from = source_of(basis, degree, f);
            if (from.n_orders == 0) {
                continue;
            }
            schedule->entries[done.n_entries] =
                (pbi_entry){.shape = (uint8_t)from.shape,
                            .n_rows = (uint8_t)from.n_rows,
                            .n_orders = (uint8_t)from.n_orders,
                            .first_slot = (uint8_t)basis->families[f].first_slot,
                            .parity = (uint8_t)(l == 0 ? 2 : l % 2),
                            .first_place = (uint16_t)done.n_places,
                            .first_number = (uint32_t)done.n_numbers};
            fill_places(&from, n_staged, degree->size, schedule->places + done.n_places);
            fill_numbers(&from, l, basis->families[f].orders, scalings,
                         schedule->numbers + done.n_numbers);
            count_entry(&from, &done);
        }
        n_staged += degree->size;
        if (n_staged >= PBI_LEAST_READY || (n_staged > 0 && l == basis->max_degree)) {
            schedule->entries[done.n_entries - 1].n_ready = (uint8_t)n_staged;
            n_staged = 0;
        }
    }
}
