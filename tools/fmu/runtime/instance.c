#include "fmu/runtime/instance.h"

#include "command/bundle.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { MESSAGE_SIZE = 2048 };

FmiStatus instance_tell(const Instance *self, FmiStatus status, const char *format, ...) {
    static const char *const CATEGORIES[] = {"logEvents", "logStatusWarning", "logStatusDiscard",
                                             "logStatusError"};
    char message[MESSAGE_SIZE];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    if (self && self->logger.callback) {
        self->logger.write(&self->logger, status, CATEGORIES[status], message);
    }
    return status;
}

FmiStatus instance_fail(const Instance *self, saltus_error *error) {
    instance_tell(self, FMI_ERROR, "%s", error ? saltus_error_message(error) : "out of memory");
    saltus_error_free(error);
    return FMI_ERROR;
}

static FmiStatus worse(FmiStatus a, FmiStatus b) {
    return a > b ? a : b;
}

/* ---- From the run to the ports ---- */

/* Importers stop at a NaN, so a variable that the mode lacks keeps its last value. */
static void show(const Instance *self, double *ports, double t, int mode, const double *values) {
    const saltus_mode_info *info = saltus_model_mode(self->model, mode);
    for (int i = 0; i < info->variable_count; i++) {
        ports[info->variables[i]] = values[info->variables[i]];
    }
    ports[self->ports.variable_count + AT_TIME] = t;
    ports[self->ports.variable_count + AT_MODE] = mode;
}

static void count_event(Instance *self, int port, double t) {
    if (port >= 0) {
        self->values[port]++;
        self->values[port + 1] = t;
    }
}

static bool on_event(void *user, const saltus_event *event) {
    Instance *self = user;
    show(self, self->values, event->t, event->from, event->before);
    if (!self->fired) {
        memcpy(self->before, self->values, (size_t)self->ports.count * sizeof *self->before);
    }
    self->fired = true;
    count_event(self, self->ports.variable_count + AT_ALL_EVENTS, event->t);
    count_event(self, port_of_event(&self->ports, event->name), event->t);
    if (self->logs_events) {
        instance_tell(self, FMI_OK, "t = %.17g: %s", event->t, event->name);
    }
    return true;
}

static FmiStatus read_run(Instance *self) {
    FmiStatus status = FMI_OK;
    for (const saltus_warning *warning;
         (warning = saltus_run_warning(self->run, self->warnings_told)); self->warnings_told++) {
        status = instance_tell(self, FMI_WARNING, "%s", warning->message);
    }
    const saltus_result *result = saltus_run_result(self->run);
    if (result->status != SALTUS_REFUSED) {
        show(self, self->values, result->t, result->mode, result->values);
    }
    self->state->stopped = result->status == SALTUS_STOPPED;
    return result->status <= SALTUS_STOPPED
               ? status
               : instance_tell(self, FMI_ERROR, "%s: %s", saltus_status_name(result->status),
                               result->message);
}

/* ---- From the ports to the run ---- */

static bool tune(const Instance *self, const char *key, double value, saltus_error **error) {
    return isnan(value) || saltus_run_tune(self->run, key, value, error);
}

/* Without a stop time, the run is as long as the scenario's, and grows when it must. */
static double find_end(const Instance *self) {
    if (!isnan(self->state->stop)) {
        return self->state->stop;
    }
    saltus_run_prepare(self->run);
    const saltus_result *own = saltus_run_result(self->run);
    double end = own->from == self->state->start
                     ? own->until
                     : self->state->start + fabs(own->until - own->from);
    saltus_run_reset(self->run);
    return fmax(end, self->state->start);
}

FmiStatus instance_renew_run(Instance *self) {
    saltus_error *error = NULL;
    saltus_run *run = saltus_run_create(self->model, &error);
    if (!run) {
        return instance_fail(self, error);
    }
    saltus_run_free(self->run);
    self->run = run;
    self->warnings_told = 0;
    bool good = true;
    for (int i = 0; good && i < self->ports.variable_count; i++) {
        good = isnan(self->wanted[i]) ||
               saltus_run_set(run, saltus_model_variable(self->model, i)->name, self->wanted[i],
                              &error);
    }
    good = good && (isnan(self->state->start) || tune(self, "until", find_end(self), &error)) &&
           tune(self, "from", self->state->start, &error) &&
           tune(self, "rtol", self->state->tolerance, &error);
    saltus_run_on_event(run, on_event, self);
    return good ? FMI_OK : instance_fail(self, error);
}

static void forget_wanted(Instance *self) {
    for (int i = 0; i < self->ports.count; i++) {
        self->wanted[i] = NAN;
    }
}

static FmiStatus assign_wanted(Instance *self) {
    size_t count = 0;
    for (int i = 0; i < self->ports.variable_count; i++) {
        if (!isnan(self->wanted[i])) {
            self->changed[count] = i;
            self->changes[count++] = self->wanted[i];
        }
    }
    forget_wanted(self);
    saltus_error *error = NULL;
    return self->state->stopped || saltus_run_assign(self->run, self->changed, self->changes, count,
                                                     SALTUS_ASSIGN_FOLLOW, &error)
               ? FMI_OK
               : instance_fail(self, error);
}

/* All that was set since the last call takes effect together. */
static FmiStatus refresh(Instance *self) {
    if (!self->state->stale) {
        return FMI_OK;
    }
    if ((self->state->started ? assign_wanted(self) : instance_renew_run(self)) == FMI_ERROR) {
        return FMI_ERROR;
    }
    saltus_run_prepare(self->run);
    FmiStatus status = read_run(self);
    self->state->stale = status == FMI_ERROR && !self->state->started;
    return status;
}

/* ---- Life ---- */

static FmiStatus load(Instance *self, const char *resources) {
    char *path = NULL;
    if (!resources || asprintf(&path, "%s/" FMU_BUNDLE, resources) < 0) {
        return instance_tell(self, FMI_ERROR, "the importer gave no folder of resources");
    }
    size_t size = 0;
    char *bytes = read_whole_file(path, &size);
    Bundle bundle;
    saltus_error *error = NULL;
    if (bundle_parse(&bundle, bytes, size)) {
        self->model = saltus_load_texts(bundle.texts, bundle.text_count, bundle.overrides,
                                        bundle.override_count, &error);
    } else {
        instance_tell(self, FMI_ERROR, "cannot read the model from %s", path);
    }
    bundle_free(&bundle);
    free(path);
    return self->model ? FMI_OK : error ? instance_fail(self, error) : FMI_ERROR;
}

static FmiStatus allocate(Instance *self) {
    if (!ports_create(&self->ports, self->model)) {
        return instance_fail(self, NULL);
    }
    size_t count = (size_t)self->ports.count;
    self->state_size = sizeof *self->state + 3 * count * sizeof(double);
    self->state = malloc(self->state_size);
    self->changed = calloc(count, sizeof *self->changed);
    self->changes = calloc(count, sizeof *self->changes);
    if (!self->state || !self->changed || !self->changes) {
        return instance_fail(self, NULL);
    }
    self->values = self->state->numbers;
    self->wanted = self->values + count;
    self->before = self->wanted + count;
    return instance_reset(self);
}

static FmiStatus check_token(const Instance *self, const char *token) {
    char own[TOKEN_SIZE];
    ports_token(&self->ports, own);
    return token && strcmp(token, own) == 0
               ? FMI_OK
               : instance_tell(self, FMI_ERROR, "the description is not that of this FMU's model");
}

Instance *instance_create(Logger logger, const char *resources, const char *token) {
    Instance *self = calloc(1, sizeof *self);
    if (!self) {
        return NULL;
    }
    self->logger = logger;
    self->logger.name = strdup(logger.name ? logger.name : "");
    if (!self->logger.name || load(self, resources) || allocate(self) || check_token(self, token)) {
        instance_free(self);
        return NULL;
    }
    return self;
}

void instance_free(Instance *self) {
    if (self) {
        saltus_run_free(self->run);
        ports_free(&self->ports);
        saltus_model_free(self->model);
        free((char *)self->logger.name);
        free(self->state);
        free(self->changed);
        free(self->changes);
        free(self);
    }
}

FmiStatus instance_reset(Instance *self) {
    memset(self->state, 0, self->state_size);
    self->state->fingerprint = saltus_model_describe(self->model)->fingerprint;
    forget_wanted(self);
    return instance_set_up(self, NAN, NAN, NAN);
}

FmiStatus instance_set_up(Instance *self, double start, double stop, double tolerance) {
    if (self->state->started || stop < start) {
        return instance_tell(self, FMI_ERROR, "%s",
                             stop < start ? "the stop time is before the start time"
                                          : "initialization is over; reset the FMU first");
    }
    self->state->start = start;
    self->state->stop = isfinite(stop) ? stop : NAN;
    self->state->tolerance = tolerance > 0 ? tolerance : NAN;
    self->state->stale = true;
    return FMI_OK;
}

static FmiStatus advance(Instance *self, double t, bool to_event) {
    saltus_error *error = NULL;
    self->fired = false;
    return (to_event ? saltus_run_advance_to_event : saltus_run_advance)(self->run, t, &error)
               ? read_run(self)
               : instance_fail(self, error);
}

FmiStatus instance_start(Instance *self) {
    FmiStatus status = refresh(self);
    if (status == FMI_ERROR) {
        return status;
    }
    forget_wanted(self);
    self->state->started = true;
    return worse(status, advance(self, instance_time(self), false));
}

/* ---- Values and steps ---- */

static bool is_port(const Instance *self, unsigned port, bool integer) {
    return (port < (unsigned)self->ports.count &&
            port_is_integer(port_kind(&self->ports, (int)port)) == integer) ||
           !instance_tell(self, FMI_ERROR, "no variable of this type has the value reference %u",
                          port);
}

FmiStatus instance_get(Instance *self, const unsigned *ports, size_t count, double *reals,
                       int *integers) {
    FmiStatus status = refresh(self);
    const double *values = self->state->before_event ? self->before : self->values;
    for (size_t i = 0; i < count && status != FMI_ERROR; i++) {
        if (!is_port(self, ports[i], !reals)) {
            status = FMI_ERROR;
        } else if (reals) {
            reals[i] = values[ports[i]];
        } else {
            integers[i] = (int)fmin(values[ports[i]], INT32_MAX);
        }
    }
    return status;
}

static bool can_set(const Instance *self, unsigned port, double value) {
    if (!is_port(self, port, false)) {
        return false;
    }
    PortKind kind = port_kind(&self->ports, (int)port);
    bool is_start = kind == PORT_STATE || kind == PORT_HELD;
    const char *fault = !isfinite(value)                               ? "the value is not finite"
                        : kind == PORT_PARAMETER || kind == PORT_INPUT ? NULL
                        : !is_start                                    ? "the FMU computes it"
                        : self->state->started                         ? "initialization is over"
                                                                       : NULL;
    const saltus_variable_info *variable = saltus_model_variable(self->model, (int)port);
    return !fault || !instance_tell(self, FMI_ERROR, "cannot set '%s' (value reference %u): %s",
                                    variable ? variable->name : "", port, fault);
}

FmiStatus instance_set(Instance *self, const unsigned *ports, size_t count, const double *values) {
    for (size_t i = 0; i < count; i++) {
        if (!can_set(self, ports[i], values[i])) {
            return FMI_ERROR;
        }
    }
    for (size_t i = 0; i < count; i++) {
        self->wanted[ports[i]] = values[i];
        self->state->stale = true;
    }
    return FMI_OK;
}

FmiStatus instance_update(Instance *self) {
    self->state->before_event = false;
    return self->state->started ? refresh(self)
                                : instance_tell(self, FMI_ERROR, "the FMU is not initialized");
}

FmiStatus instance_step(Instance *self, double from, double length) {
    FmiStatus status = instance_update(self);
    if (status == FMI_ERROR || self->state->stopped) {
        self->fired = false;
        return status;
    }
    return worse(status, advance(self, from + length, self->returns_early));
}
