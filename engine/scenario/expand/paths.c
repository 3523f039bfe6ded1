/* From a path such as office[i + 1].T to the plain name of one element, and to its symbol. */
#include "scenario/expand/part.h"

#include <string.h>

static void append(FlatName *name, const char *text, int length) {
    if (name->length + length < PATH_BYTES) {
        memcpy(name->text + name->length, text, (size_t)length);
        name->length += length;
    }
}

/* By hand, since this is most of the work on a large array. */
static void append_index(FlatName *name, char before, int value) {
    char digits[sizeof "[-1000000000"];
    char *end = digits + sizeof digits, *at = end;
    for (int rest = value < 0 ? -value : value; rest > 0 || at == end; rest /= 10) {
        *--at = (char)('0' + rest % 10);
    }
    if (value < 0) {
        *--at = '-';
    }
    *--at = before;
    append(name, at, (int)(end - at));
}

bool flatten(const Unroller *unroller, const Path *path, const Path *end, const int *indices,
             FlatName *name) {
    const Site *site = origin_site(unroller->origin);
    name->length = 0;
    if (site && site->part_name) {
        append(name, site->part_name, (int)strlen(site->part_name));
    }
    for (const Path *word = path; word != end; word = word->next) {
        append(name, ".", name->length > 0);
        append(name, word->word, word->length);
        for (const Subscript *at = word->subscripts; at; at = at->closes ? NULL : at->next) {
            int value = indices ? *indices++ : 0;
            if (!indices && !evaluate_index(unroller, at->low, &value)) {
                return false;
            }
            append_index(name, at == word->subscripts ? '[' : ',', value);
            append(name, "]", at->closes);
        }
        if (name->length > MAX_NAME_BYTES) {
            return set_fault(unroller, 0, "written out, this name passes the limit of %d bytes",
                             MAX_NAME_BYTES);
        }
    }
    name->text[name->length] = '\0';
    return true;
}

static const char *write_shape(Arena *arena, const Shape *shape) {
    const char *text = "";
    for (int i = 0; i < shape->rank; i++) {
        text =
            arena_format(arena, "%s%s%d..%d", text, i ? ", " : "", shape->low[i], shape->high[i]);
    }
    return text;
}

static const char *explain_element(Arena *arena, const Symbol *array, const char *name,
                                   int length) {
    const Shape *shape = array->shape;
    if (!shape) {
        return arena_format(arena, "'%s' is not an array, so it takes no index", array->name);
    }
    if (shape->rank == 0) {
        return arena_format(arena, "there is no %.*s: '%s' is empty", length, name, array->name);
    }
    int indices[MAX_RANK];
    int rank = read_indices(name + strlen(array->name), indices);
    bool inside = rank == shape->rank;
    for (int i = 0; i < rank && inside; i++) {
        inside = indices[i] >= shape->low[i] && indices[i] <= shape->high[i];
    }
    return arena_format(arena,
                        inside ? "there is no %.*s: no key of '%s' covers it, within %s"
                               : "there is no %.*s: the range of '%s' is %s",
                        length, name, array->name, write_shape(arena, shape));
}

const char *explain_missing(Scope *scope, const char *name) {
    for (const char *at = name; (at = strchr(at, '[')) && strchr(at, ']'); at++) {
        int length = (int)(strchr(at, ']') + 1 - name);
        const Symbol *array = scope_lookup(scope, name, (size_t)(at - name));
        if (symbol_is_taken(array) && !symbol_is_taken(scope_lookup(scope, name, (size_t)length))) {
            return explain_element(scope->reader->scratch, array, name, length);
        }
    }
    return NULL;
}

static bool is_called(const Path *path, const char *name) {
    return name && !path->subscripts && !path->next &&
           strncmp(name, path->word, (size_t)path->length) == 0 && !name[path->length];
}

/* An index or an argument hides any other meaning of its name. */
static bool unroll_local(const Unroller *unroller, const SyntaxStep *step, Operand *operand) {
    for (const Origin *origin = unroller->origin; origin; origin = origin->outer) {
        if (is_called(step->path, origin->index)) {
            *operand = emit_whole(unroller, step->offset, origin->value);
            return true;
        }
    }
    const Invocation *invocation = unroller->invocation;
    for (int i = 0; invocation && i < invocation->function->count; i++) {
        if (is_called(step->path, invocation->function->arguments[i])) {
            *operand = emit_again(unroller, unroller->scope->operands.items[invocation->first + i]);
            return true;
        }
    }
    return false;
}

static bool is_universal(const Path *path) {
    return is_called(path, "t") || is_called(path, "pi") || is_called(path, "te") ||
           is_called(path, "true") || is_called(path, "false");
}

/* NULL with a fault. A name that is not known yet may still be declared. */
static Symbol *find_symbol(const Unroller *unroller, const SyntaxStep *step) {
    Scope *scope = unroller->scope;
    FlatName name;
    if (!flatten(unroller, step->path, NULL, NULL, &name)) {
        return NULL;
    }
    Symbol *symbol = scope_lookup(scope, name.text, (size_t)name.length);
    if (symbol_is_taken(symbol)) {
        return symbol;
    }
    if (is_universal(step->path)) {
        return scope_symbol(scope, step->path->word, (size_t)step->path->length);
    }
    const char *missing = explain_missing(scope, name.text);
    if (missing) {
        set_fault(unroller, step->offset, "%s", missing);
        return NULL;
    }
    symbol = scope_symbol(scope, name.text, (size_t)name.length);
    check_name_limit(scope, unroller->item->where);
    return symbol;
}

static Operand emit_name(const Unroller *unroller, const SyntaxStep *step, Symbol *symbol) {
    Scope *scope = unroller->scope;
    bool constant = symbol->meaning == MEANS_BUILT_IN && symbol->variable < 0;
    if (unroller->invocation && !symbol->written && !constant) {
        return emit_fault(unroller, step->offset,
                          "a function reads its arguments and parameters, and '%s' is neither; "
                          "pass it as an argument",
                          symbol->name);
    }
    symbol->used = true;
    if (symbol->array) {
        symbol->array->used = true;
    }
    Symbol *read = step->kind == SYNTAX_DERIVATIVE ? scope_derivative(scope, symbol) : symbol;
    Operand name =
        emit_step(unroller, (ExpressionStep){STEP_NAME, .offset = step->offset, .symbol = read});
    name.holds = read->is_size ? HOLDS_FIXED : HOLDS_OTHER;
    return name;
}

Operand unroll_path(const Unroller *unroller, const SyntaxStep *step) {
    Operand local;
    if (unroll_local(unroller, step, &local)) {
        if (step->kind == SYNTAX_PATH) {
            return local;
        }
        unroller->scope->steps.count = local.start;
        return emit_fault(unroller, step->offset, "der takes a state, not an index or an argument");
    }
    Symbol *symbol = find_symbol(unroller, step);
    symbol = symbol ? symbol_in_mode(unroller, step->offset, symbol) : NULL;
    return symbol ? emit_name(unroller, step, symbol) : emit_step(unroller, unroller->scope->fault);
}
