#include "sweep/stamp.h"

#include "command/message.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

enum { LINE_SIZE = 64, LINE_COUNT = 1 + PRINT_COUNT };

static const struct {
    const char *key, *change;
} parts[PRINT_COUNT] = {
    [PRINT_VERSION] = {"version", "another version of Saltus wrote it"},
    [PRINT_SCENARIO] = {"scenario",
                        "the scenario, a file it reads, --set or a run flag has changed"},
    [PRINT_METHODS] = {"methods", "--solver, --locator, --native or a limit has changed"},
    [PRINT_PLAN] = {"plan", "--vary, the cases, --random or --seed has changed"},
};

static void make_line(char line[LINE_SIZE], const Sweep *sweep, int index) {
    if (index == 0) {
        snprintf(line, LINE_SIZE, "saltus sweep 1\n");
    } else {
        snprintf(line, LINE_SIZE, "%s %016" PRIx64 "\n", parts[index - 1].key,
                 sweep->fingerprint[index - 1]);
    }
}

void stamp_write(FILE *file, const Sweep *sweep) {
    for (int i = 0; i < LINE_COUNT; i++) {
        char line[LINE_SIZE];
        make_line(line, sweep, i);
        fputs(line, file);
    }
    fprintf(file, "runs %" PRIu64 "\n", sweep->plan.run_count);
}

static const char *find_change(FILE *file, const Sweep *sweep) {
    for (int i = 0; i < LINE_COUNT; i++) {
        char wanted[LINE_SIZE], found[LINE_SIZE];
        make_line(wanted, sweep, i);
        bool whole = fgets(found, sizeof found, file) && strchr(found, '\n');
        if (!whole || strcmp(found, wanted) != 0) {
            return whole && i > 0 ? parts[i - 1].change
                                  : "its .resume file is damaged or of a newer format";
        }
    }
    return NULL;
}

int stamp_check(const char *path, const char *results, const Sweep *sweep) {
    FILE *file = fopen(path, "re");
    if (!file && errno != ENOENT) {
        return complain(EXIT_FILE, "cannot read '%s': %s", path, strerror(errno));
    }
    const char *change = file ? find_change(file, sweep) : "its .resume file is missing";
    if (file) {
        fclose(file);
    }
    return change
               ? complain(EXIT_USAGE, "cannot resume '%s': %s; leave out --resume to start again",
                          results, change)
               : EXIT_OK;
}
