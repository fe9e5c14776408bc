#include "groups.h"

#include "matrices.h"
#include "outputs.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static void check_and_free(pb_group *group, group_check *check)
{
    /* A comment in TAP, which tells the reader of a failure's log where it happened. */
    printf("# %s\n", pb_group_name(group));
    check(group);
    pb_group_free(group);
}

void for_named_groups(size_t count, const char *const *names, group_check *check)
{
    for (size_t i = 0; i < count; i++) {
        check_and_free(new_group(names[i]), check);
    }
}

void for_standard_groups(group_check *check)
{
    static const char *const names[] = {
        "T",   "O",   "I",  "C1", "C2", "C3", "C4", "C5", "C6", "C7", "C8",  "C9",  "C10", "C11",
        "C12", "C17", "D2", "D3", "D4", "D5", "D6", "D7", "D8", "D9", "D10", "D11", "D12", "D17",
    };
    for_named_groups(COUNT_OF(names), names, check);
}

void for_rotated_groups(group_check *check)
{
    static const char *const named[] = {
        "I:222",    "I:222r", "I:n25", "I:2n5", "I:2n5r", "I:2n3", "I:2n3r",
        "relion:T", "T:z3",   "D2:y",  "D3:y",  "D4:y",   "D6:y",  "D7:y",
    };
    static const char *const types[] = {"C1", "C2", "C5", "D2", "D6", "T", "O", "I"};
    for_named_groups(COUNT_OF(named), named, check);
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        check_and_free(new_rotated_group(types[i], &seed), check);
    }
}

void for_rotation_groups(group_check *check)
{
    for_standard_groups(check);
    for_rotated_groups(check);
    for_named_groups(2, (const char *[]){"C1000", "D1000"}, check);
}

void for_standard_mirror_groups(group_check *check)
{
    static const char *const names[] = {
        "Td",  "Th",  "Oh",  "Ih",  "C1v", "C2v", "C3v", "C4v", "C5v", "C6v", "Cs",  "C2h",
        "C3h", "C4h", "C5h", "C6h", "Ci",  "S4",  "S6",  "S8",  "S10", "S12", "D1h", "D2h",
        "D3h", "D4h", "D5h", "D6h", "D1d", "D2d", "D3d", "D4d", "D5d", "D6d",
    };
    for_named_groups(COUNT_OF(names), names, check);
}

void for_mirror_groups(group_check *check)
{
    static const char *const named[] = {"I2h",  "relion:Td", "Th:z3", "D3h:y", "D2d:y",
                                        "C51v", "C51h",      "S104",  "D52h",  "D52d"};
    static const char *const types[] = {"Cs", "Ci", "C3v", "S4", "D3d", "Oh"};
    for_standard_mirror_groups(check);
    for_named_groups(COUNT_OF(named), named, check);
    uint64_t seed = 2;
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        check_and_free(new_rotated_group(types[i], &seed), check);
    }
}

void for_all_groups(group_check *check)
{
    for_rotation_groups(check);
    for_mirror_groups(check);
}

const char *name_with_n(const char *pattern, int n)
{
    static char name[64];
    const char *const symbols[] = {"Cn", "Dn", ":cn", ":dn"};
    snprintf(name, sizeof name, "%s", pattern);
    for (size_t i = 0; i < COUNT_OF(symbols); i++) {
        const char *found = strstr(pattern, symbols[i]);
        if (found != NULL) {
            const char *rest = found + strlen(symbols[i]);
            snprintf(name, sizeof name, "%.*s%d%s", (int)(rest - pattern) - 1, pattern, n, rest);
        }
    }
    return name;
}

int axial_order(const pb_group *group)
{
    const char *symbol = pb_group_symbol(group);
    const int number = (int)strtol(symbol + 1, NULL, 10);
    return symbol[0] == 'S' ? number / 2 : symbol[0] == 'C' && number == 0 ? 1 : number;
}

double determinant(const double r[9])
{
    return r[0] * (r[4] * r[8] - r[5] * r[7]) - r[1] * (r[3] * r[8] - r[5] * r[6]) +
           r[2] * (r[3] * r[7] - r[4] * r[6]);
}

bool has_mirrors(const pb_group *group)
{
    return strpbrk(pb_group_symbol(group), "Sdhisv") != NULL;
}

pb_group *new_rotated_group(const char *name, uint64_t *seed)
{
    double rotation[9];
    random_rotation(seed, rotation);
    pb_group *group = new_group(name);
    pb_group *rotated = NULL;
    assert_ok(pb_group_turn(group, rotation, &rotated));
    pb_group_free(group);
    return rotated;
}

double *new_rotations(const pb_group *group)
{
    const size_t length = 9 * (size_t)pb_group_order(group);
    double *rotations = new_marked(length, sizeof *rotations);
    assert_ok(pb_group_rotations(group, rotations, length));
    return rotations;
}

double *new_irrep_matrices(const pb_group *group, int irrep)
{
    const size_t dim = pb_irrep_dim(group, irrep);
    const size_t length = pb_group_order(group) * dim * dim;
    double *matrices = new_marked(length, sizeof *matrices);
    assert_ok(pb_real_irreps(group, irrep, matrices, length));
    return matrices;
}

double complex *new_complex_irrep_matrices(const pb_group *group, int complex_irrep)
{
    const size_t dim = pb_complex_irrep_dim(group, complex_irrep);
    const size_t length = pb_group_order(group) * dim * dim;
    double complex *matrices = new_marked(length, sizeof *matrices);
    assert_ok(pb_complex_irreps(group, complex_irrep, (double *)matrices, 2 * length));
    return matrices;
}

static int find_matrix(size_t count, const double *matrices, const double matrix[9],
                       double tolerance)
{
    for (size_t i = 0; i < count; i++) {
        const double *other = matrices + 9 * i;
        if (fabs(other[0] - matrix[0]) <= tolerance &&
            largest_difference(9, other, matrix) <= tolerance) {
            return (int)i;
        }
    }
    return -1;
}

int find_element(const pb_group *group, const double matrix[9], double tolerance)
{
    double *rotations = new_rotations(group);
    const int element = find_matrix(pb_group_order(group), rotations, matrix, tolerance);
    free(rotations);
    return element;
}

bool has_elements(const pb_group *group, size_t count, const double *matrices, double tolerance)
{
    double *rotations = new_rotations(group);
    bool same = count == (size_t)pb_group_order(group);
    for (size_t g = 0; same && g < count; g++) {
        same = find_matrix(count, matrices, rotations + 9 * g, tolerance) >= 0;
    }
    free(rotations);
    return same;
}

bool have_same_elements(const pb_group *a, const pb_group *b, double tolerance)
{
    double *rotations = new_rotations(b);
    const bool same = has_elements(a, pb_group_order(b), rotations, tolerance);
    free(rotations);
    return same;
}

void shuffle_lines(uint64_t *seed, size_t count, size_t width, double *lines)
{
    for (size_t i = 1; i < count; i++) {
        const size_t other = random_bits(seed) % (i + 1);
        for (size_t k = 0; k < width; k++) {
            const double kept = lines[i * width + k];
            lines[i * width + k] = lines[other * width + k];
            lines[other * width + k] = kept;
        }
    }
}

void round_to_decimals(int decimals, size_t count, double *values)
{
    for (size_t i = 0; i < count; i++) {
        char text[64];
        snprintf(text, sizeof text, "%.*f", decimals, values[i]);
        values[i] = strtod(text, NULL);
    }
}

size_t read_relion_operators(const char *name, double operators[RELION_ENTRIES])
{
    char relative[32];
    snprintf(relative, sizeof relative, "relion/%s.txt", name);
    FILE *file = fopen(data_path(relative), "r");
    assert_non_null(file);
    size_t count = 0;
    while (count < RELION_ENTRIES && fscanf(file, "%lf", operators + count) == 1) {
        count++;
    }
    fclose(file);
    assert_int_equal(count % 9, 0);
    return count / 9;
}
