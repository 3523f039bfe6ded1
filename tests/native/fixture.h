/* Each test has an arena, and an empty cache in a folder of its own. */
#ifndef SALTUS_TESTS_NATIVE_FIXTURE_H
#define SALTUS_TESTS_NATIVE_FIXTURE_H

#include "backend/native/unit.h"
#include "support/postfix.h"

#include <ftw.h>
#include <stdio.h>

static Arena *arena;
static char home[] = BINARY_DIR "/native-XXXXXX";

static void set_up(void) {
    arena = arena_create();
    cr_assert_not_null(mkdtemp(home));
    setenv("XDG_CACHE_HOME", home, 1);
}

static int remove_file(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static void tear_down(void) {
    arena_destroy(arena);
    nftw(home, remove_file, 8, FTW_DEPTH | FTW_PHYS);
}

#endif
