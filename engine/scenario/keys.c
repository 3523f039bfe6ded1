#include "scenario/keys.h"

#include <string.h>

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define ROW(constant, key, holds, ...) {.name = (key), .type = (holds), .description = __VA_ARGS__},

const Key TOP_SECTION[TOP_KEY_COUNT + 1] = {COMMON_KEYS(ROW) TOP_KEYS(ROW)};
const Key MODE_SECTION[MODE_KEY_COUNT + 1] = {COMMON_KEYS(ROW) MODE_KEYS(ROW)};
const Key ACTION_SECTION[ACTION_KEY_COUNT + 1] = {ACTION_KEYS(ROW)};
const Key EVENT_SECTION[EVENT_KEY_COUNT + 1] = {ACTION_KEYS(ROW) EVENT_KEYS(ROW)};
const Key CONTACT_SECTION[CONTACT_KEY_COUNT + 1] = {CONTACT_KEYS(ROW)};
const Key FRICTION_SECTION[FRICTION_KEY_COUNT + 1] = {FRICTION_KEYS(ROW)};
const Key PART_SECTION[PART_KEY_COUNT + 1] = {PART_KEYS(ROW)};
const Key IMPORT_SECTION[IMPORT_KEY_COUNT + 1] = {IMPORT_KEYS(ROW)};
const Key TABLE_SECTION[TABLE_KEY_COUNT + 1] = {TABLE_KEYS(ROW)};
const Key DATA_SECTION[DATA_KEY_COUNT + 1] = {DATA_KEYS(ROW)};
const Key RUN_SECTION[RUN_KEY_COUNT + 1] = {RUN_KEYS(ROW)};
const Key TABLEAU_SECTION[TABLEAU_KEY_COUNT + 1] = {TABLEAU_KEYS(ROW)};

int key_place(const Key *section, const char *name) {
    for (int i = 0; section[i].name; i++) {
        if (*section[i].name == *name && strcmp(section[i].name, name) == 0) {
            return i;
        }
    }
    return -1;
}
