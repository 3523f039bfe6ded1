/* Whether each equation of a mode can be given an unknown of its own, which index 1 requires.
 *
 * This is a bipartite matching by augmenting paths, with the marks of one round shared by all its
 * searches (Pothen and Fan). The searches walk the graph itself, so that a define that many
 * equations read is not written out for each. */
#include "scenario/loader.h"

enum { NAMED = 6 };

typedef struct {
    Node node;
    int next; /* the argument to try */
} Frame;

typedef struct {
    Loader *loader;
    const Mode *mode;
    Arena *arena;
    NodeMap *unknowns, *visited; /* the first maps variables' nodes to their places */
    int *equation_of;            /* by unknown; -1 while it is free */
    bool *matched;               /* by equation */
    LIST(Frame) path;
    int round;
} Matching;

static void enter(Matching *matching, Node node) {
    if (node_map_get(matching->visited, node) == NO_NODE &&
        !is_stepwise(&matching->loader->scope, node)) {
        node_map_put(matching->visited, node, 0);
        LIST_PUSH(matching->arena, matching->path, (Frame){node, 0});
    }
}

/* Each unknown on the path goes to the equation that the path had just left. */
static void reassign(Matching *matching, int equation) {
    matching->matched[equation] = true;
    for (int i = 0; i < matching->path.count; i++) {
        int unknown = node_map_get(matching->unknowns, matching->path.items[i].node);
        if (unknown >= 0) {
            int displaced = matching->equation_of[unknown];
            matching->equation_of[unknown] = equation;
            equation = displaced;
        }
    }
}

static bool augment(Matching *matching, int equation) {
    const Graph *graph = matching->loader->scope.graph;
    matching->path.count = 0;
    enter(matching, matching->mode->residuals[equation]);
    while (matching->path.count > 0) {
        Frame *top = &matching->path.items[matching->path.count - 1];
        const Term *term = graph_term(graph, top->node);
        int unknown = node_map_get(matching->unknowns, top->node);
        int next = top->next++;
        int arity = op_arity(term->op);
        if (unknown >= 0 && matching->equation_of[unknown] < 0) {
            reassign(matching, equation);
            return true;
        }
        if (unknown >= 0 && next == 0) {
            enter(matching, matching->mode->residuals[matching->equation_of[unknown]]);
        } else if (next < arity) {
            enter(matching, term->args[matching->round % 2 ? next : arity - 1 - next]);
        } else {
            matching->path.count--;
        }
    }
    return false;
}

/* False if it cannot be completed. `visited` then holds the equations that compete. */
static bool match(Matching *matching) {
    int count = matching->mode->algebraic_count;
    int *open = ARENA_NEW(matching->arena, int, count);
    for (int i = 0; i < count; i++) {
        open[i] = i;
    }
    for (int before = -1; count > 0 && count != before; matching->round++) {
        node_map_clear(matching->visited);
        before = count;
        count = 0;
        for (int i = 0; i < before; i++) {
            if (!augment(matching, open[i])) {
                open[count++] = open[i];
            }
        }
    }
    return count == 0;
}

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

static const char *unknown_name(const Loader *loader, const Mode *mode, int unknown) {
    return loader->variables.items[mode->guesses[unknown].variable].name;
}

static void report_singular(const Matching *matching, const ModeDraft *draft) {
    Loader *loader = matching->loader;
    const Mode *mode = matching->mode;
    NameListing equations = {"", 0};
    NameListing unknowns = {"", 0};
    int first = -1;
    for (int i = 0; i < mode->algebraic_count; i++) {
        first = first < 0 && !matching->matched[i] ? i : first;
        if (!matching->matched[i] || node_map_get(matching->visited, mode->residuals[i]) >= 0) {
            list_add(loader, &equations, draft->equations.items[i]->item->text);
        }
        if (matching->equation_of[i] < 0) {
            list_add(loader, &unknowns, unknown_name(loader, mode, i));
        }
    }
    report(loader->reader, mode->equation_positions[first],
           "mode %s is singular or has an index above 1: %s %s, and nothing determines %s; "
           "differentiate a constraint on the states until an unknown appears in it",
           quoted(loader->reader, mode->name), equations.text,
           equations.count > 1 ? "hold too few unknowns between them" : "holds no unknown",
           unknowns.text);
}

static void report_count(Loader *loader, const ModeDraft *draft, const Mode *mode) {
    NameListing unknowns = {"", 0};
    for (int i = 0; i < mode->algebraic_count; i++) {
        list_add(loader, &unknowns, unknown_name(loader, mode, i));
    }
    const Item *key = draft->fields[KEY_EQUATIONS].key;
    int count = draft->equations.count;
    report(loader->reader, key ? key->where : draft->fields[KEY_ALGEBRAIC].key->where,
           "mode %s has %d equation%s for %d unknown%s%s%s; it needs one for each name under "
           "'algebraic' and for each der() of a state without a flow",
           quoted(loader->reader, mode->name), count, count == 1 ? "" : "s", unknowns.count,
           unknowns.count == 1 ? "" : "s", unknowns.count ? ": " : "", unknowns.text);
}

void check_structure(Loader *loader, const ModeDraft *draft, const Mode *mode) {
    int count = mode->algebraic_count;
    if (count != draft->equations.count) {
        report_count(loader, draft, mode);
        return;
    }
    if (count == 0) {
        return;
    }
    Arena *arena = arena_child(loader->scratch);
    Matching matching = {loader,
                         mode,
                         arena,
                         &loader->marks[0],
                         &loader->marks[1],
                         .equation_of = ARENA_NEW(arena, int, count),
                         .matched = ARENA_NEW(arena, bool, count)};
    node_map_clear(matching.unknowns);
    for (int i = 0; i < count; i++) {
        node_map_put(matching.unknowns, loader->variables.items[mode->guesses[i].variable].node, i);
        matching.equation_of[i] = -1;
    }
    if (!match(&matching)) {
        report_singular(&matching, draft);
    }
    arena_destroy(arena);
}
