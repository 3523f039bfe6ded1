/* Merging the modes of a part into one set of flows, equations and defines. */
#include "scenario/expand/part.h"

#include <string.h>

int find_part_mode(Scope *scope, const Part *part, const Item *name, const char *what) {
    Reader *reader = scope->reader;
    int mode = expect_text(reader, name, what) ? name_get(&part->mode_index, name->text) : -1;
    if (mode < 0 && !is_reported(reader, name->where)) {
        report(reader, name->where, "%s", explain_missing_mode(scope, part, name->text));
    }
    return mode;
}

static void read_part_mode(Scope *scope, Part *part, int number) {
    Reader *reader = scope->reader;
    PartMode *mode = &part->modes[number];
    Site site = *part->origin->site;
    Origin origin = *part->origin;
    site.mode = number;
    origin.site = arena_copy(reader->arena, &site, 1, sizeof site);
    mode->origin = arena_copy(reader->arena, &origin, 1, sizeof origin);
    mode->name = keep_label(reader, mode->key);
    read_fields(reader, part->component->fields[KEY_MODES].value->entries[number].value, "a mode",
                MODE_SECTION, mode->fields);
    if (mode->fields[MODE_SOLVER].key) {
        report(reader, mode->fields[MODE_SOLVER].key->where,
               "all parts share one solver; choose it in the scenario that uses them");
    }
    if (mode->fields[KEY_CONTACTS].key) {
        report(reader, mode->fields[KEY_CONTACTS].key->where,
               "a component's contacts belong at its top level; to lift one in a mode, write its "
               "gap as if(active(MODE), 1, GAP)");
    }
}

void read_part_modes(Scope *scope, Part *part, const Item *start) {
    const ItemEntry *fields = part->component->fields;
    const Item *modes = section_of(scope, fields, KEY_MODES);
    part->mode_index.arena = scope->reader->scratch;
    part->mode_count = modes->count;
    part->modes = ARENA_NEW(scope->reader->scratch, PartMode, modes->count);
    for (int m = 0; m < modes->count; m++) {
        part->modes[m].key = modes->entries[m].key;
        name_put(&part->mode_index, modes->entries[m].key->text, m);
    }
    if (part == scope->top) {
        if (modes->count == 0) {
            name_put(&part->mode_index, "main", 0);
        }
        return;
    }
    if (fields[KEY_MODES].key) {
        check_modes(scope->reader, fields);
    }
    for (int m = 0; m < modes->count; m++) {
        read_part_mode(scope, part, m);
    }
    start = start ? start : fields[KEY_START].value;
    part->start = start ? find_part_mode(scope, part, start, "'start'") : 0;
    if (part->start < 0) {
        stop_if_faulty(scope->reader);
    }
}

/* ---- What each name is in each mode ---- */

static Symbol *symbol_of(Scope *scope, const Item *key) {
    return scope_symbol(scope, key->text, strlen(key->text));
}

static void add_role(Scope *scope, Part *part, int mode, Role role) {
    Arena *scratch = scope->reader->scratch;
    Symbol *symbol = symbol_of(scope, role.key);
    if (!symbol->modal) {
        symbol->modal = ARENA_NEW(scratch, ModalName, 1);
        *symbol->modal = (ModalName){part, symbol, role.key,
                                     .roles = ARENA_NEW(scratch, Role, part->mode_count)};
        LIST_PUSH(scratch, part->names, symbol->modal);
    }
    ModalName *name = symbol->modal;
    if (name->roles[mode].key) {
        refuse(scope->reader, role.key->where, "'%s' is both %s and %s of mode %s; keep one",
               symbol->name, kind_noun(name->roles[mode].kind), kind_noun(role.kind),
               quoted(scope->reader, part->modes[mode].name));
    }
    symbol->exists = true;
    name->roles[mode] = role;
    name->kinds |= 1U << role.kind;
    name->implicit |= !role.value;
}

static void add_roles(Scope *scope, Part *part, int mode, TopKey key, saltus_variable_kind kind) {
    Entries entries = {0};
    expand_section(scope, section_of(scope, part->modes[mode].fields, key), key,
                   part->modes[mode].origin, &entries);
    for (int i = 0; i < entries.count; i++) {
        add_role(scope, part, mode,
                 (Role){entries.items[i].key, kind, entries.items[i].value, NULL});
    }
}

/* The part's own names whose der() an equation holds. */
static void add_implicit_states(Scope *scope, Part *part, int mode, const Item *equation) {
    size_t prefix = strlen(part->origin->site->part_name) + 1;
    int start = scope->steps.count;
    unroll_item(scope, equation, "an equation", FORM_EQUATION);
    for (int i = start; i < scope->steps.count; i++) {
        const ExpressionStep *step = &scope->steps.items[i];
        const Symbol *state = step->kind == STEP_NAME ? step->symbol->state : NULL;
        if (!state || strlen(state->name) <= prefix || strchr(state->name + prefix, '.')) {
            continue;
        }
        const Role *role = state->modal ? &state->modal->roles[mode] : NULL;
        if (!role || !role->key || role->kind != SALTUS_STATE) {
            const Item *key = make_text(scope, state->name, equation->where);
            add_role(scope, part, mode, (Role){key, SALTUS_STATE, NULL, NULL});
        }
    }
    scope->steps.count = start;
}

static void read_roles(Scope *scope, Part *part, int m) {
    PartMode *mode = &part->modes[m];
    add_roles(scope, part, m, KEY_FLOW, SALTUS_STATE);
    add_roles(scope, part, m, KEY_ALGEBRAIC, SALTUS_ALGEBRAIC);
    add_roles(scope, part, m, KEY_DEFINE, SALTUS_DEFINE);
    expand_section(scope, mode->fields[KEY_EQUATIONS].value, KEY_EQUATIONS, mode->origin,
                   &mode->equations);
    for (int i = 0; i < mode->equations.count; i++) {
        add_implicit_states(scope, part, m, mode->equations.items[i].value);
    }
}

/* A define at the component's top level serves the modes that have none of that name. */
static void adopt_shared_defines(Scope *scope, const Part *part, Entries *defines, int first) {
    int kept = first;
    for (int i = first; i < defines->count; i++) {
        ItemEntry entry = defines->items[i];
        ModalName *name = symbol_of(scope, entry.key)->modal;
        if (!name || name->kinds != 1U << SALTUS_DEFINE) {
            defines->items[kept++] = entry;
            continue;
        }
        for (Role *role = name->roles; role < name->roles + part->mode_count; role++) {
            *role = role->key ? *role : (Role){entry.key, SALTUS_DEFINE, entry.value, NULL};
        }
    }
    defines->count = kept;
}

static Symbol *make_store(Scope *scope, ModalName *name, saltus_variable_kind kind,
                          const char *suffix) {
    if (name->kinds == 1U << kind || !(name->kinds & 1U << kind)) {
        return name->kinds == 1U << kind ? name->symbol : NULL;
    }
    const char *text = arena_format(scope->reader->scratch, "%s.%s", name->symbol->name, suffix);
    Symbol *store = scope_symbol(scope, text, strlen(text));
    store->exists = true;
    store->modal = name;
    return store;
}

/* Each definition is a symbol of its own, so those of different modes make no circle. */
static Symbol *make_definition(Scope *scope, ModalName *name, const Role *role) {
    Symbol *define = scope_add_unlisted(scope, name->symbol->name);
    ItemEntry declaration = {role->key, role->value};
    define->meaning = MEANS_DEFINE;
    define->where = role->key->where;
    define->modal = name;
    define->declaration = arena_copy(scope->reader->scratch, &declaration, 1, sizeof declaration);
    LIST_PUSH(scope->reader->scratch, scope->mode_defines, define);
    return define;
}

static void give_symbols(Scope *scope, ModalName *name) {
    name->state = make_store(scope, name, SALTUS_STATE, "state");
    name->unknown = make_store(scope, name, SALTUS_ALGEBRAIC, "unknown");
    for (Role *role = name->roles; role < name->roles + name->part->mode_count; role++) {
        if (role->key) {
            role->symbol = role->kind == SALTUS_DEFINE  ? make_definition(scope, name, role)
                           : role->kind == SALTUS_STATE ? name->state
                                                        : name->unknown;
        }
    }
}

/* ---- The merged entries ---- */

static ModeChoice *make_choice(Scope *scope, const Part *part) {
    ModeChoice *choice = arena_alloc(scope->reader->scratch, 1,
                                     sizeof(ModeChoice) + (size_t)part->mode_count * sizeof(Case));
    choice->part = part;
    return choice;
}

static void add_entry(Scope *scope, Entries *out, const Symbol *symbol, const Item *value) {
    const Item *key = symbol ? make_text(scope, symbol->name, symbol->modal->key->where) : NULL;
    LIST_PUSH(scope->reader->scratch, *out, (ItemEntry){key, value});
}

/* Messages about the whole point at `like`. */
static const Item *hold_choice(Scope *scope, const ModeChoice *choice, const Item *like) {
    Item *item = make_text(scope, like->text, like->where);
    item->choice = choice;
    return item;
}

static bool is_kind(const Role *role, saltus_variable_kind kind) {
    return role->key && role->kind == kind;
}

/* The value that the first mode gives it as such, or else the earliest that does. */
static const Item *first_value(const ModalName *name, saltus_variable_kind kind) {
    const Role *role = &name->roles[name->part->start];
    for (int m = 0; !is_kind(role, kind); m++) {
        role = &name->roles[m];
    }
    return role->value;
}

/* A state stands still in the modes that lack it. */
static Case flow_in(Scope *scope, const ModalName *name, int mode) {
    const Role *role = &name->roles[mode];
    return (Case){.item = is_kind(role, SALTUS_STATE) ? role->value
                                                      : make_text(scope, "0", name->key->where)};
}

static void add_flow(Scope *scope, const ModalName *name, Entries *flows) {
    ModeChoice *choice = make_choice(scope, name->part);
    for (int m = 0; m < name->part->mode_count; m++) {
        choice->cases[m] = flow_in(scope, name, m);
    }
    add_entry(scope, flows, name->state,
              hold_choice(scope, choice, first_value(name, SALTUS_STATE)));
}

static void add_define(Scope *scope, const ModalName *name, Entries *defines) {
    ModeChoice *choice = make_choice(scope, name->part);
    for (int m = 0; m < name->part->mode_count; m++) {
        Symbol *symbol = name->roles[m].symbol;
        choice->cases[m] = symbol ? (Case){.symbol = symbol}
                                  : (Case){.item = make_text(scope, "0/0", name->key->where)};
    }
    add_entry(scope, defines, name->symbol, hold_choice(scope, choice, name->key));
}

/* The states that the first mode lacks need no initial value from the user. */
static void add_initial_values(Scope *scope, const Part *part, Entries *states, int first) {
    int mark = ++scope->search;
    for (int i = first; i < states->count; i++) {
        const Item *key = states->items[i].key;
        const ModalName *name = symbol_of(scope, key)->modal;
        if (name && name->state) {
            name->state->entered = mark;
            states->items[i].key = make_text(scope, name->state->name, key->where);
        }
    }
    for (int i = 0; i < part->names.count; i++) {
        const ModalName *name = part->names.items[i];
        if (name->state && name->state->entered != mark &&
            !is_kind(&name->roles[part->start], SALTUS_STATE)) {
            add_entry(scope, states, name->state, make_text(scope, "0", name->key->where));
        }
    }
}

/* ---- Equations ---- */

typedef LIST(Case) Cases;

/* An unknown that a mode lacks rests at what will be its guess. Those that the mode determines
 * leave an empty place, so that a name has the same place in every mode. */
static Cases list_equations(Scope *scope, const Part *part, int mode) {
    Arena *scratch = scope->reader->scratch;
    Cases cases = {0};
    for (int i = 0; i < part->names.count; i++) {
        const ModalName *name = part->names.items[i];
        const Role *role = &name->roles[mode];
        if (name->implicit) {
            Case flow = flow_in(scope, name, mode);
            flow.left = flow.item ? scope_derivative(scope, name->state) : NULL;
            LIST_PUSH(scratch, cases, flow);
        }
        if (name->unknown) {
            Case rest = {name->unknown, first_value(name, SALTUS_ALGEBRAIC),
                         is_kind(role, SALTUS_STATE) ? name->state : NULL};
            LIST_PUSH(scratch, cases, is_kind(role, SALTUS_ALGEBRAIC) ? (Case){0} : rest);
        }
    }
    const Entries *written = &part->modes[mode].equations;
    int count = 0, next = 0;
    for (int i = 0; i < cases.count; i++) {
        if (cases.items[i].item || next < written->count) {
            cases.items[count++] =
                cases.items[i].item ? cases.items[i] : (Case){.item = written->items[next++].value};
        }
    }
    for (cases.count = count; next < written->count; next++) {
        LIST_PUSH(scratch, cases, (Case){.item = written->items[next].value});
    }
    return cases;
}

static void add_equations(Scope *scope, const Part *part, Entries *equations) {
    Reader *reader = scope->reader;
    Cases *lists = ARENA_NEW(reader->scratch, Cases, part->mode_count);
    for (int m = 0; m < part->mode_count; m++) {
        lists[m] = list_equations(scope, part, m);
        if (lists[m].count != lists[0].count) {
            refuse(reader, part->modes[m].key->where,
                   "mode %s has %s equations for its unknowns than mode %s; each needs one for "
                   "each name under 'algebraic' and for each der() of a state without a flow",
                   quoted(reader, part->modes[m].name),
                   lists[m].count > lists[0].count ? "more" : "fewer",
                   quoted(reader, part->modes[0].name));
        }
    }
    for (int i = 0; i < lists[0].count; i++) {
        ModeChoice *choice = make_choice(scope, part);
        const Item *like = lists[0].items[i].item;
        for (int m = part->mode_count - 1; m >= 0; m--) {
            choice->cases[m] = lists[m].items[i];
            like = choice->cases[m].left ? like : choice->cases[m].item;
        }
        add_entry(scope, equations, NULL, hold_choice(scope, choice, like));
    }
}

void merge_part_modes(Scope *scope, Part *part, Entries *sections, const int *first) {
    for (int m = 0; m < part->mode_count; m++) {
        read_roles(scope, part, m);
    }
    adopt_shared_defines(scope, part, &sections[KEY_DEFINE], first[KEY_DEFINE]);
    for (int i = 0; i < part->names.count; i++) {
        ModalName *name = part->names.items[i];
        give_symbols(scope, name);
        if (name->state && !name->implicit) {
            add_flow(scope, name, &sections[KEY_FLOW]);
        }
        if (name->unknown) {
            add_entry(scope, &sections[KEY_ALGEBRAIC], name->unknown,
                      first_value(name, SALTUS_ALGEBRAIC));
        }
        if (name->symbol != name->state && name->symbol != name->unknown) {
            add_define(scope, name, &sections[KEY_DEFINE]);
        }
    }
    add_initial_values(scope, part, &sections[KEY_STATES], first[KEY_STATES]);
    add_equations(scope, part, &sections[KEY_EQUATIONS]);
    part->resolved = true;
}
