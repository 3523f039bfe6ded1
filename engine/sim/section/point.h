/* Between a run that stands just after the section's event, and its coordinates. */
#ifndef SALTUS_SIM_SECTION_POINT_H
#define SALTUS_SIM_SECTION_POINT_H

#include "sim/section/section.h"

/* Gives each coordinate its longest cycle, by the values that the run has now. */
void point_choose_cycles(Section *section);

/* Moves the run to these coordinates, and settles what that changes. The rates start as `slopes`,
 * with none by the parameter, or for NULL as the identity. */
void point_write(Section *section, const double *start, const double *slopes);

/* Adds so much time with the present rates to Lap.mean_slopes. */
void point_add_to_mean(const Section *section, double length, Lap *lap);

/* Fills what belongs to the end of a lap; the second what compares it with the start. */
void point_read(Section *section, Lap *lap);
void point_compare(const Section *section, Lap *lap);

#endif
