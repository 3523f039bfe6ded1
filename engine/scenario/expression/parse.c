/* Precedence climbing. Runs of one operator are loops, so only nesting uses the stack. */
#include "scenario/check/fields.h"
#include "scenario/expression/parser.h"
#include "scenario/expression/syntax_hints.h"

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

void parser_fail(Parser *parser, int offset, const char *message) {
    if (!parser->faulty) {
        parser->faulty = true;
        report(parser->reader, item_position(parser->reader, parser->item, offset), "%s", message);
    }
    parser->token.kind = TOKEN_END;
}

static void fail_unexpected(Parser *parser, bool after_value) {
    if (!parser->faulty) {
        parser_fail(parser, parser->token.start,
                    syntax_hint(parser->reader, parser->text, parser->previous, parser->token,
                                after_value));
    }
}

Token parser_take(Parser *parser) {
    parser->previous = parser->token;
    if (parser->token.kind != TOKEN_END) {
        parser->token = token_next(parser->text, parser->token.end);
    }
    return parser->previous;
}

void parser_emit(Parser *parser, SyntaxStep step) {
    LIST_PUSH(parser->reader->scratch, parser->steps, step);
}

static void emit_operation(Parser *parser, Op op, Token token) {
    parser_emit(parser, (SyntaxStep){SYNTAX_OPERATION, op, .offset = token.start});
}

Syntax parser_detach(Parser *parser, int first) {
    int count = parser->steps.count - first;
    parser->steps.count = first;
    return (Syntax){arena_copy(parser->reader->scratch, parser->steps.items + first, (size_t)count,
                               sizeof(SyntaxStep)),
                    count};
}

void parser_close(Parser *parser, Token opening) {
    bool round = opening.kind == TOKEN_OPEN;
    if (parser_sees(parser, round ? ")" : "]")) {
        parser_take(parser);
    } else if (parser->token.kind == TOKEN_END) {
        parser_fail(parser, opening.start,
                    round ? "this '(' is never closed" : "this '[' is never closed");
    } else {
        fail_unexpected(parser, true);
    }
}

static void parse_level(Parser *parser, Level lowest);

static void parse_operand(Parser *parser) {
    Token token = parser->token;
    switch (token.kind) {
    case TOKEN_NUMBER:
        parser_emit(parser, (SyntaxStep){SYNTAX_NUMBER, .offset = parser_take(parser).start});
        break;
    case TOKEN_NAME:
        parse_name(parser);
        break;
    case TOKEN_OPEN:
        parser_take(parser);
        parse_level(parser, LEVEL_OR);
        parser_close(parser, token);
        break;
    case TOKEN_PLUS:
    case TOKEN_MINUS:
    case TOKEN_NOT:
        parser_take(parser);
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
        Token sign = parser_take(parser);
        parse_level(parser, LEVEL_SUM);
        more = INFIX[parser->token.kind].level == LEVEL_COMPARISON;
        if ((more || count > 0) && sign.kind >= TOKEN_EQUAL) {
            parser_fail(parser, sign.start, "only < <= > >= can be chained; join these with 'and'");
            return;
        }
        parser_emit(parser,
                    (SyntaxStep){more ? SYNTAX_CHAIN : SYNTAX_OPERATION, INFIX[sign.kind].op,
                                 INFIX[sign.kind].swapped, .offset = sign.start});
    }
    while (--count > 0) {
        emit_operation(parser, OP_AND, first);
    }
}

static void parse_level(Parser *parser, Level lowest) {
    if (parser->depth > MAX_EXPRESSION_DEPTH) {
        parser_fail(
            parser, parser->token.start,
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
        Token sign = parser_take(parser);
        parse_level(parser, level == LEVEL_POWER ? LEVEL_POWER : level + 1);
        emit_operation(parser, INFIX[sign.kind].op, sign);
    }
    parser->depth--;
}

static void parse_both_sides(Parser *parser) {
    parse_level(parser, LEVEL_SUM);
    Token sign = parser->token;
    if (sign.kind == TOKEN_IS) {
        parser_take(parser);
        parse_level(parser, LEVEL_SUM);
        emit_operation(parser, OP_SUB, sign);
        sign = parser->token;
    } else if (sign.kind == TOKEN_END) {
        parser_fail(parser, sign.start, "an equation needs two sides; add '= 0' if that is meant");
    }
    if (sign.kind == TOKEN_IS || INFIX[sign.kind].level != LEVEL_NONE) {
        parser_fail(parser, sign.start, "an equation has a single '=' between its two sides");
    }
}

void parse_inner(Parser *parser) {
    parse_level(parser, LEVEL_OR);
}

Syntax parse_syntax(Reader *reader, const Item *item, SyntaxForm form) {
    SyntaxStep few[32];
    Parser parser = {reader, item, item->text, .token = token_next(item->text, 0),
                     .steps = {few, 0, sizeof few / sizeof *few}};
    if (form == FORM_EQUATION) {
        parse_both_sides(&parser);
    } else if (form == FORM_KEY) {
        parser_emit(&parser, (SyntaxStep){SYNTAX_PATH, .path = parse_path(&parser, true)});
    } else if (form == FORM_FOR) {
        Call *call = ARENA_NEW(reader->scratch, Call, 1);
        call->ranges = parse_ranges(&parser);
        parser_emit(&parser, (SyntaxStep){SYNTAX_REDUCTION, .call = call});
    } else {
        parse_inner(&parser);
    }
    if (parser.token.kind != TOKEN_END) {
        fail_unexpected(&parser, true);
    }
    return parser.faulty ? (Syntax){0} : parser_detach(&parser, 0);
}
