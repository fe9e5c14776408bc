/*
 * With K the dihedral group about z and t a half turn outside it, G = K ∪ KtK. So the projector
 * from the seed part s to a part j, between the orders m and m' of their families, is
 *
 *     (d/|G|) ( |K|/d_s δ(j,s) δ(m',m) + (|G|-|K|)/(d_j d_s) Σ Γ(t)[a,b] D(t)[m',m] )
 *
 * where the sum has a term for the parts' cosine rows (a, b) and one for their sine rows.
 */
#include "project/factor.h"

#include "base/pivot.h"
#include "base/sizes.h"
#include "project/eliminate.h"
#include "project/layout.h"

#include <math.h>
#include <string.h>

typedef struct job {
    const pb_basis *basis;
    const pb_group *group;
    pbi_factor_work *work;
    const pbi_degree *degree;
    int half_turn; /* the element t */
    int irrep;
    int copies;
    pbi_parts split;
} job;

/* The projector from the seed part to one part. */
typedef struct projector {
    const pbi_half_turn *wigner;
    const pbi_order_family *to;
    const pbi_order_family *from;
    int n_orders;
    size_t stride;
    double identity;
    int first_identity; /* 1 where order 0 has no sine to project */
    double weights[2];
} projector;

/* Only orders that are multiples of this occur. */
static int order_step(const pb_basis *basis, const pbi_source *source)
{
    int step = source->group->n;
    for (int f = 0; f < basis->n_families; f++) {
        while (basis->families[f].residue % step != 0 || source->group->n % step != 0) {
            step--;
        }
    }
    return step;
}

void pbi_factor_reserve(pbi_factor_work *work, pbi_arena *arena, const pb_basis *basis,
                        const pbi_source *source, int max_degree)
{
    size_t stride = 0;
    for (int f = 0; f < basis->n_families; f++) {
        stride = pbi_max(stride, pbi_odd_stride((size_t)basis->families[f].count));
    }
    /* Each order/2 degrees add d copies. */
    size_t copies = 0;
    for (int irrep = source->first_irrep; irrep < source->end_irrep; irrep++) {
        const int periods = 2 * max_degree / source->group->order + 1;
        copies = pbi_max(copies, (size_t)periods * source->group->irreps[irrep].dim);
    }
    pbi_half_turn_reserve(&work->wigner, arena, max_degree, order_step(basis, source), basis->isa);
    work->left = pbi_arena_take(arena, stride, sizeof *work->left);
    work->rows = pbi_arena_take(arena, copies * stride, sizeof *work->rows);
    work->weights = pbi_arena_take(arena, copies * copies / 2, sizeof *work->weights);
    work->scales = pbi_arena_take(arena, copies, sizeof *work->scales);
    work->pivots = pbi_arena_take(arena, copies, sizeof *work->pivots);
}

static projector projector_to(const job *task, int part_index)
{
    const pbi_part *seed = &task->split.parts[0];
    const pbi_part *part = &task->split.parts[part_index];
    const int family = pbi_find_family(task->basis, part->residue);
    const int d = task->group->irreps[task->irrep].dim;
    const int order = task->group->order;
    const int dihedral_order = 2 * task->group->n;
    projector result = {
        .wigner = &task->work->wigner,
        .to = &task->basis->families[family],
        .from = &task->basis->families[pbi_find_family(task->basis, seed->residue)],
        .n_orders = task->degree->n_orders[family],
        .stride = pbi_odd_stride((size_t)task->degree->n_orders[family]),
        .identity = part_index == 0 ? (double)(d * dihedral_order) / (order * seed->dim) : 0,
        .first_identity = seed->residue == 0 && task->split.seed_trig == PBI_SIN};

    double gamma[PBI_MAX_DIM * PBI_MAX_DIM];
    pbi_irrep_matrix(task->group, task->irrep, task->half_turn, gamma);
    for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
        if (part->rows[trig] != PBI_NO_ROW && seed->rows[trig] != PBI_NO_ROW) {
            result.weights[trig] =
                gamma[part->rows[trig] * d + seed->rows[trig]] *
                (d * (order - dihedral_order) * part->signs[trig] * seed->signs[trig]) /
                (order * part->dim * seed->dim);
        }
    }
    return result;
}

static void add_term(const projector *p, int trig, int column, int first, int end, double *out)
{
    const int step = p->wigner->step;
    const size_t from = (size_t)(p->from->orders[column] / step);
    const double weight = p->weights[trig] * (trig == PBI_SIN ? p->from->sine_sign[column] : 1);
    for (int k = first; k < end; k++) {
        const int order = p->to->orders[k];
        const size_t to = (size_t)(step == 1 ? order : order / step);
        out[k] += weight * (trig == PBI_SIN ? p->to->sine_sign[k] : 1) *
                  pbi_half_turn_entry(p->wigner, trig, to, from);
    }
}

/* Adds the entries `first` up to `end` of a column to out[first ... end - 1]. */
static void add_entries(const projector *p, int column, int first, int end, double *out)
{
    for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
        if (p->weights[trig] != 0) {
            add_term(p, trig, column, first, end, out);
        }
    }
    if (p->identity != 0 && column >= p->first_identity) {
        out[column] += p->identity;
    }
}

static void gather_column(const projector *p, int column, double *out)
{
    memset(out, 0, p->stride * sizeof *out);
    add_entries(p, column, 0, p->n_orders, out);
}

static void eliminate(const job *task, const projector *p, int first, int end)
{
    const pbi_elimination system = {.rows = task->work->rows,
                                    .stride = p->stride,
                                    .width = pbi_round_up((size_t)p->n_orders, PBI_LINE_DOUBLES),
                                    .weights = task->work->weights,
                                    .scales = task->work->scales};
    PBI_PICK_KERNEL(pbi_eliminate, task->basis->isa)(&system, first, end);
}

/* The pivot rule, on the seed part. `record` may be NULL. */
static void factor_seed(const job *task, const projector *p, pbi_pivot_record *record)
{
    const pbi_factor_work *work = task->work;
    const size_t n_orders = (size_t)p->n_orders;
    memset(work->left, 0, n_orders * sizeof *work->left);
    for (int k = 0; k < p->n_orders; k++) {
        add_entries(p, k, k, k + 1, work->left);
    }
    for (int n = 0; n < task->copies; n++) {
        const size_t pivot = pbi_pivot(work->left, n_orders, record ? &record->margin : NULL);
        double *weights = work->weights + pbi_weights_start(n);
        double *row = work->rows + n * p->stride;
        for (int k = 0; k < n; k++) {
            weights[k] = work->rows[k * p->stride + pivot];
        }
        work->pivots[n] = (int)pivot;
        work->scales[n] = 1 / sqrt(work->left[pivot]);
        gather_column(p, (int)pivot, row);
        eliminate(task, p, n, n + 1);
        for (size_t k = 0; k < n_orders; k++) {
            work->left[k] -= row[k] * row[k];
        }
    }
    for (size_t k = 0; record != NULL && k < n_orders; k++) {
        record->residual = fmax(record->residual, fabs(work->left[k]));
    }
}

/* Another part takes the seed's pivots and weights. */
static void solve_part(const job *task, const projector *p)
{
    const pbi_factor_work *work = task->work;
    for (int n = 0; n < task->copies; n++) {
        gather_column(p, work->pivots[n], work->rows + n * p->stride);
    }
    eliminate(task, p, 0, task->copies);
}

/* Appends the copies of a part to their block. `start` is the irrep's first index in the degree. */
static void store_part(const job *task, const projector *p, const pbi_part *part, int start,
                       int rows_done[PBI_MAX_BLOCKS])
{
    const int index = pbi_find_block(task->degree, (int)(p->to - task->basis->families), part);
    const pbi_block *block = &task->degree->blocks[index];
    const int seed_trig = task->split.seed_trig;
    const int d = task->group->irreps[task->irrep].dim;
    for (int n = 0; n < task->copies; n++) {
        /* The rule projects S(l,m) itself, which is the seed part's harmonic but for this sign. */
        const double sign = task->split.parts[0].signs[seed_trig] *
                            (seed_trig == PBI_SIN ? p->from->sine_sign[task->work->pivots[n]] : 1);
        const int row = rows_done[index]++;
        const pbi_block_row to = pbi_row_of(block, row);
        const double *from = task->work->rows + n * p->stride;
        for (int k = 0; k < block->n_orders; k++) {
            to.coeffs[k * to.stride] = sign * from[k];
        }
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            block->targets[row].index[trig] =
                (uint16_t)(part->rows[trig] == PBI_NO_ROW ? task->degree->size
                                                          : start + n * d + part->rows[trig]);
            block->targets[row].negated[trig] = part->signs[trig] < 0;
        }
    }
}

/* t is the half turn about (1, 0, φ) in I, and about (1, 0, 1) in O. */
static job start_degree(const pb_basis *basis, const pbi_source *source, int degree,
                        pbi_factor_work *work)
{
    const long double cosine = source->group->family == PBI_ICOSAHEDRAL ? 1 / sqrtl(5) : 0;
    const pbi_tilt tilt = {sqrtl((1 + cosine) / 2), sqrtl((1 - cosine) / 2)};
    pbi_half_turn_fill(&work->wigner, degree, tilt);
    const pbi_quaternion half_turn = {0, {(double)tilt.sin_half, 0, (double)tilt.cos_half}};
    double angle;
    return (job){.basis = basis,
                 .group = source->group,
                 .work = work,
                 .degree = &basis->degrees[degree],
                 .half_turn = pbi_nearest_element(source->group, half_turn, &angle)};
}

static void start_irrep(job *task, int irrep, int degree)
{
    task->irrep = irrep;
    task->copies = pb_irrep_multiplicity(task->group, irrep, degree);
    task->split = pbi_parts_at(task->group->family, irrep, degree);
}

void pbi_factor_degree(const pb_basis *basis, const pbi_source *source, int degree,
                       pbi_factor_work *work)
{
    job task = start_degree(basis, source, degree, work);
    int rows_done[PBI_MAX_BLOCKS] = {0};
    for (int irrep = source->first_irrep, start = 0; irrep < source->end_irrep; irrep++) {
        start_irrep(&task, irrep, degree);
        for (int i = 0; i < task.split.count && task.copies > 0; i++) {
            const projector p = projector_to(&task, i);
            if (i == 0) {
                factor_seed(&task, &p, NULL);
            } else {
                solve_part(&task, &p);
            }
            store_part(&task, &p, &task.split.parts[i], start, rows_done);
        }
        start += task.copies * task.group->irreps[irrep].dim;
    }
    for (int b = 0; b < task.degree->n_blocks; b++) {
        const pbi_block *block = &task.degree->blocks[b];
        memset(block->coeffs + (size_t)block->n_rows * block->n_orders, 0,
               PBI_PANEL * sizeof(double));
    }
}

pbi_pivot_record pbi_survey_pivots(const pb_basis *basis, const pbi_source *source, int degree,
                                   pbi_factor_work *work)
{
    job task = start_degree(basis, source, degree, work);
    pbi_pivot_record record = {.margin = INFINITY, .residual = 0};
    for (int irrep = source->first_irrep; irrep < source->end_irrep; irrep++) {
        start_irrep(&task, irrep, degree);
        const projector p = projector_to(&task, 0);
        factor_seed(&task, &p, &record);
    }
    return record;
}
