/* What must be known while loading: indices, the ends of ranges, and the sizes that they read. */
#include "scenario/expand/expand.h"

#include <string.h>

static const double LARGEST_INDEX = 1e9;

static bool fault_at(Scope *scope, const ExpressionStep *step, const char *fault) {
    scope->fault =
        (ExpressionStep){STEP_FAULT, .offset = step->offset, .item = step->item, .fault = fault};
    return false;
}

bool set_fault(const Unroller *unroller, int offset, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *fault = arena_vformat(unroller->scope->reader->scratch, format, arguments);
    va_end(arguments);
    return fault_at(unroller->scope, &(ExpressionStep){.offset = offset, .item = unroller->item},
                    fault);
}

void refuse_fault(Scope *scope) {
    refuse(scope->reader, item_position(scope->reader, scope->fault.item, scope->fault.offset),
           "%s", scope->fault.fault);
}

static bool evaluate(Scope *scope, int start, int end, double *value);

static bool fail_name(Scope *scope, const ExpressionStep *step, const char *why) {
    Reader *reader = scope->reader;
    return fault_at(scope, step,
                    arena_format(reader->scratch, "an index or a range cannot read %s, %s",
                                 quoted(reader, step->symbol->name), why));
}

static bool fix_size(Scope *scope, const ExpressionStep *step) {
    Symbol *symbol = step->symbol;
    const Item *given = given_value(scope, symbol, NULL);
    const Item *item = given ? given : symbol->written;
    if (symbol->sizing || item->kind != ITEM_TEXT) {
        return fail_name(scope, step,
                         symbol->sizing ? "which is defined through itself"
                                        : "which is not a single value");
    }
    int start = scope->steps.count;
    int varying = scope->varying;
    symbol->sizing = true;
    enter_deeper(scope, item);
    if (!unroll_item(scope, item, "", FORM_EXPRESSION)) {
        stop_if_faulty(scope->reader);
    }
    symbol->is_size = evaluate(scope, start, scope->steps.count, &symbol->size);
    symbol->varies = scope->varying != varying || (given && strchr(symbol->name, '.'));
    symbol->sizing = false;
    scope->depth--;
    scope->steps.count = start;
    return symbol->is_size;
}

static bool evaluate_name(Scope *scope, const ExpressionStep *step, double *value) {
    const Symbol *symbol = step->symbol;
    if (symbol->written) {
        if (!symbol->is_size && !fix_size(scope, step)) {
            return false;
        }
        scope->varying += symbol->varies;
        *value = symbol->size;
        return true;
    }
    if (symbol->meaning == MEANS_BUILT_IN && symbol->variable < 0) {
        *value = walk_evaluate(scope->walk, symbol->node, NULL);
        return true;
    }
    return fail_name(scope, step,
                     strpbrk(symbol->name, "[.") && !symbol->exists
                         ? "which is not a parameter declared before this"
                         : "which is neither an index nor a parameter");
}

static bool evaluate_step(Scope *scope, const ExpressionStep *step, double *value) {
    switch ((ExpressionStepKind)step->kind) {
    case STEP_NUMBER:
        return read_literal(scope, step, value) ||
               fault_at(scope, step, "this number is beyond double precision");
    case STEP_WHOLE:
        scope->varying++;
        *value = step->whole;
        return true;
    case STEP_NAME:
        return evaluate_name(scope, step, value);
    case STEP_FAULT:
        return fault_at(scope, step, step->fault);
    case STEP_ACTIVE:
        return fault_at(scope, step, "an index or a range cannot read a mode");
    case STEP_CALL:
        if (step->op == OP_TABLE || step->swapped || symbol_is_taken(step->symbol)) {
            return fail_name(scope, step, "which is not a function of these arguments");
        }
        break;
    case STEP_OPERATION:
        break;
    }
    double x[3] = {0};
    for (int i = op_arity(step->op) - 1; i >= 0; i--) {
        x[step->swapped ? 1 - i : i] = scope->numbers.items[--scope->numbers.count];
    }
    *value = op_apply(step->op, x[0], x[1], x[2]);
    return true;
}

static bool evaluate(Scope *scope, int start, int end, double *value) {
    int base = scope->numbers.count;
    bool sound = true;
    for (int i = start; i < end && sound; i++) {
        ExpressionStep step = scope->steps.items[i]; /* a size's own steps may move the list */
        sound = evaluate_step(scope, &step, value);
        LIST_PUSH(scope->reader->scratch, scope->numbers, sound ? *value : 0);
    }
    scope->numbers.count = base;
    return sound;
}

bool evaluate_condition(Scope *scope, Operand operand, bool *truth) {
    double value = NAN;
    if (!evaluate(scope, operand.start, operand.end, &value)) {
        return false;
    }
    const ExpressionStep *last = &scope->steps.items[operand.end - 1];
    bool number = last->kind == STEP_OPERATION
                      ? last->op != OP_NOT && (last->op < OP_LESS || last->op > OP_IF)
                      : last->kind != STEP_NAME;
    *truth = value != 0;
    return (!number && (value == 0 || value == 1)) ||
           fault_at(scope, last, "this needs to be a condition, as in j != i");
}

bool evaluate_index(const Unroller *unroller, Syntax syntax, int *value) {
    Scope *scope = unroller->scope;
    Operand operand = unroll(unroller, syntax);
    double number = NAN;
    bool sound = evaluate(scope, operand.start, operand.end, &number);
    scope->steps.count = operand.start;
    *value = 0;
    if (sound && !(fabs(number) <= LARGEST_INDEX)) {
        return set_fault(unroller, syntax.steps[0].offset,
                         "this comes to %g, but the limit for an index is 1e9 either way", number);
    }
    if (sound && number != floor(number)) {
        return set_fault(unroller, syntax.steps[0].offset,
                         "this comes to %.17g, but an index is a whole number; use round or floor",
                         number);
    }
    *value = sound ? (int)number : 0;
    return sound;
}

void count_work(Scope *scope, const Item *item) {
    if (++scope->work > MAX_WORK) {
        refuse(scope->reader, item->where,
               "the indices tried and the calls of functions pass the limit of %d", MAX_WORK);
    }
}

/* Before the first visit. `copies` is how often the like of this range is sure to come. */
static void check_length(const Unroller *unroller, const Subscript *range, const Sweeper *sweeper,
                         double copies) {
    Reader *reader = unroller->scope->reader;
    int limit = range->filter.count ? MAX_WORK : sweeper->limit;
    copies *= range->filter.count ? 1 : 1 + sweeper->extra;
    if (copies > limit) {
        refuse(reader, item_position(reader, unroller->item, range->offset),
               "this range makes %.0f %s in all, and the limit is %d", copies,
               range->filter.count ? "indices to try" : sweeper->noun, limit);
    }
}

static bool passes_filter(const Unroller *unroller, Syntax filter, bool *passes) {
    Scope *scope = unroller->scope;
    int start = scope->steps.count;
    *passes = true;
    bool sound = !filter.count || evaluate_condition(scope, unroll(unroller, filter), passes);
    scope->steps.count = start;
    return sound;
}

static bool for_each_in_range(const Unroller *unroller, const Subscript *range, int low,
                              int varying, Sweeper *sweeper) {
    Scope *scope = unroller->scope;
    int high;
    if (!evaluate_index(unroller, range->high, &high)) {
        return false;
    }
    int length = high < low ? 0 : high - low + 1;
    const Origin *outer = unroller->origin;
    bool alike = scope->varying == varying && outer && outer->copies > 0;
    double copies = (double)length * (alike ? outer->copies : 1);
    check_length(unroller, range, sweeper, copies);
    Origin origin = {outer, origin_site(outer), range->index, 0,
                     range->filter.count ? 1 : (int)copies};
    Unroller inner = *unroller;
    inner.origin = &origin;
    int level = sweeper->count++, rank = sweeper->range_count++;
    bool sound = true;
    for (int place = 0; place < length && sound; place++) {
        count_work(scope, unroller->item);
        sweeper->values[level] = origin.value = low + place;
        sweeper->places[rank] = place;
        sweeper->lengths[rank] = length;
        bool passes;
        sound = passes_filter(&inner, range->filter, &passes) &&
                (!passes || for_each(&inner, range->next, sweeper));
    }
    sweeper->count--;
    sweeper->range_count--;
    return sound;
}

bool for_each(const Unroller *unroller, const Subscript *subscripts, Sweeper *sweeper) {
    if (!subscripts) {
        return sweeper->visit(sweeper, unroller);
    }
    Scope *scope = unroller->scope;
    int varying = scope->varying;
    int low;
    if (sweeper->count == MAX_INDICES) {
        return set_fault(unroller, subscripts->offset, "more indices than the limit of %d",
                         MAX_INDICES);
    }
    if (!evaluate_index(unroller, subscripts->low, &low)) {
        return false;
    }
    bool sound;
    enter_deeper(scope, unroller->item);
    if (subscripts->high.count) {
        sound = for_each_in_range(unroller, subscripts, low, varying, sweeper);
    } else {
        sweeper->values[sweeper->count++] = low;
        sound = for_each(unroller, subscripts->next, sweeper);
        sweeper->count--;
    }
    scope->depth--;
    return sound;
}
