#include "analysis/sweep/stamp.h"

#include "base/error.h"
#include "base/place.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LINE_SIZE = 64, LINE_COUNT = 1 + PRINT_COUNT };

static const char DAMAGED[] = "its .resume file is damaged or of a newer format";

static const struct {
    const char *key, *change;
} parts[PRINT_COUNT] = {
    [PRINT_VERSION] = {"version", DAMAGED},
    [PRINT_SCENARIO] = {"scenario",
                        "the scenario, a file it reads, --set or a run flag has changed"},
    [PRINT_METHODS] = {"methods", "--solver, --locator, --native or a limit has changed"},
    [PRINT_PLAN] = {"plan", "--vary, the cases, --random, --seed or --show has changed"},
};

/* Returns its length. */
static int make_line(char *line, const SweepStamp *stamp, int index) {
    return index == 0 ? snprintf(line, LINE_SIZE, "saltus sweep 1\n")
                      : snprintf(line, LINE_SIZE, "%s %016" PRIx64 "\n", parts[index - 1].key,
                                 stamp->parts[index - 1]);
}

int stamp_write(const char *path, const SweepStamp *stamp) {
    char text[(LINE_COUNT + 1) * LINE_SIZE];
    char *end = text;
    for (int i = 0; i < LINE_COUNT; i++) {
        end += make_line(end, stamp, i);
    }
    snprintf(end, LINE_SIZE, "runs %" PRIu64 "\n", stamp->run_count);
    int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        return errno;
    }
    int fault = place_write(descriptor, text, strlen(text));
    return close(descriptor) != 0 && !fault ? errno : fault;
}

uint64_t stamp_run_count(const char *path) {
    static const char KEY[] = "runs ";
    FILE *file = fopen(path, "re");
    uint64_t count = 0;
    for (char line[LINE_SIZE]; file && count == 0 && fgets(line, sizeof line, file);) {
        count = strncmp(line, KEY, strlen(KEY)) == 0 ? strtoull(line + strlen(KEY), NULL, 10) : 0;
    }
    if (file) {
        fclose(file);
    }
    return count;
}

static const char *find_change(FILE *file, const SweepStamp *stamp, bool *other_release) {
    for (int i = 0; i < LINE_COUNT; i++) {
        char wanted[LINE_SIZE], found[LINE_SIZE];
        make_line(wanted, stamp, i);
        if (!fgets(found, sizeof found, file) || !strchr(found, '\n')) {
            return DAMAGED;
        }
        if (strcmp(found, wanted) == 0) {
            continue;
        }
        if (i != 1 + PRINT_VERSION || strncmp(found, wanted, strcspn(wanted, " ") + 1) != 0) {
            return i > 0 ? parts[i - 1].change : DAMAGED;
        }
        *other_release = true;
    }
    return NULL;
}

bool stamp_check(const char *path, const char *results, const SweepStamp *stamp,
                 bool *other_release, saltus_error **error) {
    FILE *file = fopen(path, "re");
    if (!file && errno != ENOENT) {
        return error_set(error, SALTUS_ERROR_FILE, "cannot read '%s': %s", path, strerror(errno));
    }
    const char *change =
        file ? find_change(file, stamp, other_release) : "its .resume file is missing";
    if (file) {
        fclose(file);
    }
    return !change ||
           error_set(error, SALTUS_ERROR_INPUT,
                     "cannot resume '%s': %s; leave out --resume to start again", results, change);
}
