/* The version, and the message of the last failure. */
#include "support/support.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

static void version_matches_the_header(void **state)
{
    (void)state;
    char expected[32];
    snprintf(expected, sizeof expected, "%d.%d.%d", PB_VERSION_MAJOR, PB_VERSION_MINOR,
             PB_VERSION_PATCH);
    assert_string_equal(pb_version(), expected);
}

typedef struct messages {
    char before[256];
    char after[256];
} messages;

static void *fail_once(void *argument)
{
    messages *seen = argument;
    pb_group *group = NULL;
    snprintf(seen->before, sizeof seen->before, "%s", pb_last_error());
    pb_group_new("theirs", &group);
    snprintf(seen->after, sizeof seen->after, "%s", pb_last_error());
    return NULL;
}

static void each_thread_has_its_own_message(void **state)
{
    (void)state;
    pb_group *group = NULL;
    assert_refused(pb_group_new("mine", &group), PB_ERROR_GROUP_NAME, "mine");
    messages seen;
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, fail_once, &seen), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_string_equal(seen.before, "");
    assert_non_null(strstr(seen.after, "theirs"));
    assert_non_null(strstr(pb_last_error(), "mine"));
}

static void success_keeps_the_message(void **state)
{
    (void)state;
    pb_group *group = NULL;
    assert_refused(pb_group_new("mine", &group), PB_ERROR_GROUP_NAME, "mine");
    pb_basis_free(new_basis("I", 0, 6, PB_ALL_IRREPS));
    assert_non_null(strstr(pb_last_error(), "mine"));
}

static void a_huge_name_leaves_a_whole_sentence(void **state)
{
    (void)state;
    static char name[100000];
    memset(name, 'x', sizeof name - 1);
    pb_group *group = NULL;
    assert_refused(pb_group_new(name, &group), PB_ERROR_GROUP_NAME, "xxx");
    const char *message = pb_last_error();
    assert_int_equal(message[strlen(message) - 1], '.');
}

static void freeing_null_keeps_the_message(void **state)
{
    (void)state;
    assert_refused(pb_options_new(NULL), PB_ERROR_ARGUMENT, "options");
    pb_options_free(NULL);
    pb_group_free(NULL);
    pb_basis_free(NULL);
    assert_non_null(strstr(pb_last_error(), "options"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_matches_the_header),
        cmocka_unit_test(each_thread_has_its_own_message),
        cmocka_unit_test(success_keeps_the_message),
        cmocka_unit_test(a_huge_name_leaves_a_whole_sentence),
        cmocka_unit_test(freeing_null_keeps_the_message),
    };
    return RUN_TESTS(tests);
}
