/* The laws of the backprojection as an accumulator: no drift, merging, and all or nothing. */
#include "support/support.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    SIDE = 4,
    VOXELS = SIDE * SIDE * SIDE,
    HEADER = 4,
    STATE = HEADER + VOXELS,
    N_FREQUENCIES = 2
};

static const double POSE[8] = {0.6, 0, 0.8, 0.3, 0, 1, 0, -1};
static const double FREQUENCIES[2 * N_FREQUENCIES] = {0.1, 0.05, 0.2, -0.3};
static const float IMAGE[2 * N_FREQUENCIES] = {1.1F, -0.3F, 0.7F, 0.9F};

/* One image, many times over. */
typedef struct copies {
    double *poses;
    float *images;
} copies;

static copies new_copies(size_t count)
{
    const copies made = {new_doubles(8 * count), (void *)new_doubles(N_FREQUENCIES * count)};
    for (size_t i = 0; i < count; i++) {
        memcpy(made.poses + 8 * i, POSE, sizeof POSE);
        memcpy(made.images + COUNT_OF(IMAGE) * i, IMAGE, sizeof IMAGE);
    }
    return made;
}

static void free_copies(copies all)
{
    free(all.poses);
    free(all.images);
}

static pb_status add(pb_backprojection *sums, copies all, size_t count)
{
    return pb_backprojection_add(sums, count, all.poses, N_FREQUENCIES, FREQUENCIES, NULL,
                                 all.images);
}

static pb_backprojection *new_sums(size_t count)
{
    pb_backprojection *sums = NULL;
    assert_ok(pb_backprojection_new(SIDE, 1, NULL, &sums));
    const copies all = new_copies(count);
    assert_ok(add(sums, all, count));
    free_copies(all);
    return sums;
}

/* The sums are those of one image, times the count. */
static void assert_count(const pb_backprojection *sums, double count, double tolerance)
{
    pb_backprojection *one = new_sums(1);
    float maps[2][VOXELS];
    assert_ok(pb_backprojection_maps(one, NULL, maps[0], VOXELS));
    assert_ok(pb_backprojection_maps(sums, NULL, maps[1], VOXELS));
    for (int i = 0; i < VOXELS; i++) {
        assert_near(maps[1][i] / count, maps[0][i], tolerance);
    }
    pb_backprojection_free(one);
}

/* Equal terms are the worst case, since each is rounded alike. */
static void a_million_images_do_not_drift(void **state)
{
    (void)state;
    const copies all = new_copies(500000);
    pb_backprojection *sums = new_sums(0);
    for (int call = 0; call < 500; call++) {
        assert_ok(add(sums, all, 1000));
    }
    assert_count(sums, 5e5, 1e-3);
    assert_ok(add(sums, all, 500000));
    assert_count(sums, 1e6, 1e-3);
    pb_backprojection_free(sums);
    free_copies(all);
}

static void merging_and_importing_add_the_sums(void **state)
{
    (void)state;
    pb_backprojection *sums = new_sums(2);
    pb_backprojection *other = new_sums(3);
    assert_ok(pb_backprojection_merge(sums, other, NULL));
    assert_count(sums, 5, 2e-6);
    assert_ok(pb_backprojection_merge(sums, sums, NULL));
    assert_count(sums, 10, 2e-6);
    double exported[STATE];
    assert_int_equal(pb_backprojection_export_size(sums), STATE);
    assert_ok(pb_backprojection_export(sums, NULL, exported, STATE));
    assert_ok(pb_backprojection_import(other, exported, STATE));
    assert_count(other, 13, 2e-6);
    pb_backprojection_free(sums);
    pb_backprojection_free(other);
}

static void the_stored_format_is_a_header_and_the_maps(void **state)
{
    (void)state;
    double stored[STATE] = {1346519632, 1, SIDE, 1, [HEADER + 5] = 2.5};
    pb_backprojection *sums = new_sums(0);
    assert_ok(pb_backprojection_import(sums, stored, STATE));
    float map[VOXELS];
    assert_ok(pb_backprojection_maps(sums, NULL, map, VOXELS));
    for (int i = 0; i < VOXELS; i++) {
        assert_near(map[i], i == 5 ? 2.5 : 0, 0);
    }
    double exported[STATE];
    assert_ok(pb_backprojection_export(sums, NULL, exported, STATE));
    assert_all_near(exported, stored, STATE, 0);

    assert_refused(pb_backprojection_import(sums, stored, STATE - 1), PB_ERROR_FORMAT, "length");
    stored[HEADER] = 1e300;
    assert_refused(pb_backprojection_import(sums, stored, STATE), PB_ERROR_FORMAT, "too large");
    stored[3] = 2;
    assert_refused(pb_backprojection_import(sums, stored, STATE), PB_ERROR_MISMATCH, "2 maps");
    stored[1] = 2;
    assert_refused(pb_backprojection_import(sums, stored, STATE), PB_ERROR_FORMAT, "version 2");
    stored[0] *= 2;
    assert_refused(pb_backprojection_import(sums, stored, STATE), PB_ERROR_FORMAT, "summed");
    pb_backprojection *larger = NULL;
    assert_ok(pb_backprojection_new(SIDE + 1, 1, NULL, &larger));
    assert_refused(pb_backprojection_merge(sums, larger, NULL), PB_ERROR_MISMATCH, "side 5");
    pb_backprojection_free(larger);
    pb_backprojection_free(sums);
}

static void *raise_soon(void *flag)
{
    nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    __atomic_store_n((int *)flag, 1, __ATOMIC_RELAXED);
    return NULL;
}

/* Calls follow each other until the flag stops one, nearly always halfway. */
static void a_cancelled_call_adds_nothing(void **state)
{
    (void)state;
    const copies all = new_copies(100000);
    pb_backprojection *sums = new_sums(7);
    float before[VOXELS];
    float after[VOXELS];
    int flag = 0;
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, raise_soon, &flag), 0);
    pb_status status = PB_OK;
    for (int call = 0; status == PB_OK && call < 1000; call++) {
        assert_ok(pb_backprojection_maps(sums, NULL, before, VOXELS));
        pb_set_cancel_flag(&flag);
        status = add(sums, all, 100000);
        pb_set_cancel_flag(NULL);
    }
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_int_equal(status, PB_ERROR_CANCELLED);
    pb_set_cancel_flag(&flag);
    status = add(sums, all, 1);
    pb_set_cancel_flag(NULL);
    assert_int_equal(status, PB_ERROR_CANCELLED);
    assert_ok(pb_backprojection_maps(sums, NULL, after, VOXELS));
    assert_memory_equal(before, after, sizeof before);
    pb_backprojection_free(sums);
    free_copies(all);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_million_images_do_not_drift),
        cmocka_unit_test(merging_and_importing_add_the_sums),
        cmocka_unit_test(the_stored_format_is_a_header_and_the_maps),
        cmocka_unit_test(a_cancelled_call_adds_nothing),
    };
    return RUN_TESTS(tests);
}
