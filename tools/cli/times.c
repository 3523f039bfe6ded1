#include "cli/times.h"

#include "command/message.h"
#include "command/options.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool times_are_in_file(const char *text) {
    double value;
    const char *point = strrchr(text, '.');
    bool looks_like_one =
        strcmp(text, "-") == 0 || (point && isalpha((unsigned char)point[1]) && !strchr(text, ','));
    return !saltus_evaluate(text, &value, NULL) && (looks_like_one || access(text, F_OK) == 0);
}

static int read_column(const char *path, double **times, size_t *count) {
    saltus_error *error = NULL;
    const saltus_table *table = saltus_table_read_times(path, &error);
    if (!table) {
        return complain_of_error(error);
    }
    *count = table->row_count;
    *times = calloc(*count + 1, sizeof **times);
    for (size_t i = 0; *times && i < *count; i++) {
        (*times)[i] = table->cells[i];
    }
    saltus_table_free(table);
    return *times ? EXIT_OK : complain_of_memory();
}

int times_apply(const char *text, saltus_run *run) {
    double *times = NULL;
    size_t count = 0;
    saltus_error *error = NULL;
    int code = times_are_in_file(text) ? read_column(text, &times, &count)
                                       : parse_numbers("--times", text, &times, &count);
    if (!code && !saltus_run_sample_at(run, times, count, &error)) {
        code = complain_of_flag("--times", error);
    }
    free(times);
    return code;
}
