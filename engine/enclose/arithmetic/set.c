#include "enclose/arithmetic/set.h"

#include "enclose/arithmetic/frame.h"

static Set *set_create(Arena *arena, int size, int seeds, Precision bits, bool derivatives) {
    Set *set = ARENA_NEW(arena, Set, 1);
    *set = (Set){.bits = bits,
                 .size = size,
                 .seeds = seeds,
                 .center = balls(arena, size),
                 .linear = balls(arena, size * seeds),
                 .frame = balls(arena, size * size),
                 .reach = balls(arena, seeds),
                 .error = balls(arena, size),
                 .box = balls(arena, size),
                 .offset = balls(arena, size),
                 .drift = derivatives ? balls(arena, size * seeds) : NULL};
    return set;
}

Set *set_of_seeds(Arena *arena, arb_srcptr seeds, int count, Precision bits, bool derivatives) {
    Set *set = set_create(arena, count, count, bits, derivatives);
    set->dropped = ARENA_NEW(arena, bool, count);
    for (int i = 0; i < count; i++) {
        arb_set(set->box + i, seeds + i);
        arb_get_mid_arb(set->center + i, seeds + i);
        mag_set(arb_radref(set->reach + i), arb_radref(seeds + i));
        arb_set(set->offset + i, set->reach + i);
        arb_one(set->linear + i * count + i);
        arb_one(set->frame + i * count + i);
    }
    return set;
}

/* Adds a*b, of shapes rows x inner and inner x columns, to `sum`. */
static void add_product(arb_ptr sum, arb_srcptr a, arb_srcptr b, int rows, int inner, int columns,
                        slong bits) {
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j < columns; j++) {
            arb_ptr entry = sum + i * columns + j;
            arb_dot(entry, entry, 0, a + i * inner, 1, b + j, columns, inner, bits);
        }
    }
}

static arb_ptr product(Arena *arena, arb_srcptr a, arb_srcptr b, int rows, int inner, int columns,
                       slong bits) {
    arb_ptr result = balls(arena, rows * columns);
    add_product(result, a, b, rows, inner, columns, bits);
    return result;
}

/* Moves the middle of each ball to `middles`, and leaves the rest around zero. */
static void take_middles(arb_ptr middles, arb_ptr values, int count) {
    for (int i = 0; i < count; i++) {
        arf_swap(arb_midref(middles + i), arb_midref(values + i));
    }
}

static void fill_box(Set *set, const Form *forms) {
    slong bits = set->bits.value;
    int n = set->size;
    add_product(set->offset, set->linear, set->reach, n, set->seeds, 1, set->bits.slope);
    add_product(set->offset, set->frame, set->error, n, n, 1, set->bits.slope);
    for (int i = 0; i < n; i++) {
        arb_add(set->box + i, set->center + i, set->offset + i, bits);
        ball_meet(set->box + i, forms[i].range, bits);
        ball_join(set->box + i, set->center + i, bits);
        arb_sub(set->offset + i, set->box + i, set->center + i, set->bits.slope);
    }
}

Set *set_image(Arena *arena, const Set *set, const Form *forms, int count) {
    Arena *scratch = arena_child(arena);
    int n = set->size;
    int m = set->seeds;
    slong bits = set->bits.slope;
    bool derivatives = set->drift != NULL;
    arb_ptr slopes = balls(scratch, count * n);
    arb_ptr fresh = balls(scratch, count);
    for (int i = 0; i < count; i++) {
        arb_set(fresh + i, forms[i].center);
        _arb_vec_set(slopes + i * n, forms[i].slope, forms[i].slope ? n : 0);
        derivatives = derivatives && !forms[i].rough;
    }
    Set *image = set_create(arena, count, m, set->bits, derivatives);
    _arb_vec_set(image->reach, set->reach, m);
    image->dropped = arena_copy(arena, set->dropped, (size_t)m, sizeof(bool));

    /* What the new center and the new linear part leave over is fresh error. */
    arb_ptr leftover = product(scratch, slopes, set->linear, count, n, m, bits);
    take_middles(image->center, fresh, count);
    take_middles(image->linear, leftover, count * m);
    add_product(fresh, leftover, set->reach, count, m, 1, bits);

    /* Multiplying the matrices first is what avoids the wrapping. */
    arb_ptr carried = product(scratch, slopes, set->frame, count, n, n, bits);
    arb_ptr inverse = balls(scratch, count * count);
    frame_choose(scratch, image->frame, inverse, (Errors){count, n, carried, set->error, fresh},
                 bits);
    arb_ptr turn = product(scratch, inverse, carried, count, count, n, bits);
    add_product(image->error, turn, set->error, count, n, 1, bits);
    add_product(image->error, inverse, fresh, count, count, 1, bits);
    if (derivatives) {
        add_product(image->drift, turn, set->drift, count, n, m, bits);
        add_product(image->drift, inverse, leftover, count, count, m, bits);
    }
    fill_box(image, forms);
    arena_destroy(scratch);
    return image;
}

/* Adds (slope*matrix)*vector to `sum`, where the vector's entries are `stride` apart. */
static void add_along(arb_t sum, const Set *set, arb_srcptr slope, arb_srcptr matrix, int columns,
                      arb_srcptr vector, int stride) {
    arb_t weight;
    arb_init(weight);
    for (int j = 0; j < columns; j++) {
        if (!arb_is_zero(vector + j * stride)) {
            arb_dot(weight, NULL, 0, slope, 1, matrix + j, columns, set->size, set->bits.slope);
            arb_addmul(sum, weight, vector + j * stride, set->bits.slope);
        }
    }
    arb_clear(weight);
}

void set_spread(arb_t spread, const Set *set, arb_srcptr slope) {
    arb_zero(spread);
    if (!slope || _arb_vec_is_zero(slope, set->size)) {
        return;
    }
    add_along(spread, set, slope, set->linear, set->seeds, set->reach, 1);
    add_along(spread, set, slope, set->frame, set->size, set->error, 1);
    arb_t boxed;
    arb_init(boxed);
    arb_dot(boxed, NULL, 0, slope, 1, set->offset, 1, set->size, set->bits.slope);
    ball_meet(spread, boxed, set->bits.slope);
    arb_clear(boxed);
}

void set_derivatives(arb_ptr derivatives, const Set *set, const Form *form) {
    int m = set->seeds;
    _arb_vec_zero(derivatives, m);
    for (int j = 0; j < m; j++) {
        if (!set->drift || set->dropped[j] || form->rough) {
            arb_indeterminate(derivatives + j);
        } else if (form->slope) {
            arb_dot(derivatives + j, NULL, 0, form->slope, 1, set->linear + j, m, set->size,
                    set->bits.slope);
            add_along(derivatives + j, set, form->slope, set->frame, set->size, set->drift + j, m);
        }
    }
}

Form form_create(Arena *arena, int size) {
    arb_ptr all = balls(arena, 2 + size);
    return (Form){all, all + 1, size ? all + 2 : NULL, false, NULL};
}

Form form_constant(Arena *arena, const arb_t value) {
    Form form = form_create(arena, 0);
    arb_set(form.center, value);
    arb_set(form.range, value);
    return form;
}

Form form_coordinate(Arena *arena, const Set *set, int index) {
    Form form = form_create(arena, set->size);
    arb_set(form.center, set->center + index);
    arb_set(form.range, set->box + index);
    arb_one(form.slope + index);
    return form;
}

void form_narrow(Form *form, const Set *set) {
    arb_t reach;
    arb_init(reach);
    set_spread(reach, set, form->slope);
    arb_add(reach, reach, form->center, set->bits.value);
    ball_meet(form->range, reach, set->bits.value);
    arb_clear(reach);
}

bool form_varies(const Form *form, const Set *set) {
    return form->rough || (form->slope && !_arb_vec_is_zero(form->slope, set->size));
}
