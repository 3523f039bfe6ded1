#include "analysis/sweep/backup.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* Where the line that holds the byte at `at` starts. */
static off_t line_start(FILE *file, off_t at) {
    while (at > 0 && fseeko(file, at - 1, SEEK_SET) == 0 && getc(file) != '\n') {
        at--;
    }
    return at;
}

/* A file that cannot be made out is kept. */
bool backup_is_needed(const SweepResults *results, const char *path) {
    uint64_t runs = stamp_run_count(results->stamp);
    FILE *file = runs > 0 ? fopen(path, "re") : NULL;
    if (!file) {
        return runs > 0;
    }
    bool whole = fseeko(file, -1, SEEK_END) == 0 && getc(file) == '\n';
    off_t start = line_start(file, ftello(file) - 1);
    char wanted[32], found[32];
    int length = snprintf(wanted, sizeof wanted, "%" PRIu64 ",", runs - 1);
    bool finished = whole && fseeko(file, start, SEEK_SET) == 0 && fgets(found, length + 1, file) &&
                    strcmp(found, wanted) == 0;
    fclose(file);
    return start > 0 && !finished;
}

int backup_make(SweepResults *results, const char *path) {
    char stamp[sizeof results->backup + 16];
    struct stat file;
    int number = 1;
    do {
        snprintf(results->backup, sizeof results->backup, number == 1 ? "%s.bak" : "%s.bak%d",
                 results->target, number);
        snprintf(stamp, sizeof stamp, "%s.resume", results->backup);
        number++;
    } while (lstat(results->backup, &file) == 0 || lstat(stamp, &file) == 0);
    return rename(path, results->backup) == 0 && rename(results->stamp, stamp) == 0 ? 0 : errno;
}
