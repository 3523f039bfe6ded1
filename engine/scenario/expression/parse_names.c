/* The operands that start with a name: paths, calls and reductions. */
#include "scenario/expression/parser.h"
#include "scenario/read/unicode.h"

#include <string.h>

Op find_function(const char *name, size_t length) {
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

static bool is_word(const char *text, Token token, const char *word) {
    size_t length = strlen(word);
    return token.kind != TOKEN_END && (size_t)(token.end - token.start) == length &&
           strncmp(text + token.start, word, length) == 0;
}

bool parser_sees(const Parser *parser, const char *word) {
    return is_word(parser->text, parser->token, word);
}

static bool accept(Parser *parser, const char *word) {
    return parser_sees(parser, word) && parser_take(parser).kind != TOKEN_END;
}

static bool accept_joined(Parser *parser, const char *word) {
    return parser->token.start == parser->previous.end && accept(parser, word);
}

static Syntax parse_apart(Parser *parser) {
    int first = parser->steps.count;
    parse_inner(parser);
    return parser_detach(parser, first);
}

static Subscript *parse_subscript(Parser *parser) {
    Subscript *subscript = ARENA_NEW(parser->reader->scratch, Subscript, 1);
    Token first = parser->token;
    subscript->offset = first.start;
    if (first.kind == TOKEN_NAME &&
        is_word(parser->text, token_next(parser->text, first.end), "in")) {
        subscript->index = arena_string(parser->reader->arena, parser->text + first.start,
                                        (size_t)(first.end - first.start));
        parser_take(parser);
        parser_take(parser);
    }
    subscript->low = parse_apart(parser);
    if (accept(parser, "..")) {
        subscript->high = parse_apart(parser);
        subscript->filter = accept(parser, "if") ? parse_apart(parser) : (Syntax){0};
    } else if (subscript->index || parser_sees(parser, ":")) {
        parser_fail(parser, parser->token.start, "a range has two ends, as in 1..N");
    }
    return subscript;
}

/* Returns the last of them. */
static Subscript *parse_subscripts(Parser *parser, Path *word, Subscript *last, bool ranges) {
    Token opening = parser->previous;
    int count = 0;
    do {
        Subscript *subscript = parse_subscript(parser);
        if (subscript->high.count && !ranges) {
            parser_fail(parser, subscript->offset,
                        "a range belongs in a key; here write sum(x[j] for j in 1..N) or the like");
        } else if (++count > MAX_RANK) {
            parser_fail(parser, subscript->offset, "more indices than the limit of 8");
        }
        word->subscripts = word->subscripts ? word->subscripts : subscript;
        if (last) {
            last->next = subscript;
        }
        last = subscript;
    } while (accept(parser, ","));
    last->closes = true;
    parser_close(parser, opening);
    if (accept_joined(parser, "[")) {
        parser_fail(parser, parser->previous.start, "write the indices together, as in K[i, j]");
    }
    return last;
}

const Path *parse_path(Parser *parser, bool ranges) {
    const Path *first = NULL;
    const Path **link = &first;
    Subscript *last = NULL;
    int count = 0;
    do {
        Token name = parser_take(parser);
        if (name.kind != TOKEN_NAME) {
            parser_fail(parser, name.start, "expected a name here");
        } else if (name.end - name.start > MAX_NAME_BYTES || ++count > MAX_NESTING) {
            parser_fail(parser, name.start, "this name is longer than the limit of 255 bytes");
        }
        Path *word = ARENA_NEW(parser->reader->scratch, Path, 1);
        *word = (Path){.word = parser->text + name.start, .length = name.end - name.start};
        if (accept_joined(parser, "[")) {
            last = parse_subscripts(parser, word, last, ranges);
        }
        *link = word;
        link = &word->next;
    } while (accept_joined(parser, "."));
    return first;
}

const Subscript *parse_ranges(Parser *parser) {
    const Subscript *first = NULL;
    const Subscript **link = &first;
    for (int count = 1; accept(parser, "for") || (first && accept(parser, ",")); count++) {
        Subscript *range = parse_subscript(parser);
        if (!range->index) {
            parser_fail(parser, range->offset, "write the range as in 'for i in 1..N'");
        } else if (count > MAX_RANK) {
            parser_fail(parser, range->offset, "more indices than the limit of 8");
        }
        *link = range;
        link = &range->next;
    }
    return first;
}

static void parse_derivative(Parser *parser, Token der) {
    parser_take(parser);
    const Path *path = parser->token.kind == TOKEN_NAME ? parse_path(parser, false) : NULL;
    if (!path || parser_take(parser).kind != TOKEN_CLOSE) {
        parser_fail(parser, der.start, "der takes the name of a state, as in der(x)");
    }
    parser_emit(parser, (SyntaxStep){SYNTAX_DERIVATIVE, .offset = der.start, .path = path});
}

typedef struct {
    int tight; /* where one stands between two digits; else 0 */
    bool spaced;
} Commas;

/* With `apart`, the arguments go to the call and not to the list of steps. */
static Commas parse_arguments(Parser *parser, Call *call, bool apart) {
    Commas commas = {0};
    LIST(Syntax) arguments = {0};
    Token opening = parser_take(parser);
    while (parser->token.kind != TOKEN_CLOSE || call->count > 0) {
        int first = parser->steps.count;
        parse_inner(parser);
        bool reduces = ++call->count == 1 && parser_sees(parser, "for");
        if (apart || reduces) {
            LIST_PUSH(parser->reader->scratch, arguments, parser_detach(parser, first));
        }
        call->ranges = reduces ? parse_ranges(parser) : NULL;
        if (parser->token.kind != TOKEN_COMMA) {
            break;
        }
        bool after_number = parser->previous.kind == TOKEN_NUMBER;
        const char *comma = parser->text + parser_take(parser).start;
        if (after_number && is_digit(comma[-1]) && is_digit(comma[1])) {
            commas.tight = parser->previous.start;
        }
        commas.spaced = commas.spaced || is_blank(comma[1]);
    }
    parser_close(parser, opening);
    call->arguments = arguments.items;
    return commas;
}

static void emit_reduction(Parser *parser, Token name, const Call *call) {
    static const BuiltIn reductions[] = {{"sum", OP_ADD}, {"prod", OP_MUL}, {"min", OP_MIN},
                                         {"max", OP_MAX}, {"any", OP_OR},   {"all", OP_AND}};
    for (size_t i = 0; i < sizeof reductions / sizeof *reductions; i++) {
        if (is_word(parser->text, name, reductions[i].name)) {
            parser_emit(parser, (SyntaxStep){SYNTAX_REDUCTION, reductions[i].op,
                                             .offset = name.start, .call = call});
            return;
        }
    }
    parser_fail(parser, name.start, "only sum, prod, min, max, any and all take 'for'");
}

static void parse_call(Parser *parser, Token name) {
    Arena *scratch = parser->reader->scratch;
    Call *call = ARENA_NEW(scratch, Call, 1);
    *call = (Call){.name = parser->text + name.start, .length = name.end - name.start};
    Op op = find_function(call->name, (size_t)call->length);

    /* What such a name means, and so whether the call is right, shows once all are declared. */
    bool open = op == OP_TABLE || op_can_be_hidden(op);
    Commas commas = parse_arguments(parser, call, open || op == OP_IF);
    bool variadic = op == OP_MIN || op == OP_MAX;
    int extra = call->count - op_arity(op);
    if (call->ranges) {
        emit_reduction(parser, name, call);
    } else if (call->length > MAX_NAME_BYTES) {
        parser_fail(parser, name.start, "this name is longer than the limit of 255 bytes");
    } else if (!open && extra > 0 && commas.tight && (!variadic || commas.spaced)) {
        parser_fail(parser, commas.tight, DECIMAL_COMMA);
    } else if (!open && (extra < 0 || (extra > 0 && !variadic))) {
        parser_fail(parser, name.start,
                    arena_format(scratch, "%.*s takes %d%s argument%s, not %d", call->length,
                                 call->name, op_arity(op), variadic ? " or more" : "",
                                 op_arity(op) > 1 ? "s" : "", call->count));
    } else if (open || op == OP_IF) {
        call->tight_comma = commas.tight;
        parser_emit(parser, (SyntaxStep){SYNTAX_CALL, op, .offset = name.start, .call = call});
    } else {
        for (int i = 0; i <= extra; i++) {
            parser_emit(parser, (SyntaxStep){SYNTAX_OPERATION, op, .offset = name.start});
        }
    }
}

void parse_name(Parser *parser) {
    Token name = parser->token;
    if (token_next(parser->text, name.end).kind != TOKEN_OPEN) {
        const Path *path = parse_path(parser, false);
        parser_emit(parser, (SyntaxStep){SYNTAX_PATH, .offset = name.start, .path = path});
    } else if (is_word(parser->text, parser_take(parser), "der")) {
        parse_derivative(parser, name);
    } else {
        parse_call(parser, name);
    }
}
