#include "expr/layers.h"

/* A limit or a branch below this moves the result too little to make a layer. */
static const double LEAST_CHANGE = 1e-3;

/* A state that starts above this is taken to be of order 1 or more. */
static const double SMALL_START = 1e-3;

/* A node is roughly level + slope*y + bend*y^2, where y is how far its states are from `offset`.
 * What has no such form has no level (NaN), slope or bend. */
struct LocalForm {
    double level, slope, bend;
    double offset, size;
    bool folded; /* by abs or a square, so that it is the same on both sides of the offset */
    Layer edge;  /* of a condition: from the offset to where it changes */
};

typedef struct {
    const Walk *walk;
    const LocalForm *shapes;
    void (*found)(void *context, Node argument, Layer layer);
    void *context;
} LayerSearch;

static const Layer NO_LAYER = {.width = INFINITY};

static LocalForm formless(void) {
    return (LocalForm){.level = NAN, .edge = NO_LAYER};
}

static LocalForm shape_of(const LayerSearch *search, Node node) {
    return search->shapes[node_map_get(&search->walk->seen, node)];
}

static bool moves(const LayerSearch *search, Node node) {
    return graph_moves(search->walk->graph, node);
}

static LocalForm scaled(LocalForm shape, double factor) {
    shape.level *= factor;
    shape.slope *= fabs(factor);
    shape.bend *= fabs(factor);
    return shape;
}

/* The same about its zero. */
static LocalForm centred(LocalForm shape) {
    if (shape.slope > 0 && !shape.folded) {
        double zero = isnan(shape.level) ? shape.size : fabs(shape.level) / shape.slope;
        shape.offset = fmax(shape.offset, zero);
        shape.level = 0;
    }
    return shape;
}

static LocalForm fold(LocalForm shape) {
    shape = centred(shape);
    shape.folded = true;
    return shape;
}

static LocalForm squared(LocalForm shape) {
    shape = fold(shape);
    shape.bend = shape.slope * shape.slope;
    shape.level *= shape.level;
    shape.slope = 0;
    return shape;
}

static LocalForm root(LocalForm shape) {
    double level = sqrt(shape.level);
    return shape.slope > 0 ? formless()
                           : (LocalForm){level,      sqrt(shape.bend), 0,       shape.offset,
                                         shape.size, shape.folded,     NO_LAYER};
}

/* Two moving parts can cancel anywhere, unless they are squares or magnitudes. */
static LocalForm merged(LocalForm a, LocalForm b, double level) {
    double size = fmax(a.size, b.size);
    bool cancel = !a.folded && !b.folded && a.bend == 0 && b.bend == 0;
    return (LocalForm){
        level,   fmax(a.slope, b.slope), fmax(a.bend, b.bend), cancel ? size : 0, size, false,
        NO_LAYER};
}

static LocalForm sum(const LayerSearch *search, const Node *args, double sign) {
    LocalForm a = shape_of(search, args[0]);
    LocalForm b = shape_of(search, args[1]);
    double level = a.level + sign * b.level;
    LocalForm result = !moves(search, args[0])   ? b
                       : !moves(search, args[1]) ? a
                                                 : merged(a, b, level);
    result.level = level;
    return result;
}

static LocalForm product(const LayerSearch *search, const Node *args) {
    LocalForm a = shape_of(search, args[0]);
    LocalForm b = shape_of(search, args[1]);
    if (!moves(search, args[0]) || !moves(search, args[1])) {
        return moves(search, args[0]) ? scaled(a, b.level) : scaled(b, a.level);
    }
    if (args[0] == args[1]) {
        return squared(a);
    }
    LocalForm result = merged(a, b, a.level == 0 || b.level == 0 ? 0 : a.level * b.level);
    result.offset = 0;
    return result;
}

/* The stretch in which the shape changes by so much. */
static Layer layer_of(LocalForm shape, double change, bool crossed) {
    double width = fmin(fabs(change) / shape.slope, sqrt(fabs(change) / shape.bend));
    return width > 0 ? (Layer){width, shape.offset, shape.size, crossed} : NO_LAYER;
}

static void report(const LayerSearch *search, Node argument, Layer layer) {
    if (isfinite(layer.width)) {
        search->found(search->context, argument, layer);
    }
}

static LocalForm quotient(const LayerSearch *search, const Node *args) {
    LocalForm divisor = shape_of(search, args[1]);
    if (!moves(search, args[1])) {
        return scaled(shape_of(search, args[0]), 1 / divisor.level);
    }
    Layer layer = layer_of(divisor, divisor.level, divisor.folded);
    layer.offset = divisor.folded ? layer.offset : 0;
    report(search, args[1], layer);
    return formless();
}

/* Of min, max or a comparison: the argument that moves, and the value of the other. */
static Node against_constant(const LayerSearch *search, const Node *args, double *constant) {
    int held = moves(search, args[0]);
    *constant = shape_of(search, args[held]).level;
    return moves(search, args[held]) ? NO_NODE : args[!held];
}

static LocalForm limited(const LayerSearch *search, const Term *term) {
    double limit;
    Node argument = against_constant(search, term->args, &limit);
    if (argument == NO_NODE) {
        return formless();
    }
    LocalForm shape = centred(shape_of(search, argument));
    if (fabs(limit) >= LEAST_CHANGE) {
        report(search, argument, layer_of(shape, limit, true));
    }
    shape.level = term->op == OP_MAX ? fmax(limit, 0) : shape.level;
    return shape;
}

static LocalForm compared(const LayerSearch *search, const Node *args) {
    double bound;
    Node argument = against_constant(search, args, &bound);
    LocalForm result = formless();
    if (argument != NO_NODE) {
        LocalForm shape = centred(shape_of(search, argument));
        result.edge = layer_of(shape, bound, true);
        result.folded = shape.folded;
    }
    return result;
}

static LocalForm combined(const LayerSearch *search, const Node *args) {
    LocalForm a = shape_of(search, args[0]);
    LocalForm b = shape_of(search, args[1]);
    return moves(search, args[0]) && (!moves(search, args[1]) || a.edge.width < b.edge.width) ? a
                                                                                              : b;
}

/* A narrow window is a layer, and so is a threshold that a steep branch leads up to. */
static void examine_choice(const LayerSearch *search, const Node *args) {
    LocalForm condition = shape_of(search, args[0]);
    double slope = fmax(shape_of(search, args[1]).slope, shape_of(search, args[2]).slope);
    if (condition.folded || slope * condition.edge.width >= LEAST_CHANGE) {
        report(search, args[0], condition.edge);
    }
}

static LocalForm examine(const LayerSearch *search, const Term *term) {
    const Node *args = term->args;
    LocalForm first = shape_of(search, args[0]);
    switch (term->op) {
    case OP_NEG:
    case OP_NOT:
        return scaled(first, -1);
    case OP_ABS:
        return fold(first);
    case OP_SQRT:
        return root(first);
    case OP_POW:
        return shape_of(search, args[1]).level == 2 ? squared(first) : formless();
    case OP_ADD:
    case OP_SUB:
        return sum(search, args, term->op == OP_ADD ? 1 : -1);
    case OP_MUL:
        return product(search, args);
    case OP_DIV:
        return quotient(search, args);
    case OP_MIN:
    case OP_MAX:
        return limited(search, term);
    case OP_LESS:
    case OP_LESS_EQUAL:
        return compared(search, args);
    case OP_AND:
    case OP_OR:
        return combined(search, args);
    case OP_IF:
        examine_choice(search, args);
        return formless();
    default:
        if (op_curve(term->op) == CURVE_SATURATING) {
            report(search, args[0], layer_of(centred(first), 1, true));
        }
        return formless();
    }
}

static LocalForm shape_at(const LayerSearch *search, int place) {
    const Term *term = graph_term(search->walk->graph, search->walk->order.items[place]);
    double value = search->walk->values[place];
    if (!(term->reads & READS_STATE)) {
        return (LocalForm){.level = term->reads & READS_TIME ? NAN : value, .edge = NO_LAYER};
    }
    if (term->op != OP_VARIABLE) {
        return examine(search, term);
    }
    bool small = value != 0 && fabs(value) < SMALL_START;
    return (LocalForm){.slope = 1, .size = fmax(fabs(value), small ? 0 : 1), .edge = NO_LAYER};
}

static bool can_make_layer(const Graph *graph, const Term *term) {
    Op op = term->op;
    return term->reads & READS_STATE &&
           (op_curve(op) == CURVE_SATURATING || op == OP_MIN || op == OP_MAX || op == OP_IF ||
            (op == OP_DIV && graph_moves(graph, term->args[1])));
}

void layers_find(LayerFinder *finder, const Walk *walk,
                 void (*found)(void *context, Node argument, Layer layer), void *context) {
    int count = walk->order.count;
    while (count > 0 &&
           !can_make_layer(walk->graph, graph_term(walk->graph, walk->order.items[count - 1]))) {
        count--;
    }
    finder->shapes = arena_reserve(walk->seen.arena, finder->shapes, &finder->capacity, count,
                                   sizeof(LocalForm));
    LayerSearch search = {walk, finder->shapes, found, context};
    for (int place = 0; place < count; place++) {
        finder->shapes[place] = shape_at(&search, place);
    }
}
