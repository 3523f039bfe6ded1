/* What forces and impulses do to the states, and through them to the gaps and slips. */
#include "numeric/linear.h"
#include "sim/algebraic/algebraic.h"
#include "sim/contacts/state.h"
#include "sim/integrate/constraints.h"
#include "sim/stage.h"

#include <string.h>

static void release(void *lu) {
    linear_algebra.destroy(lu);
}

/* The equations by the implicit unknowns. Each equation reads the unknown in its own place. */
static void create_factors(Contacts *own) {
    Arena *arena = own->run->workspace;
    const SparseMatrix *matrix = &own->set->equations;
    int size = own->set->implicit_count;
    int *starts = ARENA_NEW(arena, int, size + 2);
    int *rows = ARENA_NEW(arena, int, matrix->count);
    own->entries = ARENA_NEW(arena, double, matrix->count);
    own->entry_places = ARENA_NEW(arena, int, matrix->count);
    for (int k = 0; k < matrix->count; k++) {
        if (matrix->columns[k] < size) {
            starts[matrix->columns[k] + 2]++;
        }
    }
    for (int j = 0; j < size; j++) {
        starts[j + 2] += starts[j + 1];
    }
    for (int k = 0; k < matrix->count; k++) {
        if (matrix->columns[k] < size) {
            own->entry_places[k] = starts[matrix->columns[k] + 1]++;
            rows[own->entry_places[k]] = matrix->rows[k];
        }
    }
    own->pattern = (saltus_pattern){size, starts, rows};
    own->lu = linear_algebra.create(&own->pattern);
    if (!own->lu) {
        arena_exhausted(arena);
    }
    arena_defer(arena, release, own->lu);
}

void response_create(Contacts *own) {
    Arena *arena = own->run->workspace;
    const ContactSet *set = own->set;
    own->numbers = ARENA_NEW(arena, double, set->number_count);
    own->known_numbers = ARENA_NEW(arena, double, set->number_count);
    own->inputs = ARENA_NEW(arena, double, set->implicit_count + own->row_count);
    own->changes = ARENA_NEW(arena, double, 2 * set->state_count);
    own->effects = ARENA_NEW(arena, double, own->row_count);
    own->unit = ARENA_NEW(arena, double, own->row_count);
    own->column_starts = ARENA_NEW(arena, int, own->row_count);
    own->column_ends = ARENA_NEW(arena, int, own->row_count);
    own->known_numbers[set->drive.first] = NAN;
    if (set->implicit_count > 0) {
        create_factors(own);
    }
}

bool response_renew(Contacts *own) {
    const ContactSet *set = own->set;
    const SparseMatrix *matrix = &set->equations;
    size_t bytes = (size_t)(set->shift.first - matrix->first) * sizeof(double);
    if (memcmp(own->numbers + matrix->first, own->known_numbers + matrix->first, bytes) == 0) {
        return true;
    }
    own->couplings.count = 0;
    for (int r = 0; r < own->row_count; r++) {
        own->column_starts[r] = -1;
    }
    for (int k = 0; k < matrix->count; k++) {
        if (matrix->columns[k] < set->implicit_count) {
            own->entries[own->entry_places[k]] = own->numbers[matrix->first + k];
        }
    }
    bool regular = !own->lu || linear_algebra.factor(own->lu, own->entries) == SALTUS_DONE;
    memcpy(own->known_numbers + matrix->first, own->numbers + matrix->first, bytes);
    if (!regular) {
        own->known_numbers[set->drive.first] = NAN;
    }
    return regular;
}

/* Skipping zeros keeps the NaN of an open contact's direction from the others. */
static void add_product(const double *numbers, const SparseMatrix *matrix, const double *x,
                        double *y) {
    for (int k = 0; k < matrix->count; k++) {
        if (x[matrix->columns[k]] != 0) {
            y[matrix->rows[k]] += numbers[matrix->first + k] * x[matrix->columns[k]];
        }
    }
}

static void multiply(const Contacts *own, const SparseMatrix *matrix, const double *x, double *y,
                     int size) {
    memset(y, 0, (size_t)size * sizeof *y);
    add_product(own->numbers, matrix, x, y);
}

void response_to(Contacts *own, const double *forces, bool loaded) {
    const ContactSet *set = own->set;
    int implicit = set->implicit_count;
    memcpy(own->inputs + implicit, forces, (size_t)own->row_count * sizeof *forces);
    if (implicit > 0) {
        double *residuals = own->entries;
        memset(own->inputs, 0, (size_t)implicit * sizeof(double));
        multiply(own, &set->equations, own->inputs, residuals, implicit);
        for (int i = 0; i < implicit; i++) {
            own->inputs[i] = -residuals[i] - (loaded ? own->numbers[i] : 0);
        }
        linear_algebra.solve(own->lu, own->inputs);
    }
    multiply(own, &set->drive, own->inputs, own->changes, set->state_count);
    multiply(own, &set->lever, own->changes, own->effects, own->row_count);
}

void response_vary(Contacts *own, Arena *scratch, const double *forces, const double *rates) {
    const ContactSet *set = own->set;
    size_t input_count = (size_t)set->implicit_count + (size_t)own->row_count;
    response_to(own, forces, false);
    const double *inputs = arena_copy(scratch, own->inputs, input_count, sizeof(double));
    const double *changes =
        arena_copy(scratch, own->changes, (size_t)set->state_count, sizeof(double));
    memset(own->inputs, 0, input_count * sizeof(double));
    if (set->implicit_count > 0) {
        add_product(rates, &set->equations, inputs, own->inputs);
        for (int i = 0; i < set->implicit_count; i++) {
            own->inputs[i] = -own->inputs[i];
        }
        linear_algebra.solve(own->lu, own->inputs);
    }
    multiply(own, &set->drive, own->inputs, own->changes, set->state_count);
    add_product(rates, &set->drive, inputs, own->changes);
    multiply(own, &set->lever, own->changes, own->effects, own->row_count);
    add_product(rates, &set->lever, changes, own->effects);
}

Couplings response_column(Contacts *own, int row) {
    if (own->column_starts[row] < 0) {
        own->unit[row] = 1;
        response_to(own, own->unit, false);
        own->unit[row] = 0;
        own->column_starts[row] = own->couplings.count;
        for (int r = 0; r < own->row_count; r++) {
            if (own->effects[r] != 0 || r == row) {
                LIST_PUSH(own->run->workspace, own->couplings, (Coupling){r, own->effects[r]});
            }
        }
        own->column_ends[row] = own->couplings.count;
    }
    return (Couplings){own->couplings.items + own->column_starts[row],
                       own->couplings.items + own->column_ends[row]};
}

bool response_check(Contacts *own, int row) {
    const Coupling *coupling = response_column(own, row).begin;
    while (coupling->row != row) {
        coupling++;
    }
    const char *force = own->run->scenario->variables[own->set->rows[row].force].name;
    const char *motion = row % ROWS_PER_CONTACT == ROW_NORMAL ? "gap" : "slip";
    if (coupling->value < 0) {
        return contact_fails(own, row,
                             "has a force '%s' that drives its %s the wrong way: a positive force "
                             "must increase the %s, so change a sign",
                             force, motion, motion);
    }
    return (coupling->value > 0 && isfinite(coupling->value)) ||
           contact_fails(own, row, "has a force '%s' that does not drive its %s: %s", force, motion,
                         coupling->value == 0 ? "its effects cancel" : "its effect is not finite");
}

/* Adds the sizes of the terms of a product, times a duration, to those foreseen for the states. */
static void foresee(Contacts *own, const SparseMatrix *matrix, const double *x, double *sizes,
                    double duration) {
    const ContactSet *set = own->set;
    memset(sizes, 0, (size_t)set->state_count * sizeof *sizes);
    for (int k = 0; k < matrix->count; k++) {
        double term = fabs(own->numbers[matrix->first + k] * x[matrix->columns[k]]);
        sizes[matrix->rows[k]] += isfinite(term) ? duration * term : 0;
    }
    for (int i = 0; i < set->state_count; i++) {
        double *foreseen = &own->run->foreseen[set->states[i]];
        *foreseen = larger(*foreseen, sizes[i]);
    }
}

void response_foresee_sizes(Contacts *own) {
    double span = own->run->settings.until - own->run->settings.from;
    const SparseMatrix *matrix = &own->set->equations;
    double *terms = own->entries; /* the largest of each equation */
    response_to(own, own->forces, false);
    for (int i = 0; i < own->set->implicit_count; i++) {
        terms[i] = 0;
    }
    for (int k = 0; k < matrix->count; k++) {
        double term = fabs(own->numbers[matrix->first + k] * own->inputs[matrix->columns[k]]);
        terms[matrix->rows[k]] = fmax(terms[matrix->rows[k]], term);
    }
    for (int k = 0; k < matrix->count; k++) {
        if (matrix->rows[k] == matrix->columns[k]) {
            own->inputs[matrix->rows[k]] = terms[matrix->rows[k]] / own->numbers[matrix->first + k];
        }
    }
    foresee(own, &own->set->drive, own->inputs, own->changes, span / LEVEL_RATIO);
    foresee(own, &own->set->shift, own->changes, own->changes + own->set->state_count,
            span / RESOLUTION);
}

const double *response_changes(Contacts *own, Jump jump) {
    int count = own->set->state_count;
    response_to(own, own->forces, false);
    if (jump != JUMP_DISPLACEMENT) {
        return own->changes;
    }
    multiply(own, &own->set->shift, own->changes, own->changes + count, count);
    return own->changes + count;
}

bool response_apply(Contacts *own, Jump jump) {
    Run *run = own->run;
    const ContactSet *set = own->set;
    if (run->variation && jump != JUMP_DISPLACEMENT) {
        derivatives_jump(own, jump);
    }
    const double *changes = response_changes(own, jump);
    stage_store(run);
    for (int i = 0; i < set->state_count; i++) {
        run->frame[set->states[i]] += changes[i];
    }
    stage_load(run);
    run->instant.acted = run->instant.moved = run->settling.unsettled = true;
    if (!run->stage->algebraic) {
        return true;
    }
    constraints_adopt(run);
    if (!algebraic_make_consistent(run)) {
        return false;
    }
    constraints_note(run);
    constraints_review(run);
    return true;
}
