/* Copies the blocks and the steps into a schedule for each kind of kernel. */
#include "eval/schedule.h"

#include "base/sizes.h"

#include <math.h>
#include <string.h>

enum {
    MOST_ORDERS = PBI_SCHEDULED_DEGREE + 1 + PBI_LINE_DOUBLES /* with their padding */
};

/* How a kernel wants its rows cut. */
typedef struct form {
    int grain; /* the numbers that it reads at once */
    int early_rows;
    int last_rows;
    int step_length;
    bool steps_first;
} form;

/* The blocks that one entry is made of. */
typedef struct source {
    const pbi_block *blocks[2]; /* on cosines and on sines; NULL if there is none */
    pbi_shape shape;
    int n_rows;
    int n_orders;
} source;

/* Of a residue class's orders, at one degree. */
typedef struct folding {
    double norms[MOST_ORDERS]; /* P/Q */
    double steps[MOST_ORDERS][PBI_GRADIENT_STEP];
} folding;

typedef struct running_scale {
    long double norm;
    long double beta;
} running_scale;

static form form_of(const pb_basis *basis, pbi_schedule_kind kind)
{
    const int registers = PBI_REGISTERS_OF(basis->isa);
    const int lanes = pbi_isa_narrow_lanes(basis->isa);
    switch (kind) {
    case PBI_FOR_BATCH:
        return (form){1, PBI_EARLY_ROWS(registers), PBI_LAST_ROWS(registers), PBI_VALUE_STEP,
                      false};
    case PBI_FOR_GRADIENTS:
        return (form){1, PBI_GRADIENT_ROWS(registers), PBI_GRADIENT_ROWS(registers),
                      PBI_GRADIENT_STEP, true};
    default:
        return (form){lanes, PBI_SINGLE_PIECES * lanes, PBI_SINGLE_PIECES * lanes, PBI_VALUE_STEP,
                      true};
    }
}

static int padded(int count, form cut)
{
    return (int)pbi_round_up((size_t)count, (size_t)cut.grain);
}

static source source_of(const pb_basis *basis, const pbi_degree *degree, int residue_class)
{
    source found = {.n_orders = degree->n_orders[residue_class]};
    for (const pbi_block *block = degree->blocks; block < degree->blocks + degree->n_blocks;
         block++) {
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            if (block->residue_class == residue_class && block->acts_on[trig]) {
                found.blocks[trig] = block;
                found.n_rows = block->n_rows > found.n_rows ? block->n_rows : found.n_rows;
            }
        }
    }
    if (found.n_rows > 0 && !pbi_is_polyhedral(basis->group->family)) {
        found.shape = PBI_DIAGONAL;
    } else {
        found.shape = found.blocks[PBI_COS] == found.blocks[PBI_SIN] ? PBI_SHARED : PBI_SEPARATE;
    }
    return found;
}

static int count_early_strips(const source *from, form cut)
{
    return from->shape == PBI_DIAGONAL
               ? 0
               : (from->n_rows - cut.last_rows + cut.early_rows - 1) / cut.early_rows;
}

static void count_entry(const source *from, form cut, pbi_schedule *counts)
{
    const int per_row[] = {
        [PBI_SHARED] = from->n_orders + 1, [PBI_SEPARATE] = 2 * from->n_orders, [PBI_DIAGONAL] = 2};
    const int n_rows = padded(from->n_rows, cut);
    const int n_numbers =
        cut.step_length * padded(from->n_orders, cut) + n_rows * per_row[from->shape];
    counts->n_entries += from->n_orders > 0;
    counts->n_places += 2 * (size_t)n_rows;
    counts->n_numbers += (size_t)n_numbers;
    counts->n_strip_orders += (size_t)(count_early_strips(from, cut) + 1) * (size_t)from->n_orders;
}

void pbi_count_schedules(pbi_schedule schedules[PBI_SCHEDULE_KINDS], const pb_basis *basis,
                         const pbi_degree *degree)
{
    for (int c = 0; c < basis->n_residue_classes; c++) {
        const source from = source_of(basis, degree, c);
        for (pbi_schedule_kind kind = 0; kind < PBI_SCHEDULE_KINDS; kind++) {
            count_entry(&from, form_of(basis, kind), &schedules[kind]);
        }
    }
}

void pbi_reserve_schedules(pbi_schedule schedules[PBI_SCHEDULE_KINDS], pbi_arena *arena)
{
    for (pbi_schedule *next = schedules; next < schedules + PBI_SCHEDULE_KINDS; next++) {
        next->entries = pbi_arena_take(arena, next->n_entries, sizeof *next->entries);
        next->places = pbi_arena_take(arena, next->n_places, sizeof *next->places);
        next->numbers = pbi_arena_take(arena, next->n_numbers, sizeof *next->numbers);
    }
}

/* Also takes the orders' scales on to degree l + 1. */
static void fold_residue_class(int l, const pbi_residue_class *residue_class, int n_orders,
                               running_scale *scales, folding *to)
{
    const int n_padded = n_orders + PBI_LINE_DOUBLES;
    memset(to->norms, 0, (size_t)n_padded * sizeof *to->norms);
    memset(to->steps, 0, (size_t)n_padded * sizeof *to->steps);
    for (int k = 0; k < n_orders; k++) {
        const int m = residue_class->orders[k];
        running_scale *scale = &scales[m];
        to->norms[k] = (double)scale->norm;
        const long double weight = scale->beta * (l - m);
        scale->norm *=
            sqrtl((long double)((2 * l + 3) * (l + 1 + m)) / ((2 * l + 1) * (l + 1 - m)));
        scale->beta = l == m ? 1 : weight / (l + 1 + m);
        const double alpha = (double)(-(2 * l + 1) / ((l + 1 + m) * scale->beta));
        const double step[PBI_GRADIENT_STEP] = {alpha, (double)scale->beta, m,
                                                m * residue_class->sine_sign[k], (double)weight};
        memcpy(to->steps[k], step, sizeof step);
    }
}

/* The put_ functions write to a stream, and return where it goes on. */
static double *put_steps(const folding *fold, int k, form cut, double *out)
{
    for (int number = 0; number < cut.step_length; number++) {
        for (int i = 0; i < cut.grain; i++) {
            *out++ = fold->steps[k + i][number];
        }
    }
    return out;
}

static double sign_of(const pbi_block *block, int row, int trig)
{
    return row < block->n_rows ? pbi_target_sign(&block->targets[row], trig) : 0;
}

static double *put_diagonal(const source *from, const folding *fold, form cut, double *out)
{
    for (int first = 0; first < from->n_orders; first += cut.grain) {
        out = cut.steps_first ? out : put_steps(fold, first, cut, out);
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            for (int k = first; k < first + cut.grain; k++) {
                *out++ = fold->norms[k] * sign_of(from->blocks[trig], k, trig);
            }
        }
    }
    return out;
}

static double *put_strip(const source *from, const folding *fold, form cut, int first, int end,
                         bool with_steps, double *out)
{
    const int n_trigs = from->shape == PBI_SEPARATE ? 2 : 1;
    const int n_steps = with_steps ? cut.step_length : 0;
    const int stride = n_steps + n_trigs * (end - first);
    memset(out, 0, (size_t)(from->n_orders * stride) * sizeof *out);
    for (int k = 0; with_steps && k < from->n_orders; k++) {
        put_steps(fold, k, cut, out + k * stride);
    }
    for (int trig = PBI_COS; trig < n_trigs; trig++) {
        const pbi_block *block = from->blocks[trig];
        for (int row = first; block != NULL && row < end && row < block->n_rows; row++) {
            const pbi_block_row given = pbi_row_of(block, row);
            double *to = out + n_steps + trig * (end - first) + row - first;
            for (int k = 0; k < from->n_orders; k++) {
                to[k * stride] = fold->norms[k] * given.coeffs[k * given.stride];
            }
        }
    }
    out += from->n_orders * stride;
    /* In T, O and I, only the cosine of a pair is ever negated. */
    for (int row = first; from->shape == PBI_SHARED && row < end; row++) {
        *out++ = sign_of(from->blocks[PBI_COS], row, PBI_COS);
    }
    return out;
}

static void fill_numbers(const source *from, const folding *fold, form cut, double *out)
{
    for (int k = 0; cut.steps_first && k < from->n_orders; k += cut.grain) {
        out = put_steps(fold, k, cut, out);
    }
    if (from->shape == PBI_DIAGONAL) {
        put_diagonal(from, fold, cut, out);
        return;
    }
    const int n_early_rows = count_early_strips(from, cut) * cut.early_rows;
    for (int first = 0; first < n_early_rows; first += cut.early_rows) {
        out = put_strip(from, fold, cut, first, first + cut.early_rows, false, out);
    }
    put_strip(from, fold, cut, n_early_rows, padded(from->n_rows, cut), !cut.steps_first, out);
}

static void fill_places(const source *from, form cut, int n_staged, int nowhere, uint16_t *out)
{
    for (int row = 0; row < padded(from->n_rows, cut); row++) {
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            const pbi_block *block = from->blocks[trig];
            const int index =
                block != NULL && row < block->n_rows ? block->targets[row].index[trig] : nowhere;
            *out++ = (uint16_t)((size_t)(n_staged + index) * sizeof(double));
        }
    }
}

/* The schedules as they are filled, degree by degree. */
typedef struct filling {
    const pb_basis *basis;
    const pbi_recurrence *recurrence;
    pbi_schedule *schedules;
    pbi_schedule done[PBI_SCHEDULE_KINDS]; /* the counts so far */
    running_scale scales[PBI_SCHEDULED_DEGREE + 1];
    int n_staged; /* the functions that are not yet written out */
} filling;

static void add_entries(filling *work, int l, int residue_class)
{
    const pb_basis *basis = work->basis;
    const source from = source_of(basis, &basis->degrees[l], residue_class);
    folding fold;
    fold_residue_class(l, &basis->residue_classes[residue_class], from.n_orders, work->scales,
                       &fold);
    for (pbi_schedule_kind kind = 0; kind < PBI_SCHEDULE_KINDS && from.n_orders > 0; kind++) {
        const pbi_schedule *schedule = &work->schedules[kind];
        pbi_schedule *done = &work->done[kind];
        const form cut = form_of(basis, kind);
        schedule->entries[done->n_entries] = (pbi_schedule_entry){
            .shape = (uint8_t)from.shape,
            .n_rows = (uint8_t)from.n_rows,
            .n_orders = (uint8_t)from.n_orders,
            .first_state = (uint8_t)work->recurrence->first_state[residue_class],
            .degree = (uint8_t)l,
            .parity = (uint8_t)(l == 0 ? 2 : l % 2)};
        fill_places(&from, cut, work->n_staged, basis->degrees[l].size,
                    schedule->places + done->n_places);
        fill_numbers(&from, &fold, cut, schedule->numbers + done->n_numbers);
        count_entry(&from, cut, done);
    }
}

void pbi_fill_schedules(pbi_schedule schedules[PBI_SCHEDULE_KINDS], const pb_basis *basis,
                        const pbi_recurrence *recurrence)
{
    filling work = {.basis = basis, .recurrence = recurrence, .schedules = schedules};
    for (int l = 0; l <= basis->max_degree; l++) {
        const pbi_degree *degree = &basis->degrees[l];
        work.scales[l] = (running_scale){.norm = recurrence->orders[l].sectoral};
        for (int c = 0; c < basis->n_residue_classes; c++) {
            add_entries(&work, l, c);
        }
        work.n_staged += degree->size;
        if (work.n_staged >= PBI_LEAST_READY || (work.n_staged > 0 && l == basis->max_degree)) {
            for (pbi_schedule_kind kind = 0; kind < PBI_SCHEDULE_KINDS; kind++) {
                pbi_schedule *schedule = &schedules[kind];
                schedule->entries[work.done[kind].n_entries - 1].n_ready = (uint8_t)work.n_staged;
                schedule->last_ready = degree->start + (size_t)degree->size - (size_t)work.n_staged;
            }
            work.n_staged = 0;
        }
    }
}
