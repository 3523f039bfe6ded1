/* The expressions that depend on which mode a part is in. */
#include "scenario/expand/part.h"

Symbol *symbol_in_mode(const Unroller *unroller, int offset, Symbol *symbol) {
    const ModalName *name = symbol->modal;
    int mode = part_mode_at(unroller->origin);
    if (symbol->part) {
        set_fault(unroller, offset, "'%s' is a part; read one of its names, as in %s.x",
                  symbol->name, symbol->name);
        return NULL;
    }
    if (!name || mode < 0 || name->part != part_at(unroller->scope, unroller->origin) ||
        !name->part->resolved) {
        return symbol;
    }
    if (!name->roles[mode].symbol) {
        set_fault(unroller, offset, "mode %s does not have '%s'; give it a flow or a define there",
                  quoted(unroller->scope->reader, name->part->modes[mode].name), symbol->name);
    }
    return name->roles[mode].symbol;
}

static Operand emit_symbol(const Unroller *unroller, int offset, Symbol *symbol) {
    return emit_step(unroller, (ExpressionStep){STEP_NAME, .offset = offset, .symbol = symbol});
}

static Operand emit_test(const Unroller *unroller, int offset, const Part *part, int mode) {
    int start = unroller->scope->steps.count;
    if (part->selector) {
        emit_symbol(unroller, offset, part->selector);
        emit_whole(unroller, offset, mode);
        emit_step(unroller, (ExpressionStep){STEP_OPERATION, OP_EQUAL, .offset = offset});
    } else {
        emit_step(unroller, (ExpressionStep){STEP_ACTIVE, .offset = offset, .whole = mode});
    }
    return (Operand){start, unroller->scope->steps.count, HOLDS_OTHER};
}

const char *explain_missing_mode(Scope *scope, const Part *part, const char *name) {
    Nearest nearest = {.word = name};
    for (int i = 0; i < part->mode_index.capacity; i++) {
        if (part->mode_index.slots[i].name) {
            nearest_offer(&nearest, part->mode_index.slots[i].name);
        }
    }
    return arena_format(
        scope->reader->scratch, "there is no mode %s%s", quoted(scope->reader, name),
        nearest.best ? suggestion(scope->reader, nearest.best) : "; add it under 'modes'");
}

/* The part that a path names before its last word. NULL with a fault. */
static const Part *find_owner(const Unroller *unroller, int offset, const Path *path,
                              const Path *last) {
    Scope *scope = unroller->scope;
    FlatName name;
    if (path == last) {
        return part_at(scope, unroller->origin);
    }
    if (!flatten(unroller, path, last, NULL, &name)) {
        return NULL;
    }
    const Symbol *symbol = scope_lookup(scope, name.text, (size_t)name.length);
    if (symbol && symbol->part) {
        return symbol->part;
    }
    const char *missing = explain_missing(scope, name.text);
    set_fault(unroller, offset, "%s",
              missing ? missing
                      : arena_format(scope->reader->scratch, "there is no part '%s'", name.text));
    return NULL;
}

Operand unroll_active(const Unroller *unroller, const SyntaxStep *step) {
    Scope *scope = unroller->scope;
    const Syntax *argument = step->call->count == 1 ? step->call->arguments : NULL;
    bool is_path = argument && argument->count == 1 && argument->steps->kind == SYNTAX_PATH;
    const Path *last = is_path ? argument->steps->path : NULL;
    while (last && last->next) {
        last = last->next;
    }
    if (!last || last->subscripts || unroller->invocation || !scope->top) {
        return emit_fault(unroller, step->offset,
                          unroller->invocation
                              ? "a function cannot read a mode; pass active(...) as an argument"
                              : "active takes the name of a mode, as in active(hall.heating)");
    }
    int offset = argument->steps->offset;
    const Part *part = find_owner(unroller, offset, argument->steps->path, last);
    if (!part) {
        return emit_step(unroller, scope->fault);
    }
    int mode = name_find(&part->mode_index, last->word, (size_t)last->length);
    if (mode < 0) {
        const char *name = arena_string(scope->reader->scratch, last->word, (size_t)last->length);
        return emit_fault(unroller, offset, "%s", explain_missing_mode(scope, part, name));
    }
    return emit_test(unroller, step->offset, part, mode);
}

static bool unroll_case(const Unroller *unroller, const Case *one, const char *what,
                        SyntaxForm form) {
    bool sound = true;
    if (one->left) {
        emit_symbol(unroller, 0, one->left);
    }
    if (one->symbol) {
        emit_symbol(unroller, 0, one->symbol);
    } else {
        sound = unroll_item(unroller->scope, one->item, *what ? what : "a flow",
                            one->left ? FORM_EXPRESSION : form);
    }
    if (one->left) {
        emit_step(unroller, (ExpressionStep){STEP_OPERATION, .op = OP_SUB});
    }
    return sound;
}

bool unroll_cases(Scope *scope, const Item *item, const char *what, SyntaxForm form) {
    const Unroller unroller = {scope, item, item->where.origin, NULL};
    const ModeChoice *choice = item->choice;
    int start = scope->steps.count, last = choice->part->mode_count - 1;
    bool sound = true;
    for (int m = 0; m <= last; m++) {
        if (m < last) {
            emit_test(&unroller, 0, choice->part, m);
        }
        sound &= unroll_case(&unroller, &choice->cases[m], what, form);
    }
    for (int m = 0; m < last; m++) {
        emit_step(&unroller, (ExpressionStep){STEP_OPERATION, .op = OP_IF});
    }
    scope->steps.count = sound ? scope->steps.count : start;
    return sound;
}
