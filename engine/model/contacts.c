/* The programs by which a run sees a mode's contacts. */
#include "model/contacts.h"

#include "model/compile.h"

const ContactPlan *contacts_plan(Automaton *automaton, const ContactSet *set, Rewriter *importer,
                                 Rewriter *freezer) {
    Arena *arena = automaton->arena;
    int row_count = ROWS_PER_CONTACT * set->count;
    ContactRow *rows = arena_copy(arena, set->rows, (size_t)row_count, sizeof *rows);
    Node *numbers = ARENA_NEW(arena, Node, set->number_count);
    Node *sides = ARENA_NEW(arena, Node, LIMIT_COUNT * set->count);
    for (ContactRow *row = rows; row < rows + row_count; row++) {
        Node *parts[] = {&row->gap, &row->speed, &row->acceleration, &row->coefficient,
                         &row->static_limit};
        for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
            *parts[i] = rewrite(importer, *parts[i]);
        }
    }
    for (int i = 0; i < set->number_count; i++) {
        numbers[i] = rewrite(importer, set->numbers[i]);
    }
    for (int i = 0; i < LIMIT_COUNT * set->count; i++) {
        Node limit = rewrite(freezer, rewrite(importer, set->limits[i]));
        sides[i] =
            graph_moves(automaton->graph, limit) ? freeze_surface(automaton, limit) : NO_NODE;
    }
    return arena_copy(arena, &(ContactPlan){set, rows, numbers, sides}, 1, sizeof(ContactPlan));
}

static Node frozen(const Compiler *compiler, Node node) {
    return rewrite(compiler->watched_freezer, node);
}

static Node band(const Compiler *compiler, Node node) {
    return rewrite(compiler->bands, frozen(compiler, node));
}

static const Program *compile_motion(Compiler *compiler, const ContactPlan *plan) {
    NodeList outputs = {0};
    for (int r = 0; r < ROWS_PER_CONTACT * plan->set->count; r++) {
        const ContactRow *row = &plan->rows[r];
        const Node parts[] = {frozen(compiler, row->gap), frozen(compiler, row->speed),
                              band(compiler, row->gap), band(compiler, row->speed)};
        for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
            LIST_PUSH(compiler->scratch, outputs, parts[i]);
        }
    }
    return compile_program(compiler, outputs.items, outputs.count);
}

static const Program *compile_loads(Compiler *compiler, const ContactPlan *plan) {
    NodeList outputs = {0};
    for (int r = 0; r < ROWS_PER_CONTACT * plan->set->count; r++) {
        const ContactRow *row = &plan->rows[r];
        const Node parts[] = {frozen(compiler, row->acceleration),
                              band(compiler, row->acceleration), frozen(compiler, row->coefficient),
                              frozen(compiler, row->static_limit)};
        for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
            LIST_PUSH(compiler->scratch, outputs, parts[i]);
        }
    }
    return compile_program(compiler, outputs.items, outputs.count);
}

static const Program *compile_numbers(Compiler *compiler, const ContactPlan *plan) {
    Node *outputs = ARENA_NEW(compiler->scratch, Node, plan->set->number_count);
    for (int i = 0; i < plan->set->number_count; i++) {
        outputs[i] = frozen(compiler, plan->numbers[i]);
    }
    return compile_program(compiler, outputs, plan->set->number_count);
}

void compile_contacts(Compiler *compiler) {
    const ContactPlan *plan = compiler->mode->plan.contacts;
    if (!plan) {
        return;
    }
    CompiledContacts *contacts = ARENA_NEW(compiler->arena, CompiledContacts, 1);
    int *guards = ARENA_NEW(compiler->arena, int, LIMIT_COUNT * plan->set->count);
    for (int i = 0; i < LIMIT_COUNT * plan->set->count; i++) {
        guards[i] = node_map_get(&compiler->guards, plan->sides[i]);
        if (guards[i] >= 0) {
            Guard *guard = &compiler->draft_guards[guards[i]];
            guard->limit = i;
            guard->matters[0] = guard->matters[1] = true;
        }
    }
    freezer_read_clocks_literally(compiler->watched_freezer, false);
    *contacts = (CompiledContacts){plan->set, guards, compile_motion(compiler, plan),
                                   compile_loads(compiler, plan), compile_numbers(compiler, plan)};
    compiler->mode->contacts = contacts;
}
