#include "fixture.h"

#include "backend/native/cache.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(cache, .init = set_up, .fini = tear_down, .timeout = 120);

static NativeUnit *unit_for(Arena *owner, const char *flow) {
    return native_unit_create(owner, NULL, 0, written_mode(owner, flow, NULL)->plan);
}

/* As a separate process would see it: the library is closed again. */
static bool loads(void (*action)(NativeUnit *unit), const char *flow) {
    Arena *scratch = arena_child(arena);
    NativeUnit *unit = unit_for(scratch, flow);
    action(unit);
    bool loaded = native_unit_is_loaded(unit);
    arena_destroy(scratch);
    return loaded;
}

static char *in_home(const char *name) {
    return arena_format(arena, "%s/%s", home, name);
}

/* Stores the first match. */
static int count_files(const char *pattern, const char **first) {
    glob_t found;
    int count = glob(in_home(pattern), 0, NULL, &found) == 0 ? (int)found.gl_pathc : 0;
    if (first) {
        *first = arena_format(arena, "%s", count > 0 ? found.gl_pathv[0] : "");
    }
    globfree(&found);
    return count;
}

static void use_script_as_compiler(const char *body) {
    const char *script = arena_format(arena, "#!/bin/sh\n%s\n", body);
    cr_assert(cache_append(in_home("compiler"), script, strlen(script)));
    cr_assert_eq(chmod(in_home("compiler"), S_IRWXU), 0);
    setenv("SALTUS_CC", in_home("compiler"), 1);
}

static bool has_no_children(void) {
    return waitpid(-1, NULL, WNOHANG) == -1 && errno == ECHILD;
}

Test(cache, an_entry_serves_the_same_code_and_compiler_only) {
    cr_assert_not(loads(native_unit_look_up, "p t *"));
    cr_assert_eq(count_files("*", NULL), 0, "a look creates nothing");
    cr_assert(loads(native_unit_finish, "p t *"));
    cr_assert_eq(count_files("saltus/*", NULL), 1);
    cr_assert(has_no_children());
    cr_assert(loads(native_unit_look_up, "p t *"));
    cr_assert_not(loads(native_unit_look_up, "p t +"));
    use_script_as_compiler("exit 1");
    cr_assert_not(loads(native_unit_look_up, "p t *"));
}

Test(cache, a_damaged_entry_is_replaced) {
    cr_assert(loads(native_unit_finish, "t"));
    const char *entry;
    count_files("saltus/*", &entry);
    FILE *file = fopen(entry, "r+b");
    cr_assert(file && fseek(file, 5000, SEEK_SET) == 0 && fputs("damage", file) >= 0);
    cr_assert_eq(fclose(file), 0);
    cr_assert_not(loads(native_unit_look_up, "t"));
    cr_assert(loads(native_unit_finish, "t"));
    for (off_t length = 4000; length >= 0; length -= 4000) {
        cr_assert_eq(truncate(entry, length), 0);
        cr_assert_not(loads(native_unit_look_up, "t"));
    }
}

Test(cache, a_folder_that_others_may_write_to_is_not_used) {
    cr_assert(loads(native_unit_finish, "t"));
    struct stat status;
    cr_assert(stat(in_home("saltus"), &status) == 0 && (status.st_mode & 0777) == 0700);
    cr_assert_eq(chmod(in_home("saltus"), 0777), 0);
    cr_assert_not(loads(native_unit_finish, "t"));
}

Test(cache, failures_leave_the_tape_and_no_files) {
    use_script_as_compiler("echo broken >&2; exit 1");
    cr_assert_not(loads(native_unit_finish, "t"));
    cr_assert_eq(count_files("saltus/*", NULL), 0);
    setenv("SALTUS_CC", "no-such-compiler", 1);
    cr_assert_not(loads(native_unit_finish, "t"));
    unsetenv("SALTUS_CC");
    setenv("XDG_CACHE_HOME", in_home("compiler/below-a-file"), 1);
    cr_assert_not(loads(native_unit_finish, "t"));
}

static void start_and_see_it_run(NativeUnit *unit) {
    native_unit_start(unit);
    while (count_files("saltus/*/started", NULL) == 0) {
        usleep(1000);
    }
}

Test(cache, a_compiler_ends_with_its_model) {
    use_script_as_compiler(": > \"$TMPDIR/started\"; exec sleep 1000");
    cr_assert_not(loads(start_and_see_it_run, "t"));
    cr_assert(has_no_children());
    cr_assert_eq(count_files("saltus/*", NULL), 0);
}

static void *finish(void *unit) {
    native_unit_finish(unit);
    return native_unit_is_loaded(unit) ? unit : NULL;
}

Test(cache, threads_may_share_a_unit_and_units_an_entry) {
    NativeUnit *units[2] = {unit_for(arena, "t"), unit_for(arena, "t")};
    pthread_t threads[4];
    for (int i = 0; i < 4; i++) {
        cr_assert_eq(pthread_create(&threads[i], NULL, finish, units[i % 2]), 0);
    }
    for (int i = 0; i < 4; i++) {
        void *loaded = NULL;
        pthread_join(threads[i], &loaded);
        cr_expect_not_null(loaded);
    }
    cr_assert_eq(count_files("saltus/*", NULL), 1);
}

static void make_old(const char *path, time_t used) {
    const struct timespec times[2] = {{used, 0}, {used, 0}};
    cr_assert_eq(utimensat(AT_FDCWD, path, times, 0), 0);
}

static void plant_entry(int number, off_t size) {
    const char *path = in_home(arena_format(arena, "saltus/%016x.so", number));
    cr_assert(cache_append(path, "", 0) && truncate(path, size) == 0);
    make_old(path, 1000 + number);
}

Test(cache, the_oldest_entries_and_abandoned_build_folders_are_dropped) {
    const char *build_folder = cache_open_build_folder(arena, in_home("saltus"));
    cr_assert(cache_append(arena_format(arena, "%s/mode.c", build_folder), "", 0));
    make_old(build_folder, 1000);
    for (int i = 0; i < CACHE_MOST_ENTRIES + 10; i++) {
        plant_entry(i, 1);
    }
    cr_assert(loads(native_unit_finish, "t"));
    cr_assert_eq(count_files("saltus/*", NULL), CACHE_MOST_ENTRIES);
    cr_assert_eq(count_files("saltus/0000000000000000.so", NULL), 0);

    plant_entry(1000, CACHE_MOST_BYTES);
    cr_assert(loads(native_unit_finish, "1"));
    cr_assert_eq(count_files("saltus/*", NULL), 2);
}
