#include "output/text/families.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An event may be called anything, so only brackets around whole numbers count. */
static const char *skip_indices(const char *at) {
    size_t length = *at == '[' ? strspn(at + 1, "0123456789,-") : 0;
    return length > 0 && at[length + 1] == ']' ? at + length + 2 : at;
}

bool same_family(const char *a, const char *b) {
    for (;; a++, b++) {
        a = skip_indices(a);
        b = skip_indices(b);
        if (*a != *b || !*a) {
            return *a == *b;
        }
    }
}

const char *family_name(char text[FAMILY_NAME_SIZE], const char *name) {
    size_t length = 0;
    while (*(name = skip_indices(name)) && length + 1 < FAMILY_NAME_SIZE) {
        text[length++] = *name++;
    }
    text[length] = '\0';
    return text;
}

double first_index(const char *name) {
    const char *bracket = strchr(name, '[');
    return bracket && skip_indices(bracket) != bracket ? (double)strtol(bracket + 1, NULL, 10)
                                                       : NAN;
}
