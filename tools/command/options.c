#include "command/options.h"

#include "command/message.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_OPTIONS = 64 };

static bool spells(const char *name, const char *word, size_t length) {
    return name && strlen(name) == length && strncmp(name, word, length) == 0;
}

static const Option *find_option(const Command *chosen, const char *word, size_t length) {
    for (int i = 0; i < OPTION_TABLES; i++) {
        for (const Option *at = chosen->options[i]; at && at->name; at++) {
            if (spells(at->name, word, length) || spells(at->alias, word, length)) {
                return at;
            }
        }
    }
    return NULL;
}

static int refuse_unknown(const Command *chosen, const char *word) {
    const char *names[MOST_OPTIONS] = {"help"};
    size_t count = 1;
    for (int i = 0; i < OPTION_TABLES; i++) {
        for (const Option *at = chosen->options[i]; at && at->name && count < MOST_OPTIONS; at++) {
            names[count++] = at->name + 2;
        }
    }
    char flag[64];
    snprintf(flag, sizeof flag, "%.*s", (int)strcspn(word, "="), word);
    const char *nearest = saltus_nearest(flag + strspn(flag, "-"), names, count);
    if (nearest) {
        return complain(EXIT_USAGE, "%s has no flag '%s'; did you mean '--%s'?", chosen->name, flag,
                        nearest);
    }
    return complain(EXIT_USAGE, "%s has no flag '%s'; 'saltus %s --help' lists its flags",
                    chosen->name, flag, chosen->name);
}

/* Finds the flag that `word` names, and any value that is joined to it: --until=5, -j4. */
static Argument split_flag(const Command *chosen, const char *word) {
    size_t length = strcspn(word, "=");
    const Option *found = find_option(chosen, word, length);
    if (found) {
        return (Argument){found, word[length] ? word + length + 1 : NULL};
    }
    /* Only a number or a file's name: -output must not be taken for -o utput. */
    bool joined = word[1] != '-' && !word[length] && strpbrk(word + 2, "0123456789./");
    return (Argument){joined ? find_option(chosen, word, 2) : NULL, word + 2};
}

/* Negative numbers and expressions are values; another flag means that the value is missing. */
static bool is_value(const Command *chosen, const char *word) {
    return word && strncmp(word, "--", 2) != 0 && !find_option(chosen, word, strlen(word));
}

/* `*used_next` tells whether the next word was taken as the value. */
static int take_flag(CommandLine *given, const Command *chosen, const char *word, const char *next,
                     bool *used_next) {
    Argument flag = split_flag(chosen, word);
    if (!flag.option) {
        return refuse_unknown(chosen, word);
    }
    const Option *rule = flag.option;
    if (!rule->value && flag.value) {
        return complain(EXIT_USAGE, "%s takes no value", rule->name);
    }
    bool needs_value = rule->value && strncmp(rule->value, "[=", 2) != 0;
    *used_next = needs_value && !flag.value && is_value(chosen, next);
    flag.value = *used_next ? next : flag.value ? flag.value : "";
    if (needs_value && !*flag.value) {
        return complain(EXIT_USAGE, "%s needs a value: %s %s", rule->name, rule->name, rule->value);
    }
    given->flags[given->flag_count++] = flag;
    return EXIT_OK;
}

static int take_file(CommandLine *given, const Command *chosen, const char *word) {
    if (!chosen->takes_file) {
        return complain(EXIT_USAGE, "%s takes no file, but got '%s'", chosen->name, word);
    }
    if (given->file) {
        const char *hint = strchr(word, '=')              ? "; each NAME=VALUE needs its own flag"
                           : strcmp(word, "summary") == 0 ? "; write --json=summary"
                                                          : "";
        return complain(EXIT_USAGE, "%s takes one scenario, but got '%s' and '%s'%s", chosen->name,
                        given->file, word, hint);
    }
    given->file = word;
    return EXIT_OK;
}

static bool asks_for_help(int count, char *const *words) {
    for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++) {
        if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0) {
            return true;
        }
    }
    return false;
}

int arguments_parse(CommandLine *given, const Command *chosen, int count, char *const *words) {
    *given = (CommandLine){.flags = calloc((size_t)count + 1, sizeof(Argument)),
                           .wants_help = asks_for_help(count, words)};
    if (!given->flags) {
        return complain_of_memory();
    }
    int code = EXIT_OK;
    bool only_files = false;
    for (int i = 0; i < count && !code && !given->wants_help; i++) {
        const char *word = words[i];
        bool used_next = false;
        if (only_files || word[0] != '-' || word[1] == '\0') {
            code = take_file(given, chosen, word);
        } else if (strcmp(word, "--") == 0) {
            only_files = true;
        } else {
            code = take_flag(given, chosen, word, i + 1 < count ? words[i + 1] : NULL, &used_next);
        }
        i += used_next;
    }
    if (!code && chosen->takes_file && !given->file && !given->wants_help) {
        return complain(EXIT_USAGE, "%s needs a scenario: saltus %s FILE", chosen->name,
                        chosen->name);
    }
    return code;
}

void arguments_free(CommandLine *given) {
    free(given->flags);
    given->flags = NULL;
}

const char *arguments_next(const CommandLine *given, const char *name, int *cursor) {
    while (*cursor < given->flag_count) {
        const Argument *flag = &given->flags[(*cursor)++];
        if (strcmp(flag->option->name, name) == 0) {
            return flag->value;
        }
    }
    return NULL;
}

const char *arguments_value(const CommandLine *given, const char *name) {
    const char *last = NULL;
    int cursor = 0;
    for (const char *value; (value = arguments_next(given, name, &cursor));) {
        last = value;
    }
    return last;
}

int parse_whole(const char *what, const char *text, uint64_t least, uint64_t most,
                uint64_t *value) {
    char *end = NULL;
    errno = 0;
    uint64_t whole = strtoull(text, &end, 10);
    bool valid = *text >= '0' && *text <= '9' && errno == 0;
    if (valid && *end) {
        double real = strtod(text, &end);
        valid = !*end && real == floor(real) && real <= 0x1p53;
        whole = valid ? (uint64_t)real : 0;
    }
    if (!valid || whole < least || whole > most) {
        return complain(EXIT_USAGE,
                        "%s must be a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", what,
                        least, most, text);
    }
    *value = whole;
    return EXIT_OK;
}

int arguments_whole(const CommandLine *given, const char *name, uint64_t least, uint64_t most,
                    uint64_t *value) {
    const char *text = arguments_value(given, name);
    return text ? parse_whole(name, text, least, most, value) : EXIT_OK;
}

int parse_number(const char *flag, const char *text, double *value) {
    if (!*text) {
        return complain(EXIT_USAGE, "%s: a value is missing", flag);
    }
    saltus_error *error = NULL;
    if (!saltus_evaluate(text, value, &error)) {
        return complain_of_flag(flag, error);
    }
    return isfinite(*value) ? EXIT_OK : complain(EXIT_USAGE, "%s: '%s' is not finite", flag, text);
}

int parse_numbers(const char *flag, const char *text, double **values, size_t *count) {
    char *copy = strdup(text);
    *values = calloc(strlen(text) + 1, sizeof **values);
    *count = 0;
    int code = copy && *values ? EXIT_OK : complain_of_memory();
    for (char *rest = copy; rest && *values && !code;) {
        code = parse_number(flag, next_item(&rest, ','), *values + (*count)++);
    }
    free(copy);
    return code;
}

int parse_range(const char *flag, const char *text, const char *form, bool open,
                NamedRange *range) {
    char *rest = strdup(text);
    *range = (NamedRange){NULL, -INFINITY, INFINITY, rest};
    if (!rest) {
        return complain_of_memory();
    }
    range->name = next_item(&rest, '=');
    if (open && !rest && *range->name) {
        return EXIT_OK;
    }
    const char *from = rest ? next_item(&rest, ':') : NULL;
    const char *to = rest ? next_item(&rest, ':') : NULL;
    if (!*range->name || !to || rest) {
        return complain(EXIT_USAGE, "%s needs %s, not '%s'", flag, form, text);
    }
    int code = open && !*from ? EXIT_OK : parse_number(flag, from, &range->from);
    return code || (open && !*to) ? code : parse_number(flag, to, &range->to);
}

char *next_item(char **rest, char separator) {
    char *item = *rest + strspn(*rest, " ");
    char *end = item;
    for (int depth = 0; *end && (*end != separator || depth > 0); end++) {
        depth += (*end == '(' || *end == '[') - (*end == ')' || *end == ']');
    }
    *rest = *end ? end + 1 : NULL;
    while (end > item && end[-1] == ' ') {
        end--;
    }
    *end = '\0';
    return item;
}
