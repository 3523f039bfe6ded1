#include "sim/saved/codec.h"

#include <string.h>

static const Tree NOTHING = {0};

static Group *present(Codec *codec) {
    return &codec->groups[codec->depth - 1];
}

static void push(Codec *codec, const char *key, bool list, const Tree *tree) {
    tree = tree ? tree : &NOTHING;
    bool *taken = tree->count ? ARENA_NEW(codec->arena, bool, tree->count) : NULL;
    codec->groups[codec->depth++] = (Group){key, list, false, tree, taken, 0};
}

Codec *codec_open(Arena *arena, Run *run, const Tree *root, FILE *file) {
    Codec *codec = ARENA_NEW(arena, Codec, 1);
    *codec = (Codec){run, arena, root != NULL, .json.file = file};
    codec->variables = names_of_variables(arena, run->scenario);
    codec->modes = names_of_modes(arena, run->scenario);
    codec->events = names_of_events(arena, run->scenario);
    push(codec, NULL, false, root);
    return codec;
}

bool codec_require(Codec *codec, bool holds, const char *key, const char *complaint) {
    if (holds || codec->fault || !codec->reads) {
        return !codec->fault;
    }
    const char *path = "";
    for (int i = 1; i <= codec->depth; i++) {
        const char *step = i < codec->depth ? codec->groups[i].key : key;
        if (step) {
            path = arena_format(codec->arena, "%s%s%s", path, *path ? "/" : "",
                                excerpt(codec->arena, step, strlen(step)));
        }
    }
    codec->fault =
        arena_format(codec->arena, "the saved state is damaged: '%s' %s", path, complaint);
    return false;
}

/* NULL if it is absent or faulty. */
static const Tree *take(Codec *codec, const char *key, TreeKind kind) {
    static const char *const COMPLAINTS[] = {"is not an object", "is not a list", "is not a string",
                                             "is not a number", "is not true or false"};
    Group *group = present(codec);
    const Tree *member = key                                ? tree_member(group->tree, key)
                         : group->next < group->tree->count ? &group->tree->members[group->next++]
                                                            : NULL;
    if (!member) {
        return NULL;
    }
    group->taken[member - group->tree->members] = true;
    bool fits = member->kind == kind || (kind == TREE_NUMBER && !isfinite(member->number));
    return codec_require(codec, fits, key, COMPLAINTS[kind]) ? member : NULL;
}

/* Begins the groups that have had nothing to write so far. */
static JsonWriter *writer(Codec *codec) {
    for (int i = 0; i < codec->depth; i++) {
        Group *group = &codec->groups[i];
        if (!group->written) {
            (group->list ? json_begin_array : json_begin_object)(&codec->json, group->key);
            group->written = true;
        }
    }
    return &codec->json;
}

bool codec_enter(Codec *codec, const char *key) {
    const Tree *tree = codec->reads ? take(codec, key, TREE_OBJECT) : NULL;
    push(codec, key, false, tree);
    return tree || !codec->reads;
}

int codec_enter_list(Codec *codec, const char *key, int count) {
    push(codec, key, true, codec->reads ? take(codec, key, TREE_LIST) : NULL);
    return codec->reads ? present(codec)->tree->count : count;
}

void codec_pass_over_rest(Codec *codec) {
    present(codec)->tree = &NOTHING;
}

void codec_leave(Codec *codec) {
    const Group *group = present(codec);
    for (int i = 0; i < group->tree->count; i++) {
        codec_require(codec, group->taken[i], group->tree->members[i].key,
                      group->list ? "has too many items" : "does not belong there");
    }
    if (group->written) {
        (group->list ? json_end_array : json_end_object)(&codec->json);
    }
    codec->depth--;
}

void codec_text(Codec *codec, const char *key, const char **text) {
    if (!codec->reads) {
        json_string(writer(codec), key, *text);
        return;
    }
    const Tree *member = take(codec, key, TREE_TEXT);
    codec_require(codec, member, key, "is missing");
    *text = member ? member->text : "";
}

void codec_value(Codec *codec, const char *key, double *value) {
    if (codec->reads) {
        const Tree *member = take(codec, key, TREE_NUMBER);
        codec_require(codec, member, key, "is missing");
        *value = member ? member->number : 0;
    } else if (isfinite(*value)) {
        json_number(writer(codec), key, *value);
    } else {
        json_string(writer(codec), key, isnan(*value) ? "nan" : *value > 0 ? "inf" : "-inf");
    }
}

void codec_number(Codec *codec, const char *key, double *value, double usual) {
    if (codec->reads) {
        const Tree *member = take(codec, key, TREE_NUMBER);
        *value = member ? member->number : usual;
    } else if (!same_side(*value, usual)) {
        codec_value(codec, key, value);
    }
}

void codec_within(Codec *codec, const char *key, double *value, double usual, double low,
                  double high) {
    codec_number(codec, key, value, usual);
    if (!codec_require(codec, *value >= low && *value <= high, key, "is out of range")) {
        *value = usual;
    }
}

void codec_time(Codec *codec, const char *key, double *time, double usual) {
    double shown = run_user_time(codec->run, *time);
    codec_number(codec, key, &shown, run_user_time(codec->run, usual));
    if (codec->reads) {
        *time = run_user_time(codec->run, shown);
    }
}

void codec_size(Codec *codec, const char *key, double *size) {
    codec_within(codec, key, size, 0, 0, DBL_MAX);
}

void codec_integer(Codec *codec, const char *key, int *value, int low, int high) {
    double number = *value;
    codec_within(codec, key, &number, 0, low, high);
    codec_require(codec, number == floor(number), key, "is not a whole number");
    *value = (int)number;
}

void codec_side(Codec *codec, const char *key, double *side) {
    codec_number(codec, key, side, 0);
    codec_require(codec, same_side(*side, sign_of(*side)), key, "is not -1, 0 or 1");
}

void codec_flag(Codec *codec, const char *key, bool *flag) {
    if (codec->reads) {
        const Tree *member = take(codec, key, TREE_FLAG);
        *flag = member && member->number != 0;
    } else if (*flag) {
        json_bool(writer(codec), key, true);
    }
}

void codec_name(Codec *codec, const char *key, const Names *names, int *index) {
    if (codec->reads) {
        const Tree *member = take(codec, key, TREE_TEXT);
        *index = member ? name_get(&names->index, member->text) : -1;
        codec_require(codec, !member || *index >= 0, key, "names nothing in this scenario");
    } else if (*index >= 0) {
        json_string(writer(codec), key, names->texts.items[*index]);
    }
}
