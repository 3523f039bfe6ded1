/* Components, and the parts that are made of them. */
#ifndef SALTUS_SCENARIO_EXPAND_PART_H
#define SALTUS_SCENARIO_EXPAND_PART_H

#include "scenario/expand/expand.h"

/* The scenario itself is the outermost one. */
typedef struct Part {
    const ItemEntry *fields;   /* of its component, by TopKey */
    const Origin *origin;      /* of its texts outside its modes */
    const struct Part *author; /* the one in whose text its component stands; NULL for a file */
} Part;

static inline Part *part_at(const Scope *scope, const Origin *origin) {
    const Site *site = origin_site(origin);
    return site && site->part ? site->part : scope->top;
}

static inline Symbol *symbol_in_mode(const Unroller *unroller, int offset, Symbol *symbol) {
    (void)unroller, (void)offset;
    return symbol;
}

static inline Operand unroll_active(const Unroller *unroller, const SyntaxStep *step) {
    return emit_fault(unroller, step->offset, "unknown function 'active'");
}

#endif
