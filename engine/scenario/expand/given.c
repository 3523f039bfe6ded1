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
        int place = name_find_stripped(&scope->given_index, symbol->name, at);
        Given *given = place < 0 ? NULL : &scope->given.items[place];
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
