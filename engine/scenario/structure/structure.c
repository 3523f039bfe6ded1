/* From a mode's equations as written to a sorted system of index 1, or to the reason why not. */
#include "scenario/structure/system.h"

/* Repeated derivatives can grow without measure. */
enum { NAMED = 6, MOST_NEW_TERMS = 4000000 };

typedef struct {
    const char *text;
    int count;
} NameListing;

static void list_add(Loader *loader, NameListing *listing, const char *name) {
    if (++listing->count <= NAMED + 1) {
        listing->text =
            arena_format(loader->scratch, "%s%s%s", listing->text, listing->count > 1 ? ", " : "",
                         listing->count > NAMED ? "..." : quoted(loader->reader, name));
    }
}

static const Item *written(const System *system, int origin) {
    return system->draft->equations.items[origin]->item;
}

/* After a failed match. Where only a cancellation shows it, the fault is left to a run that enters
 * the mode, like any other that lies in the numbers. */
static bool report_singular(const System *system) {
    Loader *loader = system->loader;
    const bool *competes = match_competitors(system);
    bool *blamed = ARENA_NEW(system->arena, bool, system->draft->equations.count);
    NameListing equations = {"", 0};
    NameListing unknowns = {"", 0};
    for (int i = 0; i < system->equations.count; i++) {
        if (competes[i] && system->equations.items[i].origin >= 0) {
            blamed[system->equations.items[i].origin] = true;
        }
        if (system->equation_of[i] < 0) {
            list_add(loader, &unknowns, system_name(system, system->unknowns.items[i].variable));
        }
    }
    for (int i = system->combinations.count - 1; i >= 0; i--) {
        Combination combination = system->combinations.items[i];
        blamed[combination.from] |= blamed[combination.to];
    }
    Position where = written(system, 0)->where;
    for (int i = 0; i < system->draft->equations.count; i++) {
        if (blamed[i]) {
            list_add(loader, &equations, written(system, i)->text);
            where = written(system, i)->where;
        }
    }
    (system->cancelled ? warn : report)(
        loader->reader, where,
        "mode %s is singular: %s %s, and nothing determines %s; unlike an index above 1, that "
        "cannot be reduced, so look for an equation that repeats or contradicts others",
        quoted(loader->reader, system->mode->name),
        equations.count ? equations.text : "its constraints",
        equations.count == 1 ? "holds no unknown" : "hold too few unknowns between them",
        unknowns.text);
    return false;
}

static void report_count(Loader *loader, const ModeDraft *draft, const Mode *mode) {
    NameListing unknowns = {"", 0};
    for (int i = 0; i < mode->algebraic_count; i++) {
        list_add(loader, &unknowns, loader->variables.items[mode->guesses[i].variable].name);
    }
    const Item *key = draft->fields[KEY_EQUATIONS].key;
    int count = draft->equations.count;
    report(loader->reader, key ? key->where : draft->fields[KEY_ALGEBRAIC].key->where,
           "mode %s has %d equation%s for %d unknown%s%s%s; it needs one for each name under "
           "'algebraic' and for each der() of a state without a flow",
           quoted(loader->reader, mode->name), count, count == 1 ? "" : "s", unknowns.count,
           unknowns.count == 1 ? "" : "s", unknowns.count ? ": " : "", unknowns.text);
}

/* Differentiation comes to an end if the states and their flows, added to the unknowns and
 * equations, make a matching possible. */
static bool check_reducible(const System *system) {
    System whole = *system;
    whole.unknowns.items = NULL;
    whole.equations.items = NULL;
    whole.unknowns.count = whole.unknowns.capacity = 0;
    whole.equations.count = whole.equations.capacity = 0;
    for (int i = 0; i < system->states.count; i++) {
        Assignment state = system->states.items[i];
        Node both =
            graph_binary(system->graph, OP_SUB, state.value, system_node(system, state.variable));
        LIST_PUSH(whole.arena, whole.unknowns, state);
        LIST_PUSH(whole.arena, whole.equations, (Equation){both, -1, 0});
    }
    for (int i = 0; i < system->unknowns.count; i++) {
        LIST_PUSH(whole.arena, whole.unknowns, system->unknowns.items[i]);
        LIST_PUSH(whole.arena, whole.equations, system->equations.items[i]);
    }
    return match_equations(&whole) || report_singular(&whole);
}

static bool reduce_index(System *system) {
    Reader *reader = system->loader->reader;
    int most_terms = system->graph->terms.count + MOST_NEW_TERMS;
    while (!match_equations(system) || cancel_dependent_equations(system)) {
        if (!check_reducible(system)) {
            return false;
        }
        if (match_equations(system)) {
            continue;
        }
        if (system->constraints.count >= system->states.count) {
            return report_singular(system);
        }
        differentiate_competitors(system);
        if (system->graph->terms.count > most_terms) {
            report(reader, system->mode->where,
                   "the derivatives of the constraints of mode %s have more than %d terms",
                   quoted(reader, system->mode->name), MOST_NEW_TERMS);
            return false;
        }
    }
    return true;
}

/* An algebraic unknown of the user's needs one more differentiation to get a flow. */
static int index_of(System *system) {
    int index = 0;
    sort_into_blocks(system, false);
    for (int i = 0; i < system->unknowns.count; i++) {
        const Variable *unknown =
            &system->loader->variables.items[system->unknowns.items[i].variable];
        int own = block_order(system, unknown->node) + (unknown->kind == VARIABLE_CONTINUOUS);
        index = own > index ? own : index;
    }
    return index;
}

/* The constraints become equations again, and determine as many states. */
static void restore_constraints(System *system) {
    int count = system->constraints.count;
    Constraint *constraints = ARENA_NEW(system->loader->arena, Constraint, count);
    for (int i = 0; i < count; i++) {
        Equation equation = system->constraints.items[i];
        const Item *item = written(system, equation.origin);
        constraints[i] = (Constraint){.residual = equation.residual,
                                      .order = equation.order,
                                      .text = keep_text(system->loader, item->text),
                                      .where = item->where};
    }
    if (!conserve_charges(system)) {
        add_dummy_derivatives(system, constraints);
    }
    for (int i = 0; i < count; i++) {
        LIST_PUSH(system->arena, system->equations, system->constraints.items[i]);
    }
    for (int i = 0; i < system->promoted.count; i++) {
        LIST_PUSH(system->arena, system->unknowns, system->promoted.items[i]);
    }
    system->reduction = (Reduction){count,       system->candidates.count, system->slopes.count,
                                    constraints, system->candidates.items, system->slopes.items};
}

static bool transform(System *system) {
    if (!reduce_index(system)) {
        return false;
    }
    system->mode->index = index_of(system);
    if (system->constraints.count == 0) {
        solve_explicit_derivatives(system);
    } else {
        Loader *loader = system->loader;
        loader->rates.count = 0;
        for (int i = 0; i < system->states.count; i++) {
            LIST_PUSH(loader->scratch, loader->rates, system->states.items[i]);
        }
        restore_constraints(system);
    }
    bool changed = invert_roots(system) || system->constraints.count > 0;
    return !changed || match_equations(system) || report_singular(system);
}

static void store(const System *system) {
    Arena *arena = system->loader->arena;
    Mode *mode = system->mode;
    int count = system->unknowns.count;
    Node *residuals = ARENA_NEW(arena, Node, count);
    Position *positions = ARENA_NEW(arena, Position, count + 1);
    for (int i = 0; i <= count; i++) {
        int origin = i < count ? system->equations.items[i].origin : -1;
        positions[i] = written(system, origin < 0 ? 0 : origin)->where;
    }
    for (int i = 0; i < count; i++) {
        residuals[i] = system->equations.items[i].residual;
    }
    mode->flows =
        arena_copy(arena, system->states.items, (size_t)mode->state_count, sizeof(Assignment));
    mode->guesses = arena_copy(arena, system->unknowns.items, (size_t)count, sizeof(Assignment));
    mode->algebraic_count = count;
    mode->reduction = system->reduction;
    mode->residuals = residuals;
    mode->equation_positions = positions;
}

bool arrange_equations(Loader *loader, const ModeDraft *draft, Mode *mode) {
    if (mode->algebraic_count != draft->equations.count) {
        report_count(loader, draft, mode);
        return false;
    }
    if (mode->algebraic_count == 0) {
        return true;
    }
    System system = {.loader = loader,
                     .graph = loader->scope.graph,
                     .arena = arena_child(loader->scratch),
                     .draft = draft,
                     .mode = mode};
    bool sound = true;
    for (int i = 0; i < mode->state_count; i++) {
        LIST_PUSH(system.arena, system.states, mode->flows[i]);
        sound &= mode->flows[i].value != NO_NODE;
    }
    for (int i = 0; i < mode->algebraic_count; i++) {
        LIST_PUSH(system.arena, system.unknowns, mode->guesses[i]);
        LIST_PUSH(system.arena, system.equations, (Equation){mode->residuals[i], i, 0});
    }
    /* Nothing is proved about a mode with equations, so what is derived here may be rounded. */
    system.graph->folds = mode->has_equations = true;
    sound = sound && transform(&system);
    if (sound) {
        store(&system);
    }
    system.graph->folds = false;
    arena_destroy(system.arena);
    return sound;
}
