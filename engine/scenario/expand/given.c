/* Values from overrides and from a part's `with`. One that is given for an array, or for a name in
 * an array of parts, is for all the elements. */
#include "scenario/expand/expand.h"

#include <string.h>

void give(Scope *scope, ItemEntry entry, int depth) {
    Arena *scratch = scope->given_index.arena = scope->reader->scratch;
    int known = name_get(&scope->given_index, entry.key->text);
    Given given = {entry.key, entry.value, depth, false};
    if (known < 0) {
        name_put(&scope->given_index, entry.key->text, scope->given.count);
        LIST_PUSH(scratch, scope->given, given);
    } else if (depth <= scope->given.items[known].depth) {
        scope->given.items[known] = given;
    }
}

/* The name without its subscripts from `from` on. */
static Given *find_stripped(Scope *scope, const char *name, const char *from) {
    char text[PATH_BYTES];
    size_t length = 0;
    for (const char *at = name; *at && length < sizeof text; at++) {
        if (at >= from && *at == '[') {
            at = strchr(at, ']');
        } else {
            text[length++] = *at;
        }
    }
    int place = name_find(&scope->given_index, text, length);
    return place < 0 ? NULL : &scope->given.items[place];
}

static const Item *element_of(Scope *scope, const Symbol *symbol, const char *from,
                              const Item *value) {
    for (const char *at = from; (at = strchr(at, '[')); at++) {
        const Symbol *array = scope_lookup(scope, symbol->name, (size_t)(at - symbol->name));
        if (!array || !array->shape) {
            break;
        }
        int places[MAX_RANK], lengths[MAX_RANK];
        int rank = read_indices(at, places);
        for (int i = 0; i < rank; i++) {
            places[i] -= array->shape->low[i];
            lengths[i] = array->shape->high[i] - array->shape->low[i] + 1;
        }
        value = pick_element(scope, value, rank, places, lengths, symbol->meaning != MEANS_INPUT);
    }
    return value;
}

const Item *given_value(Scope *scope, const Symbol *symbol, int *depth) {
    Given *best = NULL;
    const char *stripped = NULL;
    for (const char *at = symbol->name; scope->given.count > 0; at++) {
        at += strcspn(at, "[");
        Given *given = find_stripped(scope, symbol->name, at);
        if (given && (!best || given->depth <= best->depth)) {
            best = given;
            stripped = at;
        }
        if (given) {
            given->used = true;
        }
        if (!*at) {
            break;
        }
    }
    if (best && depth) {
        *depth = best->depth;
    }
    return best ? element_of(scope, symbol, stripped, best->value) : NULL;
}
