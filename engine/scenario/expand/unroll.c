/* From the syntax of an expression to the plain steps of one element. A fault becomes a step, since
 * it may lie in a branch that the indices rule out. */
#include "scenario/expand/part.h"

#include <string.h>

Operand emit_step(const Unroller *unroller, ExpressionStep step) {
    Scope *scope = unroller->scope;
    if (scope->step_count + scope->steps.count > MAX_TERMS + scope->written_steps) {
        refuse(scope->reader, unroller->item->where,
               "written out, the expressions pass the limit of %d terms", MAX_TERMS);
    }
    step.item = step.item ? step.item : unroller->item;
    LIST_PUSH(scope->reader->scratch, scope->steps, step);
    return (Operand){scope->steps.count - 1, scope->steps.count,
                     step.kind == STEP_FAULT ? HOLDS_FAULT : 0};
}

Operand emit_whole(const Unroller *unroller, int offset, int value) {
    Operand whole =
        emit_step(unroller, (ExpressionStep){STEP_WHOLE, .offset = offset, .whole = value});
    whole.holds = HOLDS_FIXED;
    return whole;
}

Operand emit_fault(const Unroller *unroller, int offset, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *fault = arena_vformat(unroller->scope->reader->scratch, format, arguments);
    va_end(arguments);
    return emit_step(unroller, (ExpressionStep){STEP_FAULT, .offset = offset, .fault = fault});
}

Operand emit_again(const Unroller *unroller, Operand operand) {
    Scope *scope = unroller->scope;
    int start = scope->steps.count;
    for (int i = operand.start; i < operand.end; i++) {
        emit_step(unroller, scope->steps.items[i]);
    }
    return (Operand){start, scope->steps.count, operand.holds};
}

Operand keep_only(Scope *scope, Operand operand, int start) {
    int count = operand.end - operand.start;
    memmove(scope->steps.items + start, scope->steps.items + operand.start,
            (size_t)count * sizeof(ExpressionStep));
    scope->steps.count = start + count;
    return (Operand){start, start + count, operand.holds};
}

static Operand emit_operation(const Unroller *unroller, const SyntaxStep *step, int start,
                              unsigned holds) {
    ExpressionStep plain = {STEP_OPERATION, step->op, step->swapped, .offset = step->offset};
    return (Operand){start, emit_step(unroller, plain).end, holds};
}

/* Indices and sizes decide an `if` at once. Other parameters stay free to change, unless a branch
 * is out of range: then they are sizes too. */
static Operand unroll_choice(const Unroller *unroller, const SyntaxStep *step) {
    Scope *scope = unroller->scope;
    const Syntax *arguments = step->call->arguments;
    Operand condition = unroll(unroller, arguments[0]);
    bool truth;
    if (condition.holds == HOLDS_FIXED && evaluate_condition(scope, condition, &truth)) {
        Origin alone = {.outer = unroller->origin, .site = origin_site(unroller->origin)};
        Unroller branch = *unroller;
        branch.origin = &alone; /* the other elements may not take it */
        scope->steps.count = condition.start;
        Operand chosen = unroll(&branch, arguments[truth ? 1 : 2]);
        chosen.holds |= HOLDS_FIXED;
        return chosen;
    }
    Operand then = unroll(unroller, arguments[1]);
    Operand otherwise = unroll(unroller, arguments[2]);
    unsigned holds = then.holds | otherwise.holds;
    if (holds & HOLDS_FAULT && evaluate_condition(scope, condition, &truth)) {
        return keep_only(scope, truth ? then : otherwise, condition.start);
    }
    return emit_operation(unroller, step, condition.start, condition.holds | holds);
}

typedef struct {
    const SyntaxStep *step;
    int count;
    unsigned holds;
} Reducer;

/* Terms are joined in pairs, so that a sum's derivatives and a maximum's guards stay shallow. */
static bool add_term(Sweeper *sweeper, const Unroller *inner) {
    Reducer *reducer = sweeper->context;
    reducer->holds |= unroll(inner, reducer->step->call->arguments[0]).holds;
    for (int count = ++reducer->count; count % 2 == 0; count /= 2) {
        emit_operation(inner, reducer->step, 0, 0);
    }
    return true;
}

static Operand unroll_empty(const Unroller *unroller, const SyntaxStep *step) {
    if (step->op == OP_MIN || step->op == OP_MAX) {
        return emit_fault(unroller, step->offset, "this range is empty, so it has no %s",
                          op_name(step->op));
    }
    Operand neutral = emit_whole(unroller, step->offset, step->op == OP_MUL);
    if (step->op == OP_ADD || step->op == OP_MUL) {
        return neutral;
    }
    emit_whole(unroller, step->offset, step->op == OP_AND);
    return emit_operation(unroller, &(SyntaxStep){.op = OP_LESS, .offset = step->offset},
                          neutral.start, HOLDS_FIXED);
}

static Operand unroll_reduction(const Unroller *unroller, const SyntaxStep *step) {
    Scope *scope = unroller->scope;
    int start = scope->steps.count;
    Reducer reducer = {step, 0, 0};
    Sweeper sweeper = {.visit = add_term, .context = &reducer, .limit = MAX_TERMS, .noun = "terms"};
    if (!for_each(unroller, step->call->ranges, &sweeper)) {
        scope->steps.count = start;
        return emit_step(unroller, scope->fault);
    }
    if (reducer.count == 0) {
        return unroll_empty(unroller, step);
    }
    for (int apart = __builtin_popcount((unsigned)reducer.count); apart > 1; apart--) {
        emit_operation(unroller, step, 0, 0);
    }
    return (Operand){start, scope->steps.count, reducer.holds};
}

static void push(Scope *scope, Operand operand) {
    LIST_PUSH(scope->reader->scratch, scope->operands, operand);
}

static Operand unroll_operation(const Unroller *unroller, const SyntaxStep *step) {
    Scope *scope = unroller->scope;
    Operand last = scope->operands.items[scope->operands.count - 1];
    scope->operands.count -= op_arity(step->op);
    Operand first = scope->operands.items[scope->operands.count];

    /* As in `i > 1 and x[i - 1] > 0`. */
    bool truth;
    if ((step->op == OP_AND || step->op == OP_OR) && last.holds & HOLDS_FAULT &&
        evaluate_condition(scope, first, &truth) && truth == (step->op == OP_OR)) {
        return keep_only(scope, first, first.start);
    }
    Operand result = emit_operation(unroller, step, first.start, first.holds | last.holds);
    if (step->kind != SYNTAX_CHAIN) {
        return result;
    }
    push(scope, result);
    return emit_again(unroller, last);
}

static Operand unroll_step(const Unroller *unroller, const SyntaxStep *step) {
    switch ((SyntaxKind)step->kind) {
    case SYNTAX_NUMBER:
        return emit_step(unroller, (ExpressionStep){STEP_NUMBER, .offset = step->offset});
    case SYNTAX_PATH:
    case SYNTAX_DERIVATIVE:
        return unroll_path(unroller, step);
    case SYNTAX_CALL:
        return (step->op == OP_IF ? unroll_choice : unroll_call)(unroller, step);
    case SYNTAX_REDUCTION:
        return unroll_reduction(unroller, step);
    default:
        return unroll_operation(unroller, step);
    }
}

Operand unroll(const Unroller *unroller, Syntax syntax) {
    Scope *scope = unroller->scope;
    enter_deeper(scope, unroller->item);
    for (int i = 0; i < syntax.count; i++) {
        push(scope, unroll_step(unroller, &syntax.steps[i]));
    }
    scope->depth--;
    return scope->operands.items[--scope->operands.count];
}

void enter_deeper(Scope *scope, const Item *item) {
    if (++scope->depth > MAX_EXPRESSION_DEPTH + MAX_NESTING) {
        refuse(scope->reader, item->where,
               "with its functions, ranges and sizes, this nests deeper than the limit of %d",
               MAX_EXPRESSION_DEPTH);
    }
}

Syntax syntax_of(Scope *scope, const Item *item, SyntaxForm form) {
    NameIndex *known = &scope->parsed[form];
    int place = name_get(known, item->text);
    if (place >= 0) {
        return scope->syntaxes.items[place];
    }
    Syntax syntax = parse_syntax(scope->reader, item, form);
    if (syntax.count > 0) {
        known->arena = scope->reader->scratch;
        name_put(known, item->text, scope->syntaxes.count);
        LIST_PUSH(known->arena, scope->syntaxes, syntax);
    }
    return syntax;
}

Expression *finish_expression(Scope *scope, const Item *item, int start) {
    Arena *scratch = scope->reader->scratch;
    int count = scope->steps.count - start;
    Expression *expression = ARENA_NEW(scratch, Expression, 1);
    *expression = (Expression){.item = item, .step_count = count, .faulty = count == 0};
    if (count > 0) {
        expression->steps =
            arena_copy(scratch, scope->steps.items + start, (size_t)count, sizeof(ExpressionStep));
    }
    scope->steps.count = start;
    scope->step_count += count;
    return expression;
}

bool unroll_item(Scope *scope, const Item *item, const char *what, SyntaxForm form) {
    if (!expect_text(scope->reader, item, what)) {
        return false;
    }
    if (item->choice) {
        return unroll_cases(scope, item, what, form);
    }
    Syntax syntax;
    if (item->where.origin) {
        syntax = syntax_of(scope, item, form);
    } else {
        syntax = parse_syntax(scope->reader, item, form);
        scope->written_steps += (int)strlen(item->text);
    }
    if (syntax.count > 0) {
        unroll(&(Unroller){scope, item, item->where.origin, NULL}, syntax);
    }
    return syntax.count > 0;
}

static Expression *parse(Scope *scope, const Item *item, const char *what, SyntaxForm form) {
    int start = scope->steps.count;
    unroll_item(scope, item, what, form);
    return finish_expression(scope, item, start);
}

Expression *parse_expression(Scope *scope, const Item *item, const char *what) {
    return item ? parse(scope, item, what, FORM_EXPRESSION) : NULL;
}

Expression *parse_equation(Scope *scope, const Item *item) {
    return parse(scope, item, "an equation", FORM_EQUATION);
}
