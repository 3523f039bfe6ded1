#include "targets.h"

#include "scenario/read/unicode.h"

#include <string.h>

FuzzTarget fuzz_target(const char *name) {
    static const struct {
        const char *name;
        FuzzTarget target;
    } targets[] = {{"expression", fuzz_expression},
                   {"scenario", fuzz_scenario},
                   {"csv", fuzz_csv},
                   {"run", fuzz_run}};
    for (size_t i = 0; i < sizeof targets / sizeof *targets; i++) {
        if (strcmp(name, targets[i].name) == 0) {
            return targets[i].target;
        }
    }
    return NULL;
}

void require_refusal(saltus_error *error) {
    REQUIRE(error && saltus_error_code(error) != SALTUS_ERROR_MEMORY);
    const char *message = saltus_error_message(error);
    REQUIRE(message[0]);
    while (*message) {
        uint32_t code;
        int length = utf8_decode(message, 4, &code);
        REQUIRE(length > 0 && (code == '\n' || !is_control(code)));
        message += length;
    }
    saltus_error_free(error);
}
