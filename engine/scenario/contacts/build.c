/* From a mode's contacts as written to a ContactSet. */
#include "scenario/contacts/lowering.h"

static void give_variables(Loader *loader, const ContactDraft *draft) {
    static const char *const roles[CONTACT_VARIABLE_COUNT] = {
        "closed",      "push",        "moving",     "closes_at", "struck",
        "logged",      "drift_gap",   "holds_slip", "holds_gap", "drift_slip",
        "drift_speed", "offset_slip", "offset_gap"};
    Contact *contact = &loader->contacts.items[draft->id];
    if (contact->variables < 0) {
        contact->variables = loader->variables.count;
        for (int i = 0; i < CONTACT_VARIABLE_COUNT; i++) {
            add_variable(loader, arena_format(loader->arena, "%s(%s)", roles[i], contact->name),
                         VARIABLE_HIDDEN, draft->key->where);
        }
    }
}

/* Returns whether it is sound. */
static bool build_part(Loader *loader, Expression *expression, Node otherwise, Node *node) {
    *node = !expression ? otherwise
                        : restrict_reads(loader, build_number(&loader->scope, expression),
                                         expression, ~(unsigned)READS_OUTPUT,
                                         "a contact cannot read outputs; make it a parameter");
    LIST_PUSH(loader->scratch, loader->attached, node);
    return *node != NO_NODE;
}

static bool build_row(Loader *loader, const RowDraft *draft, int kind, ContactRow *row) {
    Node zero = graph_constant(loader->scope.graph, 0);
    *row = (ContactRow){.force = draft->force ? draft->force->variable : -1,
                        .gap = zero,
                        .speed = zero,
                        .acceleration = zero};
    if (draft->motion) {
        row->where = draft->motion->item->where;
    }
    bool sound =
        build_part(loader, draft->motion, zero, kind == ROW_NORMAL ? &row->gap : &row->speed);
    sound &= build_part(loader, draft->coefficient, zero, &row->coefficient);
    return build_part(loader, draft->static_limit, row->coefficient, &row->static_limit) && sound;
}

ContactSet *build_contacts(Loader *loader, const ModeDraft *draft) {
    int count = draft->contacts.count;
    loader->attached.count = 0;
    if (count == 0) {
        return NULL;
    }
    ContactSet *set = ARENA_NEW(loader->arena, ContactSet, 1);
    ContactRow *rows = ARENA_NEW(loader->arena, ContactRow, ROWS_PER_CONTACT * count);
    int *ids = ARENA_NEW(loader->arena, int, count);
    int *places = ARENA_NEW(loader->arena, int, loader->contacts.count);
    *set = (ContactSet){.count = count, .ids = ids, .places = places, .rows = rows};
    for (int id = 0; id < loader->contacts.count; id++) {
        places[id] = -1;
    }
    bool sound = true;
    for (int i = 0; i < count; i++) {
        const ContactDraft *contact = &draft->contacts.items[i];
        ids[i] = contact->id;
        places[contact->id] = i;
        give_variables(loader, contact);
        for (int kind = 0; kind < ROWS_PER_CONTACT; kind++) {
            sound &= build_row(loader, &contact->rows[kind], kind, rows++);
        }
    }
    return sound ? set : NULL;
}

void lower_contacts(Loader *loader, const ModeDraft *draft, Mode *mode, ContactSet *set) {
    Arena *arena = arena_child(loader->scratch);
    Lowering lowering = {.loader = loader,
                         .graph = loader->scope.graph,
                         .arena = arena,
                         .draft = draft,
                         .mode = mode,
                         .set = set,
                         .rows = (ContactRow *)set->rows,
                         .row_count = ROWS_PER_CONTACT * set->count,
                         .inputs.arena = arena};
    /* Nothing is proved about a mode with contacts, so what is derived here may be rounded. */
    lowering.graph->folds = true;
    if (find_inputs(&lowering) && derive_motion(&lowering)) {
        impose_laws(&lowering);
        mode->contacts = set;
    }
    lowering.graph->folds = false;
    arena_destroy(arena);
}
