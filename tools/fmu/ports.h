/* The variables of an FMU, which its description and its binary both derive from the model.
 *
 * A port's index is its value reference. The model's variables come first, under their own indices,
 * then the time, the mode, and a pair of ports for all events together and for each by name. */
#ifndef SALTUS_FMU_PORTS_H
#define SALTUS_FMU_PORTS_H

#include "saltus/saltus.h"

#define FMU_BUNDLE "model.bundle"

typedef enum {
    PORT_PARAMETER,
    PORT_DERIVED, /* a parameter that follows others */
    PORT_SIZE,
    PORT_INPUT,
    PORT_STATE, /* one that has an initial value of its own */
    PORT_HELD,  /* likewise, of the scenario's `outputs` */
    PORT_COMPUTED,
    PORT_TIME,
    PORT_MODE, /* of the model, or of a part */
    PORT_EVENT_COUNT,
    PORT_EVENT_TIME
} PortKind;

/* After the model's variables. Each count is followed by the time of the last firing. */
enum { AT_TIME, AT_MODE, AT_ALL_EVENTS, AT_NAMED_EVENTS = AT_ALL_EVENTS + 2 };

typedef struct {
    const saltus_model *model;
    int variable_count, count;
    const char **events; /* their names, sorted, each once */
    int event_count;
} Ports;

/* False if memory runs out. Free them in either case. */
bool ports_create(Ports *ports, const saltus_model *model);
void ports_free(Ports *ports);

PortKind port_kind(const Ports *ports, int port);

/* The port that counts this event, or -1 for one that the engine has made. */
int port_of_event(const Ports *ports, const char *name);

static inline bool port_is_integer(PortKind kind) {
    return kind == PORT_MODE || kind == PORT_EVENT_COUNT;
}

/* What ties a description to its model. */
enum { TOKEN_SIZE = 40 };
void ports_token(const Ports *ports, char token[TOKEN_SIZE]);

#endif
