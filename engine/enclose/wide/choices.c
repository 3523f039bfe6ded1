#include "enclose/wide/choices.h"

#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/symbols.h"

/* Only the latest facts are worth the algebra. */
enum { MOST_RATIOS = 12 };

static unsigned lowest_bit(unsigned bits) {
    return bits & -bits;
}

unsigned choices_pick(Choices *choices, unsigned options) {
    if (choices->asked == choices->left.count) {
        LIST_PUSH(choices->arena, choices->left, options);
    }
    return lowest_bit(choices->left.items[choices->asked++]);
}

bool choices_next(Choices *choices) {
    choices->asked = 0;
    for (; choices->left.count > 0; choices->left.count--) {
        unsigned *last = &choices->left.items[choices->left.count - 1];
        *last -= lowest_bit(*last);
        if (*last) {
            return true;
        }
    }
    return false;
}

Region region_with_fact(Space *space, Region region, Fact fact) {
    for (int sign = -1; sign <= 1 && fact.model; sign += 2) {
        if (!(fact.signs & sign_bit(-sign))) {
            region = region_with(region, model_scaled(space, fact.model, sign));
        }
    }
    return region;
}

static Fact *fact_about(Play *play, InstantState *state, Node node) {
    Node exact = state_exact(state, node);
    for (int i = 0; i < play->facts.count; i++) {
        if (play->facts.items[i].exact == exact) {
            return &play->facts.items[i];
        }
    }
    LIST_PUSH(state->arena, play->facts, (Fact){exact, ANY_SIGN, NULL});
    return &play->facts.items[play->facts.count - 1];
}

void play_assume(Play *play, InstantState *state, Node node, unsigned signs) {
    fact_about(play, state, node)->signs &= signs;
}

/* The sign of a/b, if that is a function of the present values that has one; else 0. */
static int sign_of_ratio(InstantState *state, Node a, Node b) {
    Prover *prover = state->prover;
    Node ratio = algebra_simplify(prover, graph_binary(prover->graph, OP_DIV, a, b));
    for (int slot = 0; slot < prover->slot_count && ratio != NO_NODE; slot++) {
        Node exact = state->exact[slot];
        if (exact != NO_NODE && graph_term(prover->graph, exact)->op == OP_VARIABLE) {
            ratio = symbols_replace(prover, ratio, exact, prover->slots[slot]);
        }
    }
    bool known = ratio != NO_NODE && !symbols_mention(prover, ratio, prover->slot_count, INT32_MAX);
    return known ? ball_sign(evaluate(state->values, ratio).range) : 0;
}

static unsigned mirrored(unsigned signs) {
    return (signs & ZERO) | (signs & NEGATIVE ? POSITIVE : 0U) | (signs & POSITIVE ? NEGATIVE : 0U);
}

/* Bounds cannot show that -e*v is not negative from v being not positive. Algebra can. */
static unsigned implied_signs(const Play *play, InstantState *state, Node exact) {
    unsigned signs = ANY_SIGN;
    for (int i = 0; i < play->facts.count; i++) {
        Fact fact = play->facts.items[i];
        int sign = fact.exact == exact ? 1 : 0;
        sign = sign || fact.signs == ANY_SIGN || i < play->facts.count - MOST_RATIOS
                   ? sign
                   : sign_of_ratio(state, exact, fact.exact);
        signs &= sign == 0 ? ANY_SIGN : sign > 0 ? fact.signs : mirrored(fact.signs);
    }
    return signs;
}

int play_any_side(Oracle *oracle) {
    Play *play = (Play *)oracle;
    unsigned sign = choices_pick(play->choices, ANY_SIGN);
    play->forked = true;
    return (sign == POSITIVE) - (sign == NEGATIVE);
}

int play_decide(Oracle *oracle, InstantState *state, Node node) {
    Play *play = (Play *)oracle;
    Members *members = play->members;
    Space *space = members->cell->space;
    Form form = evaluate(state->values, node);
    unsigned signs = form_signs(state->values, &form);
    if (signs != lowest_bit(signs)) {
        signs &= implied_signs(play, state, state_exact(state, node));
    }
    if (signs == 0) {
        play->empty = true;
        return SIGN_UNKNOWN;
    }
    if (signs != lowest_bit(signs)) {
        signs = choices_pick(play->choices, signs);
        Fact *fact = fact_about(play, state, node);
        *fact = (Fact){fact->exact, signs, form.model};
        members->region = region_with_fact(space, members->region, *fact);
        play->forked = true;
    }
    int sign = (signs == POSITIVE) - (signs == NEGATIVE);
    state_learn(state, node, sign);
    return sign;
}
