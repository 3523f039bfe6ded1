#include "scenario/keys.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

enum { SCHEMA_BYTES = 1 << 17 };

static void read_all(FILE *file, char *text) {
    cr_assert_not_null(file);
    cr_assert_lt(fread(text, 1, SCHEMA_BYTES, file), SCHEMA_BYTES);
}

Test(keys, the_committed_schema_is_current) {
    static char committed[SCHEMA_BYTES];
    static char generated[SCHEMA_BYTES];
    FILE *file = fopen(SOURCE_DIR "/schema/saltus.schema.json", "r");
    read_all(file, committed);
    fclose(file);
    file = popen("'" BINARY_DIR "/generate_schema'", "r");
    read_all(file, generated);
    cr_assert_eq(pclose(file), 0);
    cr_expect(strcmp(committed, generated) == 0, "run: cmake --build build --target schema");
}

Test(keys, every_row_is_unique_and_needs_only_keys_of_its_section) {
    const Key *const sections[] = {TOP_SECTION,   MODE_SECTION, ACTION_SECTION,  EVENT_SECTION,
                                   TABLE_SECTION, RUN_SECTION,  TABLEAU_SECTION, NULL};
    for (const Key *const *section = sections; *section; section++) {
        for (const Key *key = *section; key->name; key++) {
            cr_expect_eq(key_place(*section, key->name), key - *section, "%s", key->name);
            cr_expect(!key->needs || key_place(*section, key->needs) >= 0, "%s", key->name);
            cr_expect(key->type || key->words, "%s", key->name);
        }
    }
}
