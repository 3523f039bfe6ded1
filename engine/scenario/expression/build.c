/* From the steps of an expression to nodes, with the names as the present mode has them. */
#include "scenario/expression/scope.h"
#include "scenario/read/token.h"

#include <string.h>

typedef struct {
    Scope *scope;
    Expression *expression;
    const Symbol **lacks; /* where to note a name that the mode lacks; NULL to report it */
} Build;

static Position position_of(const Build *build, const ExpressionStep *step) {
    return item_position(build->scope->reader, step->item ? step->item : build->expression->item,
                         step->offset);
}

FORMAT_AT(3)
static Node fail(const Build *build, const ExpressionStep *step, const char *format, ...) {
    Reader *reader = build->scope->reader;
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(reader->scratch, format, arguments);
    va_end(arguments);
    build->expression->faulty = true;
    report(reader, position_of(build, step), "%s", message);
    return NO_NODE;
}

bool is_condition(const Scope *scope, Node node) {
    Op op = graph_term(scope->graph, node)->op;
    return op == OP_NOT || (op >= OP_LESS && op <= OP_OR);
}

Node as_number(Scope *scope, Node node) {
    if (node == NO_NODE || !is_condition(scope, node)) {
        return node;
    }
    Node one = graph_constant(scope->graph, 1);
    return graph_if(scope->graph, node, one, graph_constant(scope->graph, 0));
}

/* NO_NODE for a number. A frozen name is checked where it is read, in the event's mode. */
static Node as_condition(Scope *scope, Node node) {
    if (is_condition(scope, node)) {
        return node;
    }
    return scope->signal
               ? graph_binary(scope->graph, OP_NOT_EQUAL, node, graph_constant(scope->graph, 0))
               : NO_NODE;
}

static bool term_is_stepwise(const Scope *scope, Node node) {
    const Term *term = graph_term(scope->graph, node);
    if (!graph_moves(scope->graph, node) || is_condition(scope, node) || term->op == OP_FLOOR ||
        term->op == OP_CEIL || term->op == OP_SIGN ||
        (term->op == OP_TABLE && scope->graph->tables.items[term->index].hold)) {
        return true;
    }
    bool all = term->op != OP_VARIABLE;
    for (int i = 0; i < op_arity(term->op); i++) {
        all = all && scope->stepwise.items[term->args[i]];
    }
    return all;
}

bool is_stepwise(Scope *scope, Node node) {
    while (scope->stepwise.count <= node) {
        bool stepwise = term_is_stepwise(scope, scope->stepwise.count);
        LIST_PUSH(scope->reader->scratch, scope->stepwise, stepwise);
    }
    return scope->stepwise.items[node];
}

bool read_literal(Scope *scope, const ExpressionStep *step, double *value) {
    const char *text = step->item->text + step->offset;
    int length = number_length(text, '.');
    char *plain = scope->digits.items = arena_reserve(scope->reader->scratch, scope->digits.items,
                                                      &scope->digits.capacity, length + 2, 1);
    return number_read(text, length, plain, value);
}

static Node build_literal(const Build *build, const ExpressionStep *step) {
    Scope *scope = build->scope;
    double value;
    if (!read_literal(scope, step, &value)) {
        return fail(build, step, "this number is too %s for double precision",
                    value == 0 ? "small" : "large");
    }
    return graph_literal(scope->graph, scope->digits.items, strlen(scope->digits.items), value);
}

/* As the component has it. */
static const char *name_in_part(const char *name, Position where) {
    const Site *site = origin_site(where.origin);
    const char *rest = site && site->part_name ? name_after(site->part_name, name) : NULL;
    return rest && *rest == '.' ? rest + 1 : name;
}

/* `own` is the end of `name`, after the part's. */
static const char *suggest_in_part(const Scope *scope, const char *name, const char *own) {
    Nearest nearest = {.word = own};
    for (int i = 0; i < scope->symbols.count; i++) {
        const Symbol *other = scope->symbols.items[i];
        if (other->meaning != MEANS_NOTHING &&
            strncmp(other->name, name, (size_t)(own - name)) == 0) {
            nearest_offer(&nearest, other->name + (own - name));
        }
    }
    return suggestion(scope->reader, nearest.best);
}

static const char *unknown_name_hint(const Scope *scope, const char *name, Position where) {
    static const char *const hints[][2] = {
        {"te", "; the event's time 'te' exists only in a new signal for an input"},
        {"e", "; for Euler's number write exp(1)"},
        {"π", "; write pi"},
        {"time", "; time is 't'"},
        {"inf", "; every value must be finite"},
        {"Inf", "; every value must be finite"}};
    const char *own = name_in_part(name, where);
    for (size_t i = 0; i < sizeof hints / sizeof *hints; i++) {
        if (strcmp(own, hints[i][0]) == 0 && (own == name || !scope_find(scope, own))) {
            return hints[i][1];
        }
    }
    if (own != name && scope_find(scope, own)) {
        return "; a component reads only its own names, so declare it there and pass it in 'with'";
    }
    return is_function_name(own) ? "; a function needs its argument in parentheses"
           : own == name         ? scope_suggest(scope, name, ~0U)
                                 : suggest_in_part(scope, name, own);
}

static Node fail_lacking(const Build *build, const ExpressionStep *step, const Symbol *lacks) {
    const char *mode = build->scope->mode_name;
    if (build->lacks) {
        *build->lacks = lacks;
        return NO_NODE;
    }
    if (!mode) {
        return fail(build, step, "this must be a constant, so it cannot read '%s'",
                    step->symbol->name);
    }
    mode = quoted(build->scope->reader, mode);
    if (lacks != step->symbol) {
        return fail(build, step, "'%s' needs '%s', which mode %s does not have", step->symbol->name,
                    lacks->name, mode);
    }
    if (lacks->state) {
        return fail(build, step, "'%s' is not a state of mode %s, so there is no %s",
                    lacks->state->name, mode, lacks->name);
    }
    return fail(build, step, "mode %s does not have '%s'; give it a flow or a define there", mode,
                lacks->name);
}

static Node build_name(const Build *build, const ExpressionStep *step) {
    const Scope *scope = build->scope;
    const Symbol *symbol = step->symbol;
    if (scope->signal && symbol->frozen_in == scope->signal) {
        return symbol->frozen;
    }
    if (symbol->fixed || symbol->stamp == scope->stamp) {
        return symbol->lacks ? fail_lacking(build, step, symbol->lacks) : symbol->node;
    }
    const Symbol *named = symbol->state ? symbol->state : symbol;
    if (named->meaning == MEANS_NOTHING) {
        Position where = position_of(build, step);
        bool again = is_reported(scope->reader, where);
        return fail(build, step, "unknown name '%s'%s", name_in_part(named->name, where),
                    again ? "" : unknown_name_hint(scope, named->name, where));
    }
    if (symbol->state && named->meaning != MEANS_LOCAL) {
        return fail(build, step, "der takes a state, and '%s' is %s", named->name,
                    symbol_noun(named));
    }
    if (symbol->meaning == MEANS_TABLE || symbol->meaning >= MEANS_ARRAY) {
        static const char *const remedies[] = {[MEANS_TABLE] = "call it as %s(x)",
                                               [MEANS_ARRAY] = "give it an index, as in %s[i]",
                                               [MEANS_FUNCTION] = "call it as %s(...)",
                                               [MEANS_PART] = "read one of its names, as in %s.x"};
        return fail(build, step, "'%s' is %s; %s", symbol->name, symbol_noun(symbol),
                    arena_format(scope->reader->scratch, remedies[symbol->meaning], symbol->name));
    }
    return fail_lacking(build, step, symbol);
}

static const char *unknown_function_hint(const Scope *scope, const char *name) {
    static const char *const hints[][2] = {{"ln", "; write log"},
                                           {"pow", "; write a^b"},
                                           {"fabs", "; write abs"},
                                           {"sgn", "; write sign"},
                                           {"arcsin", "; write asin"},
                                           {"arccos", "; write acos"},
                                           {"arctan", "; write atan"},
                                           {"ifelse", "; write if"},
                                           {"sum", "; write sum(x[j] for j in 1..N)"},
                                           {"prod", "; write prod(x[j] for j in 1..N)"}};
    for (size_t i = 0; i < sizeof hints / sizeof *hints; i++) {
        if (strcmp(name, hints[i][0]) == 0) {
            return hints[i][1];
        }
    }
    Nearest nearest = {.word = name};
    offer_function_names(&nearest);
    const char *table = scope_suggest(scope, name, 1U << MEANS_TABLE | 1U << MEANS_FUNCTION);
    return table[0] ? table : suggestion(scope->reader, nearest.best);
}

static Node pop(Scope *scope) {
    return scope->stack.items[--scope->stack.count];
}

static bool calls_unknown(const ExpressionStep *step) {
    return step->kind == STEP_CALL && step->op == OP_TABLE &&
           step->symbol->meaning == MEANS_NOTHING;
}

static Node build_call(const Build *build, const ExpressionStep *step) {
    Scope *scope = build->scope;
    const Symbol *symbol = step->symbol;
    if (calls_unknown(step)) {
        Position where = position_of(build, step);
        const char *name = name_in_part(symbol->name, where);
        bool again = is_reported(scope->reader, where);
        return fail(build, step, "unknown function '%s'%s", name,
                    again ? "" : unknown_function_hint(scope, name));
    }
    if (symbol->meaning == MEANS_NOTHING) {
        return step->swapped ? fail(build, step, "%s takes 1 argument", op_name(step->op))
                             : graph_unary(scope->graph, step->op, as_number(scope, pop(scope)));
    }
    if (symbol->meaning == MEANS_ARRAY) {
        return fail(build, step, "'%s' is an array; its index goes in square brackets",
                    symbol->name);
    }
    if (symbol->meaning != MEANS_TABLE) {
        return fail(build, step,
                    "'%s' is %s, not a function; leave out the parentheses, or write %s*(...) "
                    "for a product",
                    symbol->name, symbol_noun(symbol), symbol->name);
    }
    if (step->swapped) {
        return fail(build, step, "the table '%s' takes 1 argument", symbol->name);
    }
    if (symbol->table < 0) {
        return fail(build, step, "the points of a table cannot read a table");
    }
    return graph_lookup(scope->graph, OP_TABLE, symbol->table, as_number(scope, pop(scope)));
}

static Node fail_not_condition(const Build *build, const ExpressionStep *step, const char *what) {
    return fail(build, step, "%s needs a condition, not a number; compare it, as in x > 0", what);
}

static bool is_time(const Graph *graph, Node node) {
    const Term *term = graph_term(graph, node);
    return term->op == OP_VARIABLE && term->reads == READS_TIME;
}

static Node build_equality(const Build *build, const ExpressionStep *step, Node a, Node b) {
    Scope *scope = build->scope;
    Graph *graph = scope->graph;
    if (!graph_moves(graph, a) && !graph_moves(graph, b)) {
        return graph_binary(graph, step->op, a, b);
    }
    Node other = is_time(graph, a) ? b : is_time(graph, b) ? a : NO_NODE;
    if (scope->is_now && other != NO_NODE && !graph_moves(graph, other)) {
        Node now = scope->is_now(scope->now_context, other);
        return step->op == OP_EQUAL ? now : graph_unary(graph, OP_NOT, now);
    }
    if (!is_stepwise(scope, a) || !is_stepwise(scope, b)) {
        return fail(build, step,
                    "'%s' compares only values that events alone change, and this one moves; for "
                    "the instant at which a equals b use 'crossing: a - b', or compare with >=",
                    step->op == OP_EQUAL ? "==" : "!=");
    }
    /* The engine watches inequalities only. */
    Op side = step->op == OP_EQUAL ? OP_LESS_EQUAL : OP_LESS;
    Node below = graph_binary(graph, side, a, b);
    Node above = graph_binary(graph, side, b, a);
    return graph_binary(graph, step->op == OP_EQUAL ? OP_AND : OP_OR, below, above);
}

static Node build_choice(const Build *build, const ExpressionStep *step, const Node args[3]) {
    Scope *scope = build->scope;
    Graph *graph = scope->graph;
    Node condition = as_condition(scope, args[0]);
    if (condition == NO_NODE) {
        return fail_not_condition(build, step, "the first argument of 'if'");
    }
    if (is_condition(scope, args[1]) && is_condition(scope, args[2])) {
        Node then = graph_binary(graph, OP_AND, condition, args[1]);
        Node otherwise =
            graph_binary(graph, OP_AND, graph_unary(graph, OP_NOT, condition), args[2]);
        return graph_binary(graph, OP_OR, then, otherwise);
    }
    Node then = as_number(scope, args[1]);
    return graph_if(graph, condition, then, as_number(scope, args[2]));
}

static Node build_operation(const Build *build, const ExpressionStep *step) {
    Scope *scope = build->scope;
    int arity = op_arity(step->op);
    Node args[3] = {NO_NODE, NO_NODE, NO_NODE};
    for (int i = arity - 1; i >= 0; i--) {
        args[step->swapped ? 1 - i : i] = pop(scope);
    }
    if (step->op == OP_IF) {
        return build_choice(build, step, args);
    }
    bool logical = step->op == OP_AND || step->op == OP_OR || step->op == OP_NOT;
    for (int i = 0; i < arity; i++) {
        args[i] = logical ? as_condition(scope, args[i]) : as_number(scope, args[i]);
        if (args[i] == NO_NODE) {
            return fail_not_condition(build, step,
                                      step->op == OP_NOT ? "'not'" : "each side of 'and' and 'or'");
        }
    }
    if (step->op == OP_EQUAL || step->op == OP_NOT_EQUAL) {
        return build_equality(build, step, args[0], args[1]);
    }
    return graph_rebuild(scope->graph, (Term){.op = step->op}, args);
}

static Node build_step(const Build *build, const ExpressionStep *step) {
    Scope *scope = build->scope;
    switch (step->kind) {
    case STEP_NUMBER:
        return build_literal(build, step);
    case STEP_NAME:
        return build_name(build, step);
    case STEP_CALL:
        return build_call(build, step);
    case STEP_WHOLE:
        return graph_constant(scope->graph, step->whole);
    case STEP_ACTIVE:
        return graph_binary(scope->graph, OP_LESS, graph_constant(scope->graph, 0),
                            graph_constant(scope->graph, step->whole == scope->mode));
    case STEP_FAULT:
        return fail(build, step, "%s", step->fault);
    default:
        return build_operation(build, step);
    }
}

/* Unknown names are faults of their own, whatever else stopped the expression. */
static void report_other_unknowns(const Build *build, int first) {
    for (int i = first; i < build->expression->step_count; i++) {
        const ExpressionStep *step = &build->expression->steps[i];
        if (calls_unknown(step) || step->kind == STEP_FAULT) {
            build_step(build, step);
        } else if (step->kind == STEP_NAME && step->symbol->meaning == MEANS_NOTHING) {
            build_name(build, step);
        }
    }
}

static Node build_steps(const Build *build) {
    Scope *scope = build->scope;
    const Expression *expression = build->expression;
    if (!expression || expression->faulty) {
        return NO_NODE;
    }
    scope->stack.count = 0;
    for (int i = 0; i < expression->step_count; i++) {
        Node node = build_step(build, &expression->steps[i]);
        if (node == NO_NODE) {
            report_other_unknowns(build, i + 1);
            return NO_NODE;
        }
        LIST_PUSH(scope->reader->scratch, scope->stack, node);
    }
    return pop(scope);
}

Node build_any(Scope *scope, Expression *expression) {
    return build_steps(&(Build){scope, expression, NULL});
}

Node build_number(Scope *scope, Expression *expression) {
    return as_number(scope, build_any(scope, expression));
}

Node build_condition(Scope *scope, Expression *expression) {
    Node node = build_any(scope, expression);
    if (node != NO_NODE && !is_condition(scope, node)) {
        return fail(&(Build){scope, expression, NULL}, &(ExpressionStep){0},
                    "this is a number, not a condition; compare it, as in x > 0, or use "
                    "'crossing' to watch for its zeros");
    }
    return node;
}

void build_definition(Scope *scope, Symbol *symbol) {
    symbol->node = build_steps(&(Build){scope, symbol->definition, &symbol->lacks});
}

double build_constant(Scope *scope, const Item *item, const char *what) {
    Expression *expression = parse_expression(scope, item, what);
    const Build build = {scope, expression, NULL};
    for (int i = 0; i < expression->step_count && !expression->faulty; i++) {
        const ExpressionStep *step = &expression->steps[i];
        bool named = step->kind == STEP_NAME || step->kind == STEP_CALL;
        Meaning meaning = named ? step->symbol->meaning : MEANS_NOTHING;
        if (meaning > MEANS_BUILT_IN ||
            (meaning == MEANS_BUILT_IN && step->symbol->variable >= 0)) {
            fail(&build, step, "%s must be a constant, so it cannot read '%s'", what,
                 step->symbol->name);
        }
    }
    Node node = build_number(scope, expression);
    double value = node == NO_NODE ? NAN : walk_evaluate(scope->walk, node, NULL);
    if (node != NO_NODE && !isfinite(value)) {
        fail(&build, &(ExpressionStep){0}, "%s is not a finite number", what);
        return NAN;
    }
    return value;
}
