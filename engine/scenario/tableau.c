/* A user's Butcher tableau. */
#include "scenario/check/order_conditions.h"
#include "scenario/loader.h"

/* A row of `a` may be short; the rest is 0. */
static void read_row(Loader *loader, const Item *item, const char *what, int stages, double *row,
                     bool may_be_short) {
    const Item *list = expect_list(loader->reader, item, what);
    if (list->count > stages || (list->count < stages && !may_be_short)) {
        report(loader->reader, item->where,
               "%s has %d entries, but 'b' gives the tableau %d stages", what, list->count, stages);
        return;
    }
    for (int i = 0; i < list->count; i++) {
        row[i] = build_constant(&loader->scope, list->entries[i].value, "a coefficient");
    }
}

static double *read_vector(Loader *loader, const Item *item, const char *what, int stages) {
    double *vector = ARENA_NEW(loader->arena, double, stages);
    read_row(loader, item, what, stages, vector, false);
    return vector;
}

static double *read_matrix(Loader *loader, const Item *item, int stages) {
    double *a = ARENA_NEW(loader->arena, double, stages *stages);
    const Item *rows = expect_list(loader->reader, item, "'a'");
    if (rows->count != stages) {
        report(loader->reader, item->where,
               "'a' has %d rows, but 'b' gives the tableau %d stages; an explicit method's first "
               "row is []",
               rows->count, stages);
        return a;
    }
    for (int i = 0; i < stages; i++) {
        read_row(loader, rows->entries[i].value, "this row", stages, a + i * stages, true);
    }
    return a;
}

static int read_order(Loader *loader, const Item *item, int stages) {
    double order = build_constant(&loader->scope, item, "an order");
    if (!(order >= 1 && order <= 2 * stages && order == floor(order))) {
        report(loader->reader, item->where,
               "with %d stages an order is a whole number from 1 to %d", stages, 2 * stages);
        return 0;
    }
    return (int)order;
}

static const double *make_nodes(Loader *loader, const saltus_tableau *tableau, const Item *given) {
    int stages = tableau->stages;
    double *c = given ? read_vector(loader, given, "'c'", stages)
                      : ARENA_NEW(loader->arena, double, stages);
    for (int i = 0; i < stages; i++) {
        double sum = 0;
        double size = 1;
        for (int j = 0; j < stages; j++) {
            sum += tableau->a[i * stages + j];
            size += fabs(tableau->a[i * stages + j]);
        }
        c[i] = given ? c[i] : sum;
        if (given && fabs(c[i] - sum) > TABLEAU_SLACK * size) {
            report(loader->reader, given->where,
                   "entry %d of 'c' is %.12g, but that row of 'a' sums to %.12g", i + 1, c[i], sum);
        }
    }
    return c;
}

static bool check_keys(Loader *loader, const ItemEntry *fields) {
    Position where = loader->top[KEY_TABLEAU].key->where;
    if (!fields[TABLEAU_A].key || !fields[TABLEAU_B].key || !fields[TABLEAU_ORDER].key) {
        report(loader->reader, where, "a tableau needs the keys a, b and order");
    } else if (fields[TABLEAU_B].value->kind != ITEM_LIST || fields[TABLEAU_B].value->count < 1 ||
               fields[TABLEAU_B].value->count > MAX_STAGES) {
        report(loader->reader, fields[TABLEAU_B].value->where, "'b' is a list of 1 to %d weights",
               MAX_STAGES);
    } else {
        return true;
    }
    return false;
}

static void check_consistency(Loader *loader, saltus_tableau *tableau, const ItemEntry *fields) {
    int stages = tableau->stages;
    tableau->c = make_nodes(loader, tableau, fields[TABLEAU_C].value);
    const RootedTree *trees = make_trees(loader->scratch, tableau);
    check_order(loader->reader, trees, tableau->b, stages, tableau->order,
                fields[TABLEAU_B].value->where);
    if (!tableau->embedded) {
        return;
    }
    check_order(loader->reader, trees, tableau->embedded, stages, tableau->embedded_order,
                fields[TABLEAU_EMBEDDED].value->where);
    bool differ = false;
    for (int i = 0; i < stages; i++) {
        differ = differ || fabs(tableau->b[i] - tableau->embedded[i]) > TABLEAU_SLACK;
    }
    if (!differ) {
        report(loader->reader, fields[TABLEAU_EMBEDDED].value->where,
               "the embedded weights equal 'b', so they would estimate every error as 0");
    }
}

void read_tableau(Loader *loader) {
    ItemEntry fields[TABLEAU_KEY_COUNT] = {0};
    read_fields(loader->reader, loader->top[KEY_TABLEAU].value, "'tableau'", TABLEAU_SECTION,
                fields);
    if (!loader->top[KEY_TABLEAU].key || !check_keys(loader, fields)) {
        return;
    }
    int faults = loader->reader->errors.count;
    saltus_tableau *tableau = ARENA_NEW(loader->arena, saltus_tableau, 1);
    int stages = tableau->stages = fields[TABLEAU_B].value->count;
    tableau->a = read_matrix(loader, fields[TABLEAU_A].value, stages);
    tableau->b = read_vector(loader, fields[TABLEAU_B].value, "'b'", stages);
    tableau->order = read_order(loader, fields[TABLEAU_ORDER].value, stages);
    if (fields[TABLEAU_EMBEDDED].key && fields[TABLEAU_EMBEDDED_ORDER].key) {
        tableau->embedded =
            read_vector(loader, fields[TABLEAU_EMBEDDED].value, "'embedded'", stages);
        tableau->embedded_order = read_order(loader, fields[TABLEAU_EMBEDDED_ORDER].value, stages);
    }
    if (loader->reader->errors.count == faults) {
        check_consistency(loader, tableau, fields);
    }
    loader->scenario->tableau = tableau;
}
