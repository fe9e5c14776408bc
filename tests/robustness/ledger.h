/* The inside of a trial: what it has drawn, and the arrays and handles that it lent to the call. */
#ifndef TESTS_LEDGER_H
#define TESTS_LEDGER_H

#include "trial.h"

#include <pthread.h>

/* Sets of statuses. */
#define ONLY(status) (UINT32_C(1) << (status))
#define ANY_STATUS UINT32_MAX
#define ANY_FAILURE (ANY_STATUS & ~ONLY(PB_OK))

typedef enum element {
    BYTES,
    INTS,
    SIZES,
    FLOATS,
    DOUBLES
} element;

typedef struct loan {
    element type;
    size_t count;
    unsigned char *block; /* the array, with guards around an output */
    size_t block_bytes;
    size_t offset;
    unsigned char *before; /* the block as it was lent */
    bool is_output;
} loan;

/* What a trial does with a handle that a call has made or changed. */
typedef struct handle_kind {
    void (*describe)(trial *t, const void *handle);
    void (*release)(void *handle);
} handle_kind;

typedef union handle_slot {
    void *any;
    pb_options *options;
    pb_group *group;
    pb_basis *basis;
    pb_grid *grid;
    pb_stats *stats;
    pb_ball *ball;
    pb_ball_stats *ball_stats;
    pb_symmetry *symmetry;
    pb_slicer *slicer;
    pb_backprojection *backprojection;
    pb_reconstruction *reconstruction;
    pb_table *table;
    pb_model *model;
    pb_pass *pass;
} handle_slot;

enum {
    MAX_LOANS = 12
};

struct trial {
    outcome outcome;
    const scene *scene;
    uint64_t random;
    uint64_t spoiling;
    uint32_t due; /* the statuses that bad arguments allow; 0 while all are good */

    /* Drawn first, since several arguments depend on each. All suit the scene's basis. */
    size_t n_points;
    size_t n_sets;
    size_t box[3];
    int degree;
    int irrep;
    int irrep_or_all;
    int complex_irrep;
    pb_harmonics harmonics;
    bool in_place;
    bool wants_all; /* optional outputs too */

    loan loans[MAX_LOANS];
    int n_loans;
    double *shared; /* the array of a call in place */
    int n_shared;
    const handle_kind *kind;
    handle_slot handle;
    size_t n_described; /* results that describe an accumulator before the call */

    pb_options *options;
    pthread_t caller;
    double fraction;
};

/* Uniform in [0, count), from the stream of good arguments or from that of bad ones. */
size_t draw(trial *t, size_t count);
size_t draw_spoiling(trial *t, size_t count);

void break_rule(trial *t, const char *rule);
void add_result(trial *t, double value);

/* An array at a random alignment. An input ends where its block does, for AddressSanitizer. */
void *lend_input(trial *t, element type, const void *values, size_t count);
void *lend_output(trial *t, element type, size_t count);

/* An output that starts with these values. */
double *lend_in_place(trial *t, const double *values, size_t count);

/* A place for a new handle. */
handle_slot *lend_slot(trial *t, const handle_kind *kind);

/* Hands over a handle that the call will change. */
void lend_handle(trial *t, const handle_kind *kind, void *handle);

/* Judges all that was lent, adds it to the results, and frees it. */
void settle_loans(trial *t);

#endif
