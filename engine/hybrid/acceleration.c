#include "hybrid/acceleration.h"

Acceleration *acceleration_create(Arena *arena, const Automaton *automaton) {
    (void)arena;
    (void)automaton;
    return NULL;
}

void acceleration_begin(Run *run) {
    (void)run;
}

void acceleration_poll(Run *run) {
    (void)run;
}

const saltus_series *acceleration_open_series(void *stage, int order) {
    (void)stage;
    (void)order;
    return NULL;
}
