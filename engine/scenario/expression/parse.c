/* Precedence climbing. Runs of one operator are loops, so only nesting uses the stack. */
#include "scenario/expression/scope.h"
#include "scenario/expression/syntax_hints.h"
#include "scenario/read/unicode.h"

#include <string.h>

typedef enum {
    LEVEL_NONE,
    LEVEL_OR,
    LEVEL_AND,
    LEVEL_NOT,
    LEVEL_COMPARISON,
    LEVEL_SUM,
    LEVEL_PRODUCT,
    LEVEL_SIGN,
    LEVEL_POWER
} Level;

static const struct {
    Level level;
    Op op;
    bool swapped;
} INFIX[] = {[TOKEN_OR] = {LEVEL_OR, OP_OR, false},
             [TOKEN_AND] = {LEVEL_AND, OP_AND, false},
             [TOKEN_LESS] = {LEVEL_COMPARISON, OP_LESS, false},
             [TOKEN_LESS_EQUAL] = {LEVEL_COMPARISON, OP_LESS_EQUAL, false},
             [TOKEN_GREATER] = {LEVEL_COMPARISON, OP_LESS, true},
             [TOKEN_GREATER_EQUAL] = {LEVEL_COMPARISON, OP_LESS_EQUAL, true},
             [TOKEN_EQUAL] = {LEVEL_COMPARISON, OP_EQUAL, false},
             [TOKEN_NOT_EQUAL] = {LEVEL_COMPARISON, OP_NOT_EQUAL, false},
             [TOKEN_PLUS] = {LEVEL_SUM, OP_ADD, false},
             [TOKEN_MINUS] = {LEVEL_SUM, OP_SUB, false},
             [TOKEN_TIMES] = {LEVEL_PRODUCT, OP_MUL, false},
             [TOKEN_DIVIDE] = {LEVEL_PRODUCT, OP_DIV, false},
             [TOKEN_POWER] = {LEVEL_POWER, OP_POW, false}};

typedef struct {
    Scope *scope;
    Expression *expression;
    const char *text;
    Token previous, token;
    int depth;
} Parser;

/* OP_TABLE for any name that is not built in. */
static Op find_function(const char *name, size_t length) {
    for (const BuiltIn *function = BUILT_INS; function->name; function++) {
        if (*function->name == *name && strncmp(function->name, name, length) == 0 &&
            !function->name[length]) {
            return function->op;
        }
    }
    return OP_TABLE;
}

bool is_function_name(const char *name) {
    return find_function(name, strlen(name)) != OP_TABLE || strcmp(name, "der") == 0;
}

bool is_reserved_function(const char *name) {
    return is_function_name(name) && !op_can_be_hidden(find_function(name, strlen(name)));
}

void offer_function_names(Nearest *nearest) {
    for (const BuiltIn *function = BUILT_INS; function->name; function++) {
        nearest_offer(nearest, function->name);
    }
}

/* Reports the first fault, and makes the text seem to end so that every loop does. */
static void fail(Parser *parser, int offset, const char *message) {
    Reader *reader = parser->scope->reader;
    if (!parser->expression->faulty) {
        parser->expression->faulty = true;
        report(reader, item_position(reader, parser->expression->item, offset), "%s", message);
    }
    parser->token.kind = TOKEN_END;
}

static void fail_unexpected(Parser *parser, bool after_value) {
    if (!parser->expression->faulty) {
        fail(parser, parser->token.start,
             syntax_hint(parser->scope->reader, parser->text, parser->previous, parser->token,
                         after_value));
    }
}

static Token take(Parser *parser) {
    parser->previous = parser->token;
    if (parser->token.kind != TOKEN_END) {
        parser->token = token_next(parser->text, parser->token.end);
    }
    return parser->previous;
}

static void emit(Parser *parser, ExpressionStep step) {
    Scope *scope = parser->scope;
    scope->step_count++;
    LIST_PUSH(scope->reader->scratch, scope->steps, step);
}

static void emit_operation(Parser *parser, Op op, Token token) {
    emit(parser, (ExpressionStep){STEP_OPERATION, op, false, token.start, NULL});
}

static Symbol *symbol_of(Parser *parser, Token name) {
    if (name.end - name.start > MAX_NAME_BYTES) {
        fail(parser, name.start, "this name is longer than the limit of 255 bytes");
        name.end = name.start;
    }
    Symbol *symbol =
        scope_symbol(parser->scope, parser->text + name.start, (size_t)(name.end - name.start));
    if (parser->scope->index.count > MAX_NAMES) {
        refuse(parser->scope->reader, parser->expression->item->where,
               "more names than the limit of %d", MAX_NAMES);
    }
    symbol->used = true;
    return symbol;
}

static void close_parenthesis(Parser *parser, Token opening) {
    if (parser->token.kind == TOKEN_CLOSE) {
        take(parser);
    } else if (parser->token.kind == TOKEN_END) {
        fail(parser, opening.start, "this '(' is never closed");
    } else {
        fail_unexpected(parser, true);
    }
}

static void parse_level(Parser *parser, Level lowest);

static void parse_derivative(Parser *parser, Token der) {
    take(parser);
    Token name = take(parser);
    if (name.kind != TOKEN_NAME || take(parser).kind != TOKEN_CLOSE) {
        fail(parser, der.start, "der takes the name of a state, as in der(x)");
        return;
    }
    Symbol *derivative = scope_derivative(parser->scope, symbol_of(parser, name));
    emit(parser, (ExpressionStep){STEP_NAME, 0, false, der.start, derivative});
}

typedef struct {
    int count;
    int tight_comma; /* where one stands between two digits; else 0 */
    bool spaced_comma;
} CallArguments;

static CallArguments parse_arguments(Parser *parser) {
    CallArguments arguments = {0};
    Token opening = take(parser);
    while (parser->token.kind != TOKEN_CLOSE || arguments.count > 0) {
        parse_level(parser, LEVEL_OR);
        arguments.count++;
        if (parser->token.kind != TOKEN_COMMA) {
            break;
        }
        bool after_number = parser->previous.kind == TOKEN_NUMBER;
        const char *comma = parser->text + take(parser).start;
        if (after_number && is_digit(comma[-1]) && is_digit(comma[1])) {
            arguments.tight_comma = parser->previous.start;
        }
        arguments.spaced_comma = arguments.spaced_comma || is_blank(comma[1]);
    }
    close_parenthesis(parser, opening);
    return arguments;
}

static void parse_call(Parser *parser, Token name) {
    Arena *scratch = parser->scope->reader->scratch;
    int length = name.end - name.start;
    Op op = find_function(parser->text + name.start, (size_t)length);
    CallArguments arguments = parse_arguments(parser);
    bool variadic = op == OP_MIN || op == OP_MAX;
    int extra = arguments.count - op_arity(op);
    if (extra > 0 && arguments.tight_comma && (!variadic || arguments.spaced_comma)) {
        fail(parser, arguments.tight_comma,
             "this looks like a decimal comma; write a point, or put a space after the comma");
    } else if (op == OP_TABLE || op_can_be_hidden(op)) {
        /* What the name means, and so whether the call is right, shows once all are declared. */
        emit(parser,
             (ExpressionStep){STEP_CALL, op, extra != 0, name.start, symbol_of(parser, name)});
    } else if (extra < 0 || (extra > 0 && !variadic)) {
        fail(parser, name.start,
             arena_format(scratch, "%.*s takes %d%s argument%s, not %d", length,
                          parser->text + name.start, op_arity(op), variadic ? " or more" : "",
                          op_arity(op) > 1 ? "s" : "", arguments.count));
    } else {
        for (int i = 0; i <= extra; i++) {
            emit_operation(parser, op, name);
        }
    }
}

static void parse_name(Parser *parser) {
    Token name = take(parser);
    if (parser->token.kind != TOKEN_OPEN) {
        emit(parser, (ExpressionStep){STEP_NAME, 0, false, name.start, symbol_of(parser, name)});
    } else if (name.end - name.start == 3 && strncmp(parser->text + name.start, "der", 3) == 0) {
        parse_derivative(parser, name);
    } else {
        parse_call(parser, name);
    }
}

static void parse_operand(Parser *parser) {
    Token token = parser->token;
    switch (token.kind) {
    case TOKEN_NUMBER:
        emit(parser, (ExpressionStep){STEP_NUMBER, 0, false, take(parser).start, NULL});
        break;
    case TOKEN_NAME:
        parse_name(parser);
        break;
    case TOKEN_OPEN:
        take(parser);
        parse_level(parser, LEVEL_OR);
        close_parenthesis(parser, token);
        break;
    case TOKEN_PLUS:
    case TOKEN_MINUS:
    case TOKEN_NOT:
        take(parser);
        parse_level(parser, token.kind == TOKEN_NOT ? LEVEL_NOT : LEVEL_SIGN);
        if (token.kind != TOKEN_PLUS) {
            emit_operation(parser, token.kind == TOKEN_NOT ? OP_NOT : OP_NEG, token);
        }
        break;
    default:
        fail_unexpected(parser, false);
    }
}

/* a < b < c is a < b and b < c. */
static void parse_comparisons(Parser *parser) {
    Token first = parser->token;
    int count = 0;
    for (bool more = true; more; count++) {
        Token sign = take(parser);
        parse_level(parser, LEVEL_SUM);
        more = INFIX[parser->token.kind].level == LEVEL_COMPARISON;
        if ((more || count > 0) && sign.kind >= TOKEN_EQUAL) {
            fail(parser, sign.start, "only < <= > >= can be chained; join these with 'and'");
            return;
        }
        emit(parser, (ExpressionStep){more ? STEP_CHAIN : STEP_OPERATION, INFIX[sign.kind].op,
                                      INFIX[sign.kind].swapped, sign.start, NULL});
    }
    while (--count > 0) {
        emit_operation(parser, OP_AND, first);
    }
}

static void parse_level(Parser *parser, Level lowest) {
    if (parser->depth > MAX_EXPRESSION_DEPTH) {
        fail(parser, parser->token.start,
             "the expression nests deeper than the limit of 1000; name parts of it in 'define'");
        return;
    }
    parser->depth++;
    parse_operand(parser);
    for (Level level; (level = INFIX[parser->token.kind].level) >= lowest;) {
        if (level == LEVEL_COMPARISON) {
            parse_comparisons(parser);
            continue;
        }
        Token sign = take(parser);
        parse_level(parser, level == LEVEL_POWER ? LEVEL_POWER : level + 1);
        emit_operation(parser, INFIX[sign.kind].op, sign);
    }
    parser->depth--;
}

static void parse_both_sides(Parser *parser) {
    parse_level(parser, LEVEL_SUM);
    Token sign = parser->token;
    if (sign.kind == TOKEN_IS) {
        take(parser);
        parse_level(parser, LEVEL_SUM);
        emit_operation(parser, OP_SUB, sign);
        sign = parser->token;
    } else if (sign.kind == TOKEN_END) {
        fail(parser, sign.start, "an equation needs two sides; add '= 0' if that is meant");
    }
    if (sign.kind == TOKEN_IS || INFIX[sign.kind].level != LEVEL_NONE) {
        fail(parser, sign.start, "an equation has a single '=' between its two sides");
    }
}

static Expression *parse(Scope *scope, const Item *item, const char *what, bool equation) {
    Arena *scratch = scope->reader->scratch;
    Expression *expression = ARENA_NEW(scratch, Expression, 1);
    expression->item = item;
    expression->faulty = !expect_text(scope->reader, item, what);
    if (expression->faulty) {
        return expression;
    }
    Parser parser = {scope, expression, item->text, .token = token_next(item->text, 0)};
    scope->steps.count = 0;
    if (equation) {
        parse_both_sides(&parser);
    } else {
        parse_level(&parser, LEVEL_OR);
    }
    if (parser.token.kind != TOKEN_END) {
        fail_unexpected(&parser, true);
    }
    expression->step_count = scope->steps.count;
    expression->steps =
        arena_copy(scratch, scope->steps.items, (size_t)scope->steps.count, sizeof(ExpressionStep));
    return expression;
}

Expression *parse_expression(Scope *scope, const Item *item, const char *what) {
    return item ? parse(scope, item, what, false) : NULL;
}

Expression *parse_equation(Scope *scope, const Item *item) {
    return parse(scope, item, "an equation", true);
}
