#include "fmu/ports.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int by_name(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

bool ports_create(Ports *ports, const saltus_model *model) {
    const saltus_model_info *info = saltus_model_describe(model);
    size_t listed = 0;
    for (int m = 0; m < info->mode_count; m++) {
        listed += (size_t)saltus_model_mode(model, m)->event_count;
    }
    const char **names = calloc(listed + 1, sizeof *names);
    *ports = (Ports){.model = model, .variable_count = info->variable_count, .events = names};
    if (!names) {
        return false;
    }
    listed = 0;
    for (int m = 0; m < info->mode_count; m++) {
        for (int i = 0; i < saltus_model_mode(model, m)->event_count; i++) {
            names[listed++] = saltus_model_event(model, m, i)->name;
        }
    }
    qsort(names, listed, sizeof *names, by_name);
    for (size_t i = 0; i < listed; i++) {
        if (i == 0 || strcmp(names[i], names[ports->event_count - 1]) != 0) {
            names[ports->event_count++] = names[i];
        }
    }
    ports->count = ports->variable_count + AT_NAMED_EVENTS + 2 * ports->event_count;
    return true;
}

void ports_free(Ports *ports) {
    free(ports->events);
}

PortKind port_kind(const Ports *ports, int port) {
    int own = port - ports->variable_count;
    if (own >= AT_ALL_EVENTS) {
        return (own - AT_ALL_EVENTS) % 2 ? PORT_EVENT_TIME : PORT_EVENT_COUNT;
    }
    if (own >= 0) {
        return own == AT_TIME ? PORT_TIME : PORT_MODE;
    }
    const saltus_variable_info *variable = saltus_model_variable(ports->model, port);
    bool has_start = variable->settable && !variable->is_derived;
    switch (variable->kind) {
    case SALTUS_PARAMETER:
        return variable->is_size ? PORT_SIZE : has_start ? PORT_PARAMETER : PORT_DERIVED;
    case SALTUS_INPUT:
        return PORT_INPUT;
    case SALTUS_OUTPUT:
        return variable->mode_count > 0 ? PORT_MODE : has_start ? PORT_HELD : PORT_COMPUTED;
    default:
        return has_start ? PORT_STATE : PORT_COMPUTED;
    }
}

int port_of_event(const Ports *ports, const char *name) {
    const char **found =
        bsearch(&name, ports->events, (size_t)ports->event_count, sizeof *ports->events, by_name);
    return found ? ports->variable_count + AT_NAMED_EVENTS + 2 * (int)(found - ports->events) : -1;
}

void ports_token(const Ports *ports, char token[TOKEN_SIZE]) {
    uint64_t print = saltus_model_describe(ports->model)->fingerprint;
    snprintf(token, TOKEN_SIZE, "{5a170500-0000-8000-%04" PRIx64 "-%012" PRIx64 "}", print >> 48,
             print & UINT64_C(0xffffffffffff));
}
