#include "output/report/heat.h"

#include "output/text/families.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_ELEMENTS = 8, MOST_FAMILIES = 64 };

/* A cell is one character: a level from the lowest to the highest, or a blank for no value. */
enum { LEVELS = 26, LOWEST_LEVEL = 'a' };

static const char *name_of(const HeatMaps *heat, int variable) {
    return saltus_model_variable(heat->model, variable)->name;
}

static bool is_candidate(const Selection *selection, int place) {
    const saltus_variable_info *info =
        saltus_model_variable(selection->model, selection_at(selection, place));
    return strchr(info->name, '[') && (selection->variables || info->kind != SALTUS_PARAMETER);
}

static void add_map(HeatMaps *heat, const Selection *selection, const char *family, int size) {
    HeatMap *map = &heat->maps[heat->count++];
    int rows = size < HEAT_ROWS ? size : HEAT_ROWS;
    map->size = size;
    for (int i = 0, element = 0; i < selection->count && map->row_count < rows; i++) {
        if (is_candidate(selection, i) && same_family(family, selection_name(selection, i)) &&
            element++ == (int64_t)map->row_count * (size - 1) / (rows - 1)) {
            map->variables[map->row_count++] = selection_at(selection, i);
        }
    }
}

bool heat_init(HeatMaps *heat, const Selection *selection) {
    const char *families[MOST_FAMILIES];
    int sizes[MOST_FAMILIES] = {0}, count = 0;
    for (int i = 0; i < selection->count; i++) {
        int k = is_candidate(selection, i) ? 0 : MOST_FAMILIES;
        while (k < count && !same_family(families[k], selection_name(selection, i))) {
            k++;
        }
        if (k < MOST_FAMILIES) {
            families[k] = selection_name(selection, i);
            sizes[k]++;
            count += k == count;
        }
    }
    heat->model = selection->model;
    for (int k = 0; k < count && heat->count < MAX_HEAT_MAPS; k++) {
        if (sizes[k] >= LEAST_ELEMENTS) {
            add_map(heat, selection, families[k], sizes[k]);
        }
    }
    heat->columns = heat->count ? calloc(HEAT_COLUMNS, sizeof *heat->columns) : NULL;
    return heat->count == 0 || heat->columns;
}

void heat_free(HeatMaps *heat) {
    free(heat->columns);
}

bool heat_covers(const HeatMaps *heat, int variable) {
    for (const HeatMap *map = heat->maps; map < heat->maps + heat->count; map++) {
        if (same_family(name_of(heat, map->variables[0]), name_of(heat, variable))) {
            return variable != map->variables[0];
        }
    }
    return false;
}

static bool is_too_near(const HeatMaps *heat, int column, int before) {
    return fabs(heat->times[column] - heat->times[before]) <= heat->slot;
}

static void thin_out(HeatMaps *heat) {
    heat->slot = fabs(heat->times[HEAT_COLUMNS - 1] - heat->times[0]) / (HEAT_COLUMNS * 0.75);
    heat->column_count = 1;
    for (int i = 1; i < HEAT_COLUMNS; i++) {
        if (!is_too_near(heat, i, heat->column_count - 1)) {
            heat->times[heat->column_count] = heat->times[i];
            memmove(heat->columns[heat->column_count++], heat->columns[i], sizeof *heat->columns);
        }
    }
}

void heat_add(HeatMaps *heat, const saltus_sample *sample) {
    if (heat->count == 0) {
        return;
    }
    int last = heat->column_count - 1;
    if (last > 0 && is_too_near(heat, last, last - 1)) {
        heat->column_count--;
    } else if (heat->column_count == HEAT_COLUMNS) {
        thin_out(heat);
    }
    int column = heat->column_count++;
    heat->times[column] = sample->t;
    for (int m = 0; m < heat->count; m++) {
        for (int row = 0; row < heat->maps[m].row_count; row++) {
            heat->columns[column][m][row] = sample->values[heat->maps[m].variables[row]];
        }
    }
}

static void write_rows(const HeatMaps *heat, int m, double low, double high, HtmlPage *page) {
    json_begin_array(&page->json, "rows");
    for (int row = 0; row < heat->maps[m].row_count; row++) {
        char cells[HEAT_COLUMNS + 1] = "";
        for (int i = 0; i < heat->column_count; i++) {
            double share = (heat->columns[i][m][row] / 2 - low / 2) / (high / 2 - low / 2);
            cells[i] = (char)(isfinite(share) ? LOWEST_LEVEL + lround(share * (LEVELS - 1)) : ' ');
        }
        json_begin_object(&page->json, NULL);
        page_name(page, "name", name_of(heat, heat->maps[m].variables[row]));
        json_string(&page->json, "cells", cells);
        json_end_object(&page->json);
    }
    json_end_array(&page->json);
}

/* An array that is the same everywhere and always gets no map. */
static void write_map(const HeatMaps *heat, int m, HtmlPage *page) {
    const HeatMap *map = &heat->maps[m];
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < heat->column_count * map->row_count; i++) {
        double value = heat->columns[i / map->row_count][m][i % map->row_count];
        low = isfinite(value) ? fmin(low, value) : low;
        high = isfinite(value) ? fmax(high, value) : high;
    }
    if (low < high) {
        char name[FAMILY_NAME_SIZE];
        json_begin_object(&page->json, NULL);
        page_name(page, "name", family_name(name, name_of(heat, map->variables[0])));
        json_integer(&page->json, "size", map->size);
        json_number(&page->json, "low", low);
        json_number(&page->json, "high", high);
        write_rows(heat, m, low, high, page);
        json_end_object(&page->json);
    }
}

void heat_write(const HeatMaps *heat, HtmlPage *page) {
    page_column(page, "heatTimes", heat->times, heat->column_count, sizeof(double));
    json_begin_array(&page->json, "heatMaps");
    for (int m = 0; m < heat->count; m++) {
        write_map(heat, m, page);
    }
    json_end_array(&page->json);
}
