#include "analysis/sweep/diagram.h"

#include "analysis/sweep/hash.h"
#include "analysis/variable.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_NUMBERS = 150000 };

bool diagram_begin(Diagram *diagram, const SweepPlan *plan) {
    if (!diagram->wanted || diagram->points) {
        return true;
    }
    diagram->shown_count = variable_choose_shown(&plan->shown, NULL, 0, diagram->shown);
    diagram->plan = plan;
    diagram->last_run = NAN;
    diagram->capacity = MOST_NUMBERS / (1 + diagram->shown_count);
    diagram->locale = diagram->locale ? diagram->locale : newlocale(LC_ALL_MASK, "C", (locale_t)0);
    diagram->points =
        diagram->locale
            ? calloc((size_t)diagram->capacity * (size_t)(POINT_SHOWN + diagram->shown_count),
                     sizeof(double))
            : NULL;
    return diagram->points;
}

void diagram_free(Diagram *diagram) {
    if (diagram->locale) {
        freelocale(diagram->locale);
    }
    free(diagram->points);
}

static double number_at(const Diagram *self, const char *cell) {
    return *cell == ',' || *cell == '\n' ? NAN : strtod_l(cell, NULL, self->locale);
}

static bool survives(const Diagram *self, const double *point) {
    return point[POINT_LOT] < ldexp(1, -self->halvings);
}

static void halve(Diagram *self) {
    int count = self->count;
    self->halvings++;
    self->count = 0;
    for (int i = 0; i < count; i++) {
        if (survives(self, diagram_point(self, i))) {
            memmove(diagram_point(self, self->count++), diagram_point(self, i),
                    (size_t)(POINT_SHOWN + self->shown_count) * sizeof(double));
        }
    }
}

static const char *next_cell(const char *cell) {
    for (bool quoted = false; quoted || *cell != ','; cell++) {
        quoted ^= *cell == '"';
    }
    return cell + 1;
}

/* The mode's cell may hold a comma, so the variables are counted from the end. */
static void add_line(Diagram *self, const char *line, const char *end, bool narrow) {
    double *point = diagram_point(self, self->count);
    const char *cell = line;
    for (int i = -plan_label_count(self->plan); i < self->plan->axis_count + 2; i++) {
        cell = next_cell(cell);
        point[POINT_VARIED] = i == 0 ? number_at(self, cell) : point[POINT_VARIED];
    }
    double run = number_at(self, line), t = number_at(self, cell);
    point[POINT_LOT] = (double)(hash_word(0, self->rows++) >> 11) * 0x1p-53;
    point[POINT_INTERVAL] = run == self->last_run ? fabs(t - self->last_time) : NAN;
    self->last_run = run;
    self->last_time = t;
    const Selection *selection = &self->plan->shown;
    int column = selection->count - narrow;
    for (; column >= 0 && survives(self, point); column--) {
        end = memrchr(line, ',', (size_t)(end - line));
        for (int i = 0; i < self->shown_count; i++) {
            point[POINT_SHOWN + i] =
                column < selection->count && self->shown[i] == selection_at(selection, column)
                    ? number_at(self, end + 1)
                    : point[POINT_SHOWN + i];
        }
    }
    self->count += survives(self, point);
    while (self->count == self->capacity) {
        halve(self);
    }
}

void diagram_add(Diagram *diagram, const char *text, size_t size, bool narrow) {
    const char *line = text;
    for (const char *end;
         diagram->points && (end = memchr(line, '\n', (size_t)(text + size - line)));
         line = end + 1) {
        add_line(diagram, line, end, narrow);
    }
}

void diagram_add_file(Diagram *diagram, const char *path, bool narrow) {
    FILE *file = diagram->points ? fopen(path, "re") : NULL;
    char *line = NULL;
    size_t room = 0;
    ssize_t length;
    for (bool first = true; file && (length = getline(&line, &room, file)) > 0; first = false) {
        diagram_add(diagram, line, first ? 0 : (size_t)length, narrow);
    }
    if (file) {
        fclose(file);
    }
    free(line);
}
