#include "scenario/read/comments.h"

#include "scenario/read/caps.h"
#include "scenario/read/unicode.h"

#include <string.h>

static char *line_end(char *at) {
    return at + strcspn(at, "\n");
}

static char *next_line(char *at) {
    at = line_end(at);
    return at + (*at == '\n');
}

static bool is_comment_or_empty(const char *start) {
    return *start == '#' || *start == '\n' || !*start;
}

/* What follows "- " or "key: " on a line, or NULL. */
static char *find_value(char *start) {
    if (*start == '-' && start[1] == ' ') {
        return start + 1 + strspn(start + 1, " ");
    }
    for (char *at = start; !is_comment_or_empty(at); at++) {
        if (*at == ':' && at[1] == ' ') {
            return at + 1 + strspn(at + 1, " ");
        }
    }
    return NULL;
}

/* The start of the last line that continues the value on `line`. */
static char *last_line_of_value(char *line, size_t indent) {
    char *last = line;
    for (line = next_line(line); *line; line = next_line(line)) {
        size_t depth = strspn(line, " \t");
        if (!is_comment_or_empty(line + depth)) {
            if (depth <= indent) {
                break;
            }
            last = line;
        }
    }
    return last;
}

/* The limit keeps libyaml quick; see check_gaps. */
static void blank_between(char *at, const char *end) {
    for (long left = MAX_FREE_GAP; at < end && *at != '"' && *at != '\''; at++) {
        long length = *at == '#' && is_blank(at[-1]) ? line_end(at) - at : 0;
        if ((left -= length) < 0) {
            return;
        }
        memset(at, ' ', (size_t)length);
    }
}

static bool is_free_text(const char *start) {
    return strncmp(start, "description:", strlen("description:")) == 0 ||
           strncmp(start, "name:", strlen("name:")) == 0;
}

void blank_inner_comments(char *text) {
    for (char *line = text; *line; line = next_line(line)) {
        size_t indent = strspn(line, " \t");
        char *value = is_comment_or_empty(line + indent) ? NULL : find_value(line + indent);
        bool free_text = is_free_text(line + indent);
        if (!free_text && (!value || is_comment_or_empty(value) || strchr("&!", *value))) {
            continue;
        }
        char *last = last_line_of_value(line, indent);
        if (!free_text && last != line && *value != '[') {
            blank_between(value, line_end(last));
        }
        line = last;
    }
}
