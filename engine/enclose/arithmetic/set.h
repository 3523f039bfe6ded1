/* A set of points that remembers its shape, and quantities that depend on its members.
 *
 * The seeds are the uncertain initial values and parameters. Each member of the set is
 *     center + linear*u + frame*e
 * where u is its seeds' offset from their middles and e is in `error`. The frame is orthogonal
 * and turns with the flow, so that errors are not wrapped in a new box at each step (Lohner). */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_SET_H
#define SALTUS_ENCLOSE_ARITHMETIC_SET_H

#include "enclose/arithmetic/ball.h"

typedef struct {
    slong value;
    slong slope; /* for what only multiplies small offsets */
} Precision;

/* Matrices are stored by rows. */
typedef struct {
    Precision bits;
    int size, seeds;
    arb_ptr center, linear, frame; /* exact */
    arb_ptr reach;                 /* contains every u, and zero */
    arb_ptr error;                 /* contains every e, and zero */
    arb_ptr box;                   /* contains every member, and the center */
    arb_ptr offset;                /* box - center */

    /* The derivative of a member by the seeds is in linear + frame*drift. NULL if it is not
     * wanted, or if there may be none. */
    arb_ptr drift;
    bool *dropped; /* by seed: there may be no derivative by this one */
} Set;

/* A quantity in mean-value form. For each member x it is in `range`, and is z + g*(x - center of
 * the set) for some z in `center` and g in `slope`. Unless it is rough, its derivative by the seeds
 * is g times that of x, for some g in `slope`. */
typedef struct {
    arb_ptr center, range;
    arb_ptr slope; /* NULL stands for zeros */
    bool rough;
    const struct TaylorModel *model; /* the same quantity for a Refiner, or NULL */
} Form;

/* The box of the seeds themselves. */
Set *set_of_seeds(Arena *arena, arb_srcptr seeds, int count, Precision bits, bool derivatives);

/* The set whose coordinates are these quantities. */
Set *set_image(Arena *arena, const Set *set, const Form *forms, int count);

/* Encloses slope*(x - center) over all members. */
void set_spread(arb_t spread, const Set *set, arb_srcptr slope);

/* The derivatives of a quantity by the seeds; not finite where they are unknown. */
void set_derivatives(arb_ptr derivatives, const Set *set, const Form *form);

/* Zero, with room for a slope if `size` is not 0. */
Form form_create(Arena *arena, int size);
Form form_constant(Arena *arena, const arb_t value);
Form form_coordinate(Arena *arena, const Set *set, int index);

/* Narrows the range by the mean-value form. */
void form_narrow(Form *form, const Set *set);

/* Whether it differs between members in a way that the set can remember. */
bool form_varies(const Form *form, const Set *set);

#endif
