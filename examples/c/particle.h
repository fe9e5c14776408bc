/* A particle made of copies of a subunit. Every failure here ends the program with a message. */
#ifndef EXAMPLES_PARTICLE_H
#define EXAMPLES_PARTICLE_H

#include <stddef.h>

typedef struct particle {
    size_t n_copies;
    double *rotations; /* [n_copies][3][3]; a copy takes x to R x + t */
    double *shifts;    /* [n_copies][3] */
    size_t n_atoms;
    double *xyz;            /* [n_atoms][3], one copy after another */
    size_t n_subunit_atoms; /* those of the first copy */
} particle;

/* The alpha carbons of the first biomolecule in a PDB file, in its first model. */
particle read_pdb(const char *path);

/* Sixty short helices with icosahedral symmetry. */
particle generate_shell(void);

/* Adds a copy of the atoms, [n_atoms][3]. A particle starts as all zeros. */
void add_copy(particle *shell, const double rotation[9], const double shift[3], size_t n_atoms,
              const double *xyz);

/* Finds the point that every copy's operator leaves in place, and subtracts it from the atoms. */
void move_centre_to_origin(particle *shell, double centre[3]);

void free_particle(particle *shell);

_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Zeroed. */
void *new_array(size_t count, size_t size) __attribute__((returns_nonnull));

void *resize_array(void *array, size_t count, size_t size) __attribute__((returns_nonnull));

#endif
