/*
 * The functions of O and I at one degree, by the paper's projection operators (Definition 6.1):
 *
 *     P[j,k] = (d/|G|) Σ_g Γ(g)[j,k] D(g)
 *
 * Γ is a real irrep of dimension d, and D(g) rotates the real harmonics S(l,m). For a fixed k, the
 * seed row, the d functions P[j,k]·S(l,m) transform as Γ (equation 6.10). The paper makes them
 * orthonormal by Gram-Schmidt (6.11). P[k,k] is symmetric and idempotent, so that is the same as
 * a Cholesky factorisation of P[k,k], and its rank is the number of copies. For each irrep:
 *
 * 1. Factor P[k,k], with the pivot rule choosing each m (factor_seed). That is row k of every copy.
 * 2. Get each other row j from the same columns of P[j,k], with the same weights (solve_component).
 * 3. Store the rows in their blocks (store_component).
 *
 * The sum over G needs only one Wigner matrix (projector_to). With K the dihedral group about z and
 * t a half turn outside it, G is K and the double coset KtK. Let the row j lie in a component of
 * dimension d_j under K, and the seed row in one of dimension d_s (project/branching.h). Then,
 * between the orders m' and m of their residue classes,
 *
 *     P[j,k] = (d/|G|) ( |K|/d_s δ(j,k) δ(m',m) + (|G|-|K|)/(d_j d_s) Σ Γ(t)[a,b] D(t)[m',m] )
 *
 * where the sum has a term for the components' cosine rows (a, b) and one for their sine rows. This
 * is Schur's orthogonality over K: once for the elements of K, and on both sides of t for the rest.
 * projector_to finds the weights of the terms, and add_entries forms the entries.
 */
#include "project/factor.h"

#include "base/eliminate.h"
#include "base/pivot.h"
#include "base/sizes.h"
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
    bool turns_rows; /* they are stored as (F₁, -F₀) */
    pbi_branching branching;
} job;

/* The projector from the seed component to one component. */
typedef struct projector {
    const pbi_small_d *wigner;
    const pbi_residue_class *to;
    const pbi_residue_class *from;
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
    for (int c = 0; c < basis->n_residue_classes; c++) {
        while (basis->residue_classes[c].residue % step != 0 || source->group->n % step != 0) {
            step--;
        }
    }
    return step;
}

void pbi_factor_reserve(pbi_factor_work *work, pbi_arena *arena, const pb_basis *basis,
                        const pbi_source *source, int max_degree)
{
    size_t stride = 0;
    for (int c = 0; c < basis->n_residue_classes; c++) {
        stride = pbi_max(stride, pbi_odd_stride((size_t)basis->residue_classes[c].count));
    }
    /* A bound on the copies: the multiplicity grows by d in every order/2 degrees. */
    size_t copies = 0;
    const size_t periods = 2 * max_degree / source->group->order + 1;
    for (int parity = 0; parity < 2; parity++) {
        for (int k = 0; k < source->counts[parity]; k++) {
            copies =
                pbi_max(copies, periods * source->group->irreps[source->irreps[parity][k]].dim);
        }
    }
    pbi_small_d_reserve(&work->wigner, arena, max_degree, order_step(basis, source), basis->isa);
    work->remaining = pbi_arena_take(arena, stride, sizeof *work->remaining);
    work->rows = pbi_arena_take(arena, copies * stride, sizeof *work->rows);
    work->weights = pbi_arena_take(arena, copies * copies / 2, sizeof *work->weights);
    work->scales = pbi_arena_take(arena, copies, sizeof *work->scales);
    work->pivots = pbi_arena_take(arena, copies, sizeof *work->pivots);
}

static projector projector_to(const job *task, int component_index)
{
    const pbi_component *seed = &task->branching.components[0];
    const pbi_component *component = &task->branching.components[component_index];
    const int residue_class = pbi_find_residue_class(task->basis, component->residue);
    const int d = task->group->irreps[task->irrep].dim;
    const int order = task->group->order;
    const int dihedral_order = 2 * task->group->n;
    projector result = {
        .wigner = &task->work->wigner,
        .to = &task->basis->residue_classes[residue_class],
        .from = &task->basis->residue_classes[pbi_find_residue_class(task->basis, seed->residue)],
        .n_orders = task->degree->n_orders[residue_class],
        .stride = pbi_odd_stride((size_t)task->degree->n_orders[residue_class]),
        .identity = component_index == 0 ? (double)(d * dihedral_order) / (order * seed->dim) : 0,
        .first_identity = seed->residue == 0 && task->branching.seed_trig == PBI_SIN};

    double gamma[PBI_MAX_DIM * PBI_MAX_DIM];
    pbi_irrep_matrix(task->group, task->irrep, task->half_turn, gamma);
    for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
        if (component->rows[trig] != PBI_NO_ROW && seed->rows[trig] != PBI_NO_ROW) {
            result.weights[trig] =
                gamma[component->rows[trig] * d + seed->rows[trig]] *
                (d * (order - dihedral_order) * component->signs[trig] * seed->signs[trig]) /
                (order * component->dim * seed->dim);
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
                  pbi_small_d_entry(p->wigner, trig, to, from);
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

/* Step 1: the Cholesky factor of P[k,k], with the pivot rule. `record` may be NULL. */
static void factor_seed(const job *task, const projector *p, pbi_pivot_record *record)
{
    const pbi_factor_work *work = task->work;
    const size_t n_orders = (size_t)p->n_orders;
    memset(work->remaining, 0, n_orders * sizeof *work->remaining);
    for (int k = 0; k < p->n_orders; k++) {
        add_entries(p, k, k, k + 1, work->remaining);
    }
    for (int n = 0; n < task->copies; n++) {
        const size_t pivot = pbi_pivot(work->remaining, n_orders, record ? &record->margin : NULL);
        double *weights = work->weights + pbi_weights_start(n);
        double *row = work->rows + n * p->stride;
        for (int k = 0; k < n; k++) {
            weights[k] = work->rows[k * p->stride + pivot];
        }
        work->pivots[n] = (int)pivot;
        work->scales[n] = 1 / sqrt(work->remaining[pivot]);
        gather_column(p, (int)pivot, row);
        eliminate(task, p, n, n + 1);
        for (size_t k = 0; k < n_orders; k++) {
            work->remaining[k] -= row[k] * row[k];
        }
    }
    for (size_t k = 0; record != NULL && k < n_orders; k++) {
        record->residual = fmax(record->residual, fabs(work->remaining[k]));
    }
}

/* Step 2: another component's rows, by the pivots and weights of the seed's factor. */
static void solve_component(const job *task, const projector *p)
{
    const pbi_factor_work *work = task->work;
    for (int n = 0; n < task->copies; n++) {
        gather_column(p, work->pivots[n], work->rows + n * p->stride);
    }
    eliminate(task, p, 0, task->copies);
}

/* Appends the copies of a component to their block. The irrep begins at `start` in the degree. */
static void store_component(const job *task, const projector *p, const pbi_component *component,
                            int start, int rows_done[PBI_MAX_BLOCKS])
{
    const int index =
        pbi_find_block(task->degree, (int)(p->to - task->basis->residue_classes), component);
    const pbi_block *block = &task->degree->blocks[index];
    const int seed_trig = task->branching.seed_trig;
    const int d = task->group->irreps[task->irrep].dim;
    const int turn_sign = task->turns_rows && component == task->branching.components ? -1 : 1;
    for (int n = 0; n < task->copies; n++) {
        /*
         * The pivot rule projects S(l,m) itself, while a block acts on that harmonic times this
         * sign.
         */
        const double sign = turn_sign * task->branching.components[0].signs[seed_trig] *
                            (seed_trig == PBI_SIN ? p->from->sine_sign[task->work->pivots[n]] : 1);
        const int row = rows_done[index]++;
        const pbi_block_row to = pbi_row_of(block, row);
        const double *from = task->work->rows + n * p->stride;
        for (int k = 0; k < block->n_orders; k++) {
            to.coeffs[k * to.stride] = sign * from[k];
        }
        for (int trig = PBI_COS; trig <= PBI_SIN; trig++) {
            block->targets[row].index[trig] =
                (uint16_t)(component->rows[trig] == PBI_NO_ROW
                               ? task->degree->size
                               : start + n * d + (component->rows[trig] ^ task->turns_rows));
            block->targets[row].negated[trig] = component->signs[trig] < 0;
        }
    }
}

/* t is the half turn about (1, 0, φ) in I, and about (1, 0, 1) in O. */
static job start_degree(const pb_basis *basis, const pbi_source *source, int degree,
                        pbi_factor_work *work)
{
    const long double cosine = source->group->family == PBI_ICOSAHEDRAL ? 1 / sqrtl(5) : 0;
    const pbi_tilt tilt = {sqrtl((1 + cosine) / 2), sqrtl((1 - cosine) / 2)};
    pbi_small_d_fill(&work->wigner, degree, tilt);
    const pbi_quaternion half_turn = {0, {(double)tilt.sin_half, 0, (double)tilt.cos_half}};
    double angle;
    return (job){.basis = basis,
                 .group = source->group,
                 .work = work,
                 .degree = &basis->degrees[degree],
                 .half_turn = pbi_nearest_element(source->group, half_turn, false, &angle)};
}

static void start_irrep(job *task, const pbi_source *source, int place, int degree)
{
    const int irrep = source->irreps[degree % 2][place];
    task->irrep = irrep;
    task->turns_rows =
        source->turns_odd_e && degree % 2 == 1 && task->group->irreps[irrep].dim == 2;
    task->copies = pb_irrep_multiplicity(task->group, irrep, degree);
    task->branching = pbi_branching_at(task->group->family, irrep, degree);
}

void pbi_factor_degree(const pb_basis *basis, const pbi_source *source, int degree,
                       pbi_factor_work *work)
{
    job task = start_degree(basis, source, degree, work);
    int rows_done[PBI_MAX_BLOCKS] = {0};
    for (int k = 0, start = 0; k < source->counts[degree % 2]; k++) {
        start_irrep(&task, source, k, degree);
        for (int i = 0; i < task.branching.count && task.copies > 0; i++) {
            const projector p = projector_to(&task, i);
            if (i == 0) {
                factor_seed(&task, &p, NULL);
            } else {
                solve_component(&task, &p);
            }
            store_component(&task, &p, &task.branching.components[i], start, rows_done);
        }
        start += task.copies * task.group->irreps[task.irrep].dim;
    }
    for (int b = 0; b < task.degree->n_blocks; b++) {
        const pbi_block *block = &task.degree->blocks[b];
        memset(block->coeffs + (size_t)block->n_rows * block->n_orders, 0,
               PBI_STRIP_ROWS * sizeof(double));
    }
}

pbi_pivot_record pbi_survey_pivots(const pb_basis *basis, const pbi_source *source, int degree,
                                   pbi_factor_work *work)
{
    job task = start_degree(basis, source, degree, work);
    pbi_pivot_record record = {.margin = INFINITY, .residual = 0};
    for (int k = 0; k < source->counts[degree % 2]; k++) {
        start_irrep(&task, source, k, degree);
        const projector p = projector_to(&task, 0);
        factor_seed(&task, &p, &record);
    }
    return record;
}
