/* The table of names, and the order in which their definitions can be built. */
#include "scenario/expression/scope.h"

#include <string.h>

Symbol *scope_add_unlisted(Scope *scope, const char *name) {
    Arena *scratch = scope->reader->scratch;
    Symbol *symbol = ARENA_NEW(scratch, Symbol, 1);
    *symbol = (Symbol){.name = name, .table = -1, .variable = -1, .column = -1, .node = NO_NODE};
    LIST_PUSH(scratch, scope->symbols, symbol);
    return symbol;
}

Symbol *scope_symbol(Scope *scope, const char *name, size_t length) {
    int place = name_find(&scope->index, name, length);
    if (place >= 0) {
        return scope->symbols.items[place];
    }
    Symbol *symbol = scope_add_unlisted(scope, arena_string(scope->reader->arena, name, length));
    name_put(&scope->index, symbol->name, scope->symbols.count - 1);
    return symbol;
}

Symbol *scope_derivative(Scope *scope, Symbol *state) {
    if (!state->derivative) {
        Symbol *rate =
            scope_add_unlisted(scope, arena_format(scope->reader->arena, "der(%s)", state->name));
        rate->meaning = MEANS_DERIVATIVE;
        rate->state = state;
        state->derivative = rate;
    }
    return state->derivative;
}

Symbol *scope_lookup(const Scope *scope, const char *name, size_t length) {
    int place = name_find(&scope->index, name, length);
    return place < 0 ? NULL : scope->symbols.items[place];
}

Symbol *scope_find(const Scope *scope, const char *name) {
    Symbol *symbol = scope_lookup(scope, name, strlen(name));
    return symbol && symbol->meaning != MEANS_NOTHING ? symbol : NULL;
}

bool check_name(Reader *reader, const Item *key) {
    const char *name = key->text;
    Token token = token_next(name, 0);
    bool whole = token.start == 0 && !name[token.end];
    if (whole && token.kind >= TOKEN_OR && token.kind <= TOKEN_NOT) {
        report(reader, key->where, "'%s' is an operator; choose another name", name);
    } else if (strncmp(name, "der(", 4) == 0 || strchr(name, '\'') || strstr(name, "/dt")) {
        report(reader, key->where, "%s is not a name; a flow's key is the state itself, as in x: v",
               quoted(reader, name));
    } else if (!whole || token.kind != TOKEN_NAME) {
        report(reader, key->where,
               "%s is not a name; a name has letters, digits and '_', and starts with no digit",
               quoted(reader, name));
    } else if (token.end > MAX_NAME_BYTES) {
        report(reader, key->where, "this name is longer than the limit of %d bytes",
               MAX_NAME_BYTES);
    } else {
        return true;
    }
    return false;
}

bool check_not_built_in(Reader *reader, const Item *key) {
    bool taken = strcmp(key->text, "t") == 0 || strcmp(key->text, "pi") == 0;
    if (taken) {
        report(reader, key->where, "'%s' is built in; choose another name", key->text);
    }
    return !taken;
}

void check_name_limit(Scope *scope, Position where) {
    if (scope->index.count > MAX_NAMES + scope->elements) {
        refuse(scope->reader, where, "more names than the limit of %d", MAX_NAMES);
    }
}

void report_second_meaning(Reader *reader, const Item *key, const Symbol *symbol) {
    report(reader, key->where, "'%s' is already %s, on line %d; a name has one meaning%s",
           symbol->name, symbol_noun(symbol), symbol->where.line,
           symbol->shape ? ", and a key for all its elements needs their range" : "");
}

Symbol *claim_name(Scope *scope, const Item *key, Meaning meaning) {
    Symbol *symbol = scope_symbol(scope, key->text, strlen(key->text));
    if (symbol->meaning != MEANS_NOTHING) {
        report_second_meaning(scope->reader, key, symbol);
        stop_if_faulty(scope->reader);
    }
    symbol->meaning = meaning;
    symbol->where = key->where;
    return symbol;
}

static void add_built_in(Scope *scope, const char *name, Node node) {
    Symbol *symbol = scope_symbol(scope, name, strlen(name));
    symbol->meaning = MEANS_BUILT_IN;
    symbol->fixed = true;
    symbol->node = node;
}

void scope_start(Scope *scope, Reader *reader, Graph *graph) {
    *scope = (Scope){.reader = reader, .graph = graph, .index.arena = reader->scratch, .stamp = 1};
    scope->walk = walk_create(reader->scratch, graph);
    Node zero = graph_constant(graph, 0);
    Node one = graph_constant(graph, 1);
    add_built_in(scope, "pi", graph_pi(graph));
    add_built_in(scope, "true", graph_binary(graph, OP_LESS, zero, one));
    add_built_in(scope, "false", graph_binary(graph, OP_LESS, one, zero));
}

const char *scope_suggest(const Scope *scope, const char *name, unsigned meanings) {
    Nearest nearest = {.word = name};
    meanings &= ~(1U << MEANS_NOTHING | 1U << MEANS_DERIVATIVE);
    for (int i = scope->symbols.count - 1; i >= 0; i--) {
        if (meanings >> scope->symbols.items[i]->meaning & 1) {
            nearest_offer(&nearest, scope->symbols.items[i]->name);
        }
    }
    return suggestion(scope->reader, nearest.best);
}

const char *kind_noun(saltus_variable_kind kind) {
    return kind == SALTUS_STATE       ? "a state"
           : kind == SALTUS_ALGEBRAIC ? "an algebraic unknown"
                                      : "a define";
}

const char *symbol_noun(const Symbol *symbol) {
    static const char *const nouns[] = {
        [MEANS_NOTHING] = "unknown",         [MEANS_BUILT_IN] = "built in",
        [MEANS_PARAMETER] = "a parameter",   [MEANS_OUTPUT] = "an output",
        [MEANS_INPUT] = "an input",          [MEANS_TABLE] = "a table",
        [MEANS_DEFINE] = "a define",         [MEANS_LOCAL] = "a state",
        [MEANS_DERIVATIVE] = "a derivative", [MEANS_ARRAY] = "an array",
        [MEANS_FUNCTION] = "a function",     [MEANS_PART] = "a part"};
    if (symbol->part) {
        return nouns[MEANS_PART];
    }
    if (symbol->is_force) {
        return "the force of a contact";
    }
    if (symbol->meaning == MEANS_LOCAL && symbol->kinds && !(symbol->kinds & 1U << SALTUS_STATE)) {
        return kind_noun(symbol->kinds & 1U << SALTUS_ALGEBRAIC ? SALTUS_ALGEBRAIC : SALTUS_DEFINE);
    }
    return nouns[symbol->meaning];
}

typedef struct {
    Symbol *symbol;
    int next; /* counts through the steps of its definition, then those of its upper bound */
} Visit;

typedef LIST(Visit) VisitStack;

static bool is_defined(const Scope *scope, const Symbol *symbol) {
    return !symbol->fixed && symbol->stamp == scope->stamp;
}

/* NULL when there are no more. */
static Symbol *next_needed(const Scope *scope, Visit *visit) {
    const Expression *first = visit->symbol->definition;
    const Expression *second = visit->symbol->upper;
    if (!first || first->faulty) {
        return NULL;
    }
    int count = first->step_count + (second ? second->step_count : 0);
    while (visit->next < count) {
        int at = visit->next++;
        const ExpressionStep *step =
            at < first->step_count ? &first->steps[at] : &second->steps[at - first->step_count];
        if (step->kind == STEP_NAME && is_defined(scope, step->symbol) &&
            step->symbol->left != scope->search) {
            return step->symbol;
        }
    }
    return NULL;
}

static void report_circle(Scope *scope, const VisitStack *path, Symbol *again) {
    enum { NAMED = 8 };
    Reader *reader = scope->reader;
    int start = path->count - 1;
    while (path->items[start].symbol != again) {
        start--;
    }
    const char *circle = "";
    for (int i = start; i < path->count; i++) {
        Symbol *member = path->items[i].symbol;
        member->definition->faulty = true;
        if (i - start < NAMED || i == path->count - 1) {
            circle = arena_format(reader->scratch, "%s%s%s -> ", circle,
                                  i - start > NAMED ? "... -> " : "", member->name);
        }
    }
    report(reader, again->definition->item->where, "'%s' is defined through itself: %s%s%s",
           again->name, circle, again->name,
           again->definition == again->value && again->meaning != MEANS_DEFINE &&
                   again->meaning != MEANS_INPUT
               ? ""
               : "; an implicit relation belongs under 'algebraic' and 'equations'");
}

void scope_order(Scope *scope, Symbol *root, SymbolList *order) {
    if (root->left == scope->search) {
        return;
    }
    Arena *scratch = scope->reader->scratch;
    Visit shallow[8] = {{root, 0}};
    VisitStack path = {shallow, 1, sizeof shallow / sizeof *shallow};
    root->entered = scope->search;
    while (path.count > 0) {
        Visit *top = &path.items[path.count - 1];
        Symbol *next = next_needed(scope, top);
        if (!next) {
            top->symbol->left = scope->search;
            LIST_PUSH(scratch, *order, top->symbol);
            path.count--;
        } else if (next->entered == scope->search) {
            report_circle(scope, &path, next);
        } else {
            next->entered = scope->search;
            LIST_PUSH(scratch, path, (Visit){next, 0});
        }
    }
}
