#include "output/report/lanes.h"

#include <string.h>

enum { LANE_POINTS = 16000 };

bool lanes_init(Lanes *lanes) {
    bool ok = true;
    for (int i = 0; ok && i < MAX_SUBJECTS; i++) {
        ok = curve_init(&lanes->items[i].phases, LANE_POINTS, MAX_SUBJECTS);
    }
    return ok;
}

void lanes_free(Lanes *lanes) {
    for (int i = 0; i < MAX_SUBJECTS; i++) {
        curve_free(&lanes->items[i].phases);
    }
}

void lanes_add(Lanes *lanes, const saltus_phase *phase) {
    int lane = 0;
    int name = 0;
    while (lane < lanes->count && strcmp(lanes->items[lane].subject, phase->subject) != 0) {
        lane++;
    }
    while (name < lanes->name_count && strcmp(lanes->names[name], phase->phase) != 0) {
        name++;
    }
    if (lane == MAX_SUBJECTS || name == MAX_PHASES) {
        lanes->more = true;
        return;
    }
    lanes->count += lane == lanes->count;
    lanes->name_count += name == lanes->name_count;
    lanes->items[lane].subject = phase->subject;
    lanes->names[name] = phase->phase;
    Curve *phases = &lanes->items[lane].phases;
    if (phases->count > 0) {
        curve_add(phases, phase->t, phases->points[phases->count - 1].value);
    }
    curve_add(phases, phase->t, name);
}

void lanes_write(const Lanes *lanes, HtmlPage *page) {
    JsonWriter *json = &page->json;
    json_bool(json, "moreLanes", lanes->more);
    json_begin_array(json, "phaseNames");
    for (int i = 0; i < lanes->name_count; i++) {
        json_string(json, NULL, lanes->names[i]);
    }
    json_end_array(json);
    json_begin_array(json, "lanes");
    for (int i = 0; i < lanes->count; i++) {
        json_begin_object(json, NULL);
        page_name(page, "name", lanes->items[i].subject);
        page_curve(page, &lanes->items[i].phases);
        json_end_object(json);
    }
    json_end_array(json);
}
