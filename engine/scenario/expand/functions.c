/* A call of a function is written out as its body, with the arguments in their places. */
#include "scenario/expand/part.h"

#include <string.h>

#define BODY(formula)                                                                              \
    &(const Item) {                                                                                \
        .kind = ITEM_TEXT, .text = (formula)                                                       \
    }

/* The built-in functions that are made of others. */
static const struct {
    const char *name;
    Function function;
} COMPOSED[] = {
    {"hypot", {2, (const char *const[]){"x", "y"}, BODY("sqrt(x^2 + y^2)")}},
    {"round", {1, (const char *const[]){"x"}, BODY("if(x < 0, ceil(x - 0.5), floor(x + 0.5))")}},
    {"clamp", {3, (const char *const[]){"x", "low", "high"}, BODY("min(max(x, low), high)")}}};

enum { COMPOSED_COUNT = sizeof COMPOSED / sizeof *COMPOSED };

void offer_function_names(Nearest *nearest) {
    for (const BuiltIn *function = BUILT_INS; function->name; function++) {
        nearest_offer(nearest, function->name);
    }
    for (int i = 0; i < COMPOSED_COUNT; i++) {
        nearest_offer(nearest, COMPOSED[i].name);
    }
}

static const char *spelt(Reader *reader, const Item *key, Token token) {
    return arena_string(reader->scratch, key->text + token.start,
                        (size_t)(token.end - token.start));
}

/* From the token after the name. */
static bool read_arguments(Reader *reader, const Item *key, Token token, Function *function) {
    LIST(const char *) names = {0};
    NameIndex seen = {.arena = reader->scratch};
    for (TokenKind before = TOKEN_OPEN; token.kind == before; before = TOKEN_COMMA) {
        token = token_next(key->text, token.end);
        if (token.kind != TOKEN_NAME) {
            break;
        }
        const char *name = spelt(reader, key, token);
        if (name_get(&seen, name) >= 0 || names.count == MAX_ARGUMENTS) {
            refuse(reader, item_position(reader, key, token.start),
                   "a function has at most %d arguments, each with a name of its own",
                   MAX_ARGUMENTS);
        }
        name_put(&seen, name, 0);
        LIST_PUSH(reader->scratch, names, name);
        token = token_next(key->text, token.end);
    }
    function->count = names.count;
    function->arguments = names.items;
    return token.kind == TOKEN_CLOSE && strchr(key->text, '(') && !key->text[token.end];
}

static void declare_function(Scope *scope, const ItemEntry *entry, const Origin *origin) {
    Reader *reader = scope->reader;
    Function *function = ARENA_NEW(reader->scratch, Function, 1);
    Token word = token_next(entry->key->text, 0);
    if (word.kind != TOKEN_NAME ||
        !read_arguments(reader, entry->key, token_next(entry->key->text, word.end), function)) {
        refuse(reader, entry->key->where,
               "a function's key is its name and its arguments, as in hill(x, K)");
    }
    Item key = *entry->key;
    key.text = spelt(reader, entry->key, word);
    if (is_reserved_function(key.text)) {
        refuse(reader, key.where, "'%s' is a built-in function; rename yours", key.text);
    }
    function->body = place_item(scope, entry->value, origin);
    if (!expect_text(reader, function->body, quoted(reader, key.text)) ||
        !syntax_of(scope, function->body, FORM_EXPRESSION).count) {
        stop_if_faulty(reader);
    }
    claim_name(scope, flat_key(scope, &key, origin), MEANS_FUNCTION)->function = function;
}

void declare_functions(Scope *scope, const Item *map, const Origin *origin) {
    for (int i = 0; i < map->count; i++) {
        declare_function(scope, &map->entries[i], origin);
    }
}

static Operand fail_count(const Unroller *unroller, const SyntaxStep *step, int count) {
    const Call *call = step->call;
    if (call->tight_comma && call->count > count) {
        return emit_fault(unroller, call->tight_comma, DECIMAL_COMMA);
    }
    return emit_fault(unroller, step->offset, "%.*s takes %d argument%s, not %d", call->length,
                      call->name, count, count == 1 ? "" : "s", call->count);
}

static Operand invoke(const Unroller *unroller, const SyntaxStep *step, const Function *function) {
    Scope *scope = unroller->scope;
    const Call *call = step->call;
    if (call->count != function->count) {
        return fail_count(unroller, step, function->count);
    }
    for (const Invocation *caller = unroller->invocation; caller; caller = caller->caller) {
        if (caller->function == function) {
            refuse(scope->reader, item_position(scope->reader, unroller->item, step->offset),
                   "'%.*s' calls itself, directly or through others; functions have no recursion",
                   call->length, call->name);
        }
    }
    count_work(scope, unroller->item);
    int start = scope->steps.count;
    Invocation invocation = {function, unroller->invocation, scope->operands.count};
    for (int i = 0; i < call->count; i++) {
        Operand argument = unroll(unroller, call->arguments[i]);
        LIST_PUSH(scope->reader->scratch, scope->operands, argument);
    }
    const Item *body = function->body;
    Operand value = unroll(&(Unroller){scope, body, body->where.origin, &invocation},
                           syntax_of(scope, body, FORM_EXPRESSION));
    scope->operands.count = invocation.first;
    return keep_only(scope, value, start);
}

/* A table, a function that the user's names may hide, or a mistake: building tells which. */
static Operand call_symbol(const Unroller *unroller, const SyntaxStep *step, Symbol *symbol) {
    const Call *call = step->call;
    if (call->tight_comma) {
        return fail_count(unroller, step, 1);
    }
    Operand whole = {unroller->scope->steps.count, 0, symbol_is_taken(symbol) ? HOLDS_OTHER : 0};
    for (int i = 0; i < call->count; i++) {
        whole.holds |= unroll(unroller, call->arguments[i]).holds;
    }
    ExpressionStep plain = {STEP_CALL, step->op, call->count != 1, step->offset, .symbol = symbol};
    whole.end = emit_step(unroller, plain).end;
    return whole;
}

/* A component may call the functions of the scenario that it is written in. */
static Symbol *find_callee(const Unroller *unroller, const Call *call) {
    Scope *scope = unroller->scope;
    Path path = {.word = call->name, .length = call->length};
    Unroller outer = *unroller;
    FlatName name;
    if (!flatten(unroller, &path, NULL, NULL, &name)) {
        refuse_fault(scope);
    }
    Symbol *own = scope_symbol(scope, name.text, (size_t)name.length);
    check_name_limit(scope, unroller->item->where);
    const Part *part = part_at(scope, unroller->origin);
    while (!symbol_is_taken(own) && part && (part = part->author)) {
        outer.origin = part->origin;
        Symbol *other = flatten(&outer, &path, NULL, NULL, &name)
                            ? scope_lookup(scope, name.text, (size_t)name.length)
                            : NULL;
        own = other && other->function ? other : own;
    }
    return own;
}

static bool is_named(const Call *call, const char *name) {
    return strncmp(name, call->name, (size_t)call->length) == 0 && !name[call->length];
}

Operand unroll_call(const Unroller *unroller, const SyntaxStep *step) {
    const Call *call = step->call;
    Symbol *symbol = find_callee(unroller, call);
    if (is_named(call, "active") && !symbol->function && symbol->meaning != MEANS_TABLE) {
        return unroll_active(unroller, step);
    }
    symbol->used = true;
    const Function *function = symbol->function;
    for (int i = 0; i < COMPOSED_COUNT && !symbol_is_taken(symbol); i++) {
        function = is_named(call, COMPOSED[i].name) ? &COMPOSED[i].function : function;
    }
    return function ? invoke(unroller, step, function) : call_symbol(unroller, step, symbol);
}
