#include "cli/times.h"

#include "command/message.h"
#include "command/options.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

bool times_are_in_file(const char *text) {
    double value;
    const char *point = strrchr(text, '.');
    bool looks_like_one =
        strcmp(text, "-") == 0 || (point && isalpha((unsigned char)point[1]) && !strchr(text, ','));
    return !saltus_evaluate(text, &value, NULL) && (looks_like_one || access(text, F_OK) == 0);
}

static int time_column(const saltus_table *table) {
    for (int i = 0; i < table->column_count; i++) {
        if (strcasecmp(table->names[i], "t") == 0 || strcasecmp(table->names[i], "time") == 0) {
            return i;
        }
    }
    return 0;
}

static int read_column(const char *path, double **times, size_t *count) {
    saltus_error *error = NULL;
    const saltus_table *table = saltus_table_read(path, &error);
    if (!table) {
        return complain_of_error(error);
    }
    size_t column = (size_t)time_column(table);
    *count = table->row_count;
    *times = calloc(*count + 1, sizeof **times);
    for (size_t i = 0; *times && i < *count; i++) {
        (*times)[i] = table->cells[i * (size_t)table->column_count + column];
    }
    saltus_table_free(table);
    return !*times  ? complain_of_memory()
           : *count ? EXIT_OK
                    : complain(EXIT_USAGE, "%s: there are no times below the header", path);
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
