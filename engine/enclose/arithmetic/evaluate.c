#include "enclose/arithmetic/evaluate.h"

#include "enclose/arithmetic/decimal.h"
#include "enclose/arithmetic/piecewise.h"
#include "expr/derive.h"

Evaluator *values_create(Arena *arena, Prover *prover, const Set *set) {
    Evaluator *values = ARENA_NEW(arena, Evaluator, 1);
    *values = (Evaluator){.prover = prover,
                          .arena = arena,
                          .set = set,
                          .slots = ARENA_NEW(arena, Form, prover->slot_count),
                          .stamp = ++prover->last_stamp};
    return values;
}

Evaluator *values_of_constants(Arena *arena, Prover *prover) {
    return values_create(arena, prover, set_of_seeds(arena, NULL, 0, prover->bits, false));
}

void values_put(Evaluator *values, int slot, Form form) {
    values->slots[slot] = form;
    values->stamp = ++values->prover->last_stamp;
}

/* Evaluates a formula in which the first two slots of the prover's own stand for the arguments. */
static void evaluate_formula(arb_t result, Evaluator *values, Node node, arb_srcptr arguments) {
    const Prover *prover = values->prover;
    Term term = *graph_term(prover->graph, node);
    if (term.op == OP_VARIABLE) {
        arb_set(result, arguments + term.index - prover_slot(prover, 0));
    } else if (op_arity(term.op) == 0) {
        decimal_enclose(result, prover->graph, node, prover->bits.value);
    } else {
        arb_ptr inner = balls(values->arena, 2);
        for (int i = 0; i < op_arity(term.op); i++) {
            evaluate_formula(inner + i, values, term.args[i], arguments);
        }
        ball_apply(result, term.op, inner, inner + 1, prover->bits.value);
    }
}

static void partial_over(arb_t result, Evaluator *values, Op op, int which, arb_srcptr arguments) {
    Prover *prover = values->prover;
    const Node *holders = prover->slots + prover_slot(prover, 0);
    Node pattern = op_arity(op) == 1 ? graph_unary(prover->graph, op, holders[0])
                                     : graph_binary(prover->graph, op, holders[0], holders[1]);
    evaluate_formula(result, values, derive_partial(prover->graph, pattern, which), arguments);
}

/* The mean-value theorem needs the partial derivatives between each member and the center. */
static bool chain_slopes(Form *form, Evaluator *values, Op op, const Form *args) {
    const Set *set = values->set;
    arb_ptr between = balls(values->arena, 3);
    arb_ptr partial = between + 2;
    for (int i = 0; i < op_arity(op); i++) {
        arb_set(between + i, args[i].range);
        ball_join(between + i, args[i].center, set->bits.value);
    }
    for (int i = 0; i < op_arity(op); i++) {
        if (args[i].slope && !_arb_vec_is_zero(args[i].slope, set->size)) {
            partial_over(partial, values, op, i, between);
            _arb_vec_scalar_addmul(form->slope, args[i].slope, set->size, partial, set->bits.slope);
        }
    }
    ball_apply(partial, op, between, between + 1, set->bits.slope);
    return arb_is_finite(partial) && !ball_may_jump(op, between, between + 1) &&
           balls_finite(form->slope, set->size);
}

static Form evaluate_smooth(Evaluator *values, Term term) {
    slong bits = values->set->bits.value;
    Form args[2];
    args[0] = evaluate(values, term.args[0]);
    args[1] = op_arity(term.op) > 1 ? evaluate(values, term.args[1]) : args[0];
    bool varies = form_varies(args, values->set) || form_varies(args + 1, values->set);
    Form form = form_create(values->arena, varies ? values->set->size : 0);
    form.rough = args[0].rough || args[1].rough;
    ball_apply(form.range, term.op, args[0].range, args[1].range, bits);
    values->prover->work += 20 + (varies ? 10 * values->set->size * (values->set->size + 2) : 0);
    if (!varies) {
        arb_set(form.center, form.range);
        if (values->refiner) {
            values->refiner->lift(values->refiner, &form, term.op, args);
        }
        return form;
    }
    ball_apply(form.center, term.op, args[0].center, args[1].center, bits);
    if (!arb_is_finite(form.range) || !chain_slopes(&form, values, term.op, args)) {
        return form_rough(values->arena, form.range);
    }
    form_narrow(&form, values->set);
    return form;
}

static Form evaluate_leaf(Evaluator *values, Node node, Term term) {
    if (term.op == OP_VARIABLE && values->slots[term.index].center) {
        return values->slots[term.index];
    }
    Form form = form_create(values->arena, 0);
    if (term.op == OP_VARIABLE) {
        arb_indeterminate(form.center);
    } else {
        decimal_enclose(form.center, values->prover->graph, node, values->set->bits.value);
    }
    arb_set(form.range, form.center);
    return form;
}

Form evaluate(Evaluator *values, Node node) {
    Prover *prover = values->prover;
    if (prover->evaluated_stamp != values->stamp) {
        prover->evaluated_stamp = values->stamp;
        node_map_clear(&prover->evaluated);
    }
    int place = node_map_get(&prover->evaluated, node);
    if (place != NO_NODE) {
        return values->results.items[place];
    }
    Term term = *graph_term(prover->graph, node);
    Form form;
    if (op_arity(term.op) == 0) {
        form = evaluate_leaf(values, node, term);
    } else if (op_is_piecewise(term.op)) {
        form = evaluate_piecewise(values, term);
    } else {
        form = evaluate_smooth(values, term);
    }
    if (prover->evaluated_stamp == values->stamp) { /* a refiner may have evaluated too */
        node_map_put(&prover->evaluated, node, values->results.count);
        LIST_PUSH(values->arena, values->results, form);
    }
    return form;
}

unsigned form_signs(const Evaluator *values, const Form *form) {
    arb_srcptr range = form->range;
    if (!arb_is_finite(range)) {
        return 0;
    }
    unsigned signs = (arb_contains_negative(range) ? NEGATIVE : 0U) |
                     (arb_contains_zero(range) ? ZERO : 0U) |
                     (arb_contains_positive(range) ? POSITIVE : 0U);
    bool refines = form->model && signs & ZERO && signs & NONZERO;
    return refines ? values->refiner->signs(values->refiner, form) : signs;
}

unsigned node_signs(Evaluator *values, Node node) {
    Form form = evaluate(values, node);
    return form_signs(values, &form);
}
