/* The members of a set for which some Taylor models are not negative, and bounds over them. */
#ifndef SALTUS_ENCLOSE_MODELS_REGION_H
#define SALTUS_ENCLOSE_MODELS_REGION_H

#include "enclose/models/model.h"

enum { MOST_LIMITS = 16 };

typedef struct {
    int count;
    Model limits[MOST_LIMITS];
} Region;

/* How many parts of the box a search may look at. */
enum { QUICK_SEARCH = 1, BRIEF_SEARCH = 12, FULL_SEARCH = 200 };

/* With one more limit. If there are too many the oldest goes, which only adds members. */
Region region_with(Region region, Model limit);

/* Empty, with low > high, if there is provably no member. */
Range region_range(Space *space, const Region *region, Model a, int effort);

/* Whether sign*a is provably positive for every member. */
bool region_has_sign(Space *space, const Region *region, Model a, int sign);

bool region_is_empty(Space *space, const Region *region);

/* The input that has the greatest share in what the models vary by. */
int region_input_to_cut(Space *space, const Model *models, int count);

/* A part of the box that holds all members. False if there are none. */
bool region_zoom(Space *space, const Region *region, Zoom *zoom);
bool zoom_is_worthwhile(const Space *space, Zoom zoom);

/* Without the limits that hold throughout that part. */
Region region_zoomed(Space *space, const Region *region, Zoom zoom);

/* Without the limits that follow from the others. */
Region region_simplified(Space *space, Region region);

#endif
