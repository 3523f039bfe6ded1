#include "registry/options.h"

#include "saltus/saltus.h"

#include <langinfo.h>
#include <math.h>
#include <string.h>

static int option_count(const saltus_plugin_info *info) {
    int count = 0;
    while (info->options && info->options[count].name) {
        count++;
    }
    return count;
}

/* With a decimal point in any locale. */
static const char *number_text(Arena *arena, double value) {
    char *text = arena_format(arena, "%.15g", value);
    const char *radix = nl_langinfo(RADIXCHAR);
    char *found = strstr(text, radix);
    if (!found) {
        return text;
    }
    *found = '\0';
    return arena_format(arena, "%s.%s", text, found + strlen(radix));
}

static const char *value_text(Arena *arena, const saltus_option *option, double value) {
    if (option->kind == SALTUS_OPTION_SWITCH) {
        return value != 0 ? "on" : "off";
    }
    return number_text(arena, value);
}

static const char *expectation(Arena *arena, const saltus_option *option) {
    if (option->kind == SALTUS_OPTION_SWITCH) {
        return "on or off";
    }
    const char *kind = option->kind == SALTUS_OPTION_INTEGER ? "a whole number" : "a number";
    const char *least = number_text(arena, option->least);
    const char *most = number_text(arena, option->most);
    if (isinf(option->most)) {
        return isinf(option->least) ? kind : arena_format(arena, "%s of at least %s", kind, least);
    }
    return isinf(option->least) ? arena_format(arena, "%s of at most %s", kind, most)
                                : arena_format(arena, "%s from %s to %s", kind, least, most);
}

static bool read_switch(const char *text, double *value) {
    static const char *const words[] = {"off", "on", "false", "true", "0", "1"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (strcmp(text, words[i]) == 0) {
            *value = (double)(i % 2);
            return true;
        }
    }
    return false;
}

static bool read_value(Arena *arena, const saltus_option *option, const char *text, double *value) {
    if (option->kind == SALTUS_OPTION_SWITCH) {
        return read_switch(text, value);
    }
    saltus_error *error = NULL;
    if (!saltus_evaluate(text, value, &error)) {
        bool exhausted = saltus_error_code(error) == SALTUS_ERROR_MEMORY;
        saltus_error_free(error);
        if (exhausted) {
            arena_exhausted(arena);
        }
        return false;
    }
    return isfinite(*value) && option->least <= *value && *value <= option->most &&
           (option->kind == SALTUS_OPTION_NUMBER || *value == floor(*value));
}

static const char *unknown_option(Arena *arena, const saltus_plugin_info *info, const char *name) {
    int count = option_count(info);
    if (count == 0) {
        return arena_format(arena, "%s has no options, but '%s' was given", info->name, name);
    }
    const char **names = ARENA_NEW(arena, const char *, count);
    const char *all = "";
    for (int i = 0; i < count; i++) {
        names[i] = info->options[i].name;
        all = arena_format(arena, "%s%s%s", all, i > 0 ? ", " : "", names[i]);
    }
    const char *nearest = saltus_nearest(name, names, (size_t)count);
    return nearest ? arena_format(arena, "%s has no option '%s'; did you mean '%s'?", info->name,
                                  name, nearest)
                   : arena_format(arena, "%s has no option '%s'; it has %s", info->name, name, all);
}

/* `item` is NAME=VALUE, and is cut in two. Values not given so far are NaN. */
static const char *parse_item(Arena *arena, const saltus_plugin_info *info, char *item,
                              double *values) {
    char *text = strchr(item, '=');
    if (text) {
        *text++ = '\0';
    }
    for (int i = 0, count = option_count(info); i < count; i++) {
        const saltus_option *option = &info->options[i];
        if (strcmp(option->name, item) != 0) {
            continue;
        }
        if (!text || !*text) {
            return arena_format(arena, "the option '%s' of %s needs a value, as in %s=%s", item,
                                info->name, item, value_text(arena, option, option->preset));
        }
        if (!isnan(values[i])) {
            return arena_format(arena, "the option '%s' of %s is given twice", item, info->name);
        }
        if (!read_value(arena, option, text, &values[i])) {
            return arena_format(arena, "the option '%s' of %s must be %s, not '%s'", item,
                                info->name, expectation(arena, option), text);
        }
        return NULL;
    }
    return unknown_option(arena, info, item);
}

const char *options_parse(Arena *arena, const saltus_plugin_info *info, const char *text,
                          const double **values) {
    int count = option_count(info);
    double *parsed = ARENA_NEW(arena, double, count + 1);
    for (int i = 0; i < count; i++) {
        parsed[i] = NAN;
    }
    while (*text == ':') {
        size_t length = strcspn(++text, ":");
        const char *fault = parse_item(arena, info, arena_string(arena, text, length), parsed);
        if (fault) {
            return fault;
        }
        text += length;
    }
    for (int i = 0; i < count; i++) {
        parsed[i] = isnan(parsed[i]) ? info->options[i].preset : parsed[i];
    }
    *values = parsed;
    return NULL;
}

const char *options_describe(Arena *arena, const saltus_plugin_info *info) {
    const char *text = "";
    for (const saltus_option *option = info->options; option && option->name; option++) {
        text = arena_format(arena, "%s%s=%s\t%s\n", text, option->name,
                            value_text(arena, option, option->preset),
                            option->help ? option->help : "");
    }
    return text;
}
