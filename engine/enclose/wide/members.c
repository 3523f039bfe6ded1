/* Evaluation in Taylor models, beside that in balls. */
#include "enclose/wide/branch.h"

enum { BALL_BITS = 64, WORK_OF_A_BALL = 300 };

Model model_of_form(Space *space, const Form *form) {
    return form->model ? form->model : model_of_range(space, range_of_ball(form->range));
}

Form form_of_model(Arena *arena, Model model) {
    Form form = form_create(arena, 0);
    Range range = model_range(model);
    ball_from_ends(form.range, range.low, range.high, BALL_BITS);
    arb_set(form.center, form.range);
    form.model = model;
    return form;
}

static void lift(Refiner *refiner, Form *form, Op op, const Form *args) {
    Cell *cell = ((Members *)refiner)->cell;
    Space *space = cell->space;
    space->work += WORK_OF_A_BALL;
    if ((!args[0].model && !args[1].model) || !arb_is_finite(form->range)) {
        return;
    }
    Model model = model_apply(&cell->calculus, op, model_of_form(space, args),
                              model_of_form(space, args + 1));
    if (model_is_finite(model)) {
        ball_meet(form->range, form_of_model(space->arena, model).range, BALL_BITS);
        arb_set(form->center, form->range);
        form->model = model;
    }
}

static unsigned possible_signs(Refiner *refiner, const Form *form) {
    Members *members = (Members *)refiner;
    for (int sign = -1; sign <= 1; sign += 2) {
        if (region_has_sign(members->cell->space, &members->region, form->model, sign)) {
            return sign_bit(sign);
        }
    }
    members->undecided = form->model;
    return ANY_SIGN;
}

static double narrow(Refiner *refiner, const Form *form, arb_t low, arb_t high) {
    Members *members = (Members *)refiner;
    Range range =
        region_range(members->cell->space, &members->region, form->model, members->effort);
    if (range.low <= range.high) {
        Range ball = range_of_ball(form->range);
        arb_set_d(low, fmin(fmax(range.low, ball.low), ball.high));
        arb_set_d(high, fmax(fmin(range.high, ball.high), ball.low));
    }
    return model_slack(form->model);
}

Members *members_create(Cell *cell, Region region, int effort) {
    Members *members = ARENA_NEW(cell->space->arena, Members, 1);
    *members = (Members){{lift, possible_signs, narrow}, cell, region, effort, NULL};
    return members;
}

/* No member is beyond a guard. For one that compares a state with a held value, the state's ball
 * can say so, however large its errors are. */
static void clip_by(Evaluator *values, const SignedGuard *guard) {
    const Graph *graph = values->prover->graph;
    Term gap = *graph_term(graph, guard->node);
    for (int i = 0; i < (gap.op == OP_SUB ? 2 : gap.op == OP_VARIABLE) && guard->side; i++) {
        Term term = gap.op == OP_SUB ? *graph_term(graph, gap.args[i]) : gap;
        if (term.op != OP_VARIABLE || !(term.reads & READS_MOVING) ||
            (gap.op == OP_SUB && graph_moves(graph, gap.args[!i]))) {
            continue;
        }
        Range level =
            gap.op == OP_SUB ? range_of_ball(evaluate(values, gap.args[!i]).range) : (Range){0, 0};
        Form *form = &values->slots[term.index];
        Range range = range_of_ball(form->range);
        bool above = (guard->side > 0) == (i == 0);
        range = above ? (Range){fmax(range.low, level.low), range.high}
                      : (Range){range.low, fmin(range.high, level.high)};
        if (range.low <= range.high) {
            ball_from_ends(form->range, range.low, range.high, BALL_BITS);
            arb_set(form->center, form->range);
        }
    }
}

Evaluator *members_values(Members *members, Arena *arena, const Phase *phase, const Model *models) {
    Prover *prover = members->cell->prover;
    Evaluator *values = values_of_constants(arena, prover);
    values->refiner = &members->refiner;
    for (int slot = 0; slot < prover->slot_count; slot++) {
        if (models[slot]) {
            values->slots[slot] = form_of_model(arena, models[slot]);
        } else if (phase->exact[slot] != NO_NODE) {
            values->slots[slot] = (Form){.center = phase->held + slot, .range = phase->held + slot};
        }
    }
    for (int i = 0; i < phase->frozen->guards.count; i++) {
        clip_by(values, &phase->frozen->guards.items[i]);
    }
    return values;
}
