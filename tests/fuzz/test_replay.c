/* The fuzzers' seeds and everything that they once found, without libFuzzer. */
#include "targets.h"

#include <criterion/criterion.h>
#include <glob.h>

static void replay(const char *name) {
    char pattern[4096];
    snprintf(pattern, sizeof pattern, "%s/tests/fuzz/inputs/%s/*", SOURCE_DIR, name);
    glob_t found;
    cr_assert_eq(glob(pattern, 0, NULL, &found), 0, "no inputs in %s", pattern);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        static char bytes[1 << 16];
        FILE *file = fopen(found.gl_pathv[i], "rb");
        cr_assert_not_null(file);
        size_t length = fread(bytes, 1, sizeof bytes, file);
        cr_assert(feof(file), "%s is too long", found.gl_pathv[i]);
        fclose(file);
        fuzz_target(name)(bytes, length);
    }
    globfree(&found);
}

Test(replay, expressions) {
    replay("expression");
}

Test(replay, scenarios) {
    replay("scenario");
}

Test(replay, tables) {
    replay("csv");
}

Test(replay, runs) {
    replay("run");
}
