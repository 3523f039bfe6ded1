/* Layers: the stretches of its states across which an expression turns from one behaviour to
 * another, as tanh(v/1e-9) and v/(abs(v) + 1e-9) do. They are recognised by their form. */
#ifndef SALTUS_EXPR_LAYERS_H
#define SALTUS_EXPR_LAYERS_H

#include "expr/walk.h"

typedef struct {
    double width;  /* in the states; INFINITY if there is no layer */
    double offset; /* how large the states are inside it */
    double size;   /* how large they are expected to get */
    bool crossed;  /* it lies across the states' way. Others only guard a division */
} Layer;

typedef struct LocalForm LocalForm;

/* Start with zeros. It keeps its memory from one search to the next. */
typedef struct {
    LocalForm *shapes;
    int capacity;
} LayerFinder;

/* Calls `found` with each layer in the nodes that the walk has evaluated, and the moving argument
 * that it lies in. */
void layers_find(LayerFinder *finder, const Walk *walk,
                 void (*found)(void *context, Node argument, Layer layer), void *context);

#endif
