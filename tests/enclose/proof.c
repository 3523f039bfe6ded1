#include "enclose/proof.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

Proof attempt(Settings settings, const char *format, ...) {
    char text[4000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    saltus_error *error = NULL;
    Proof proof = {.model = saltus_load_string(text, strlen(text), "test", NULL, 0, &error)};
    cr_assert(proof.model, "%s", saltus_error_message(error));
    saltus_enclosure *enclosure = proof.enclosure = saltus_enclosure_create(proof.model, &error);
    cr_assert(enclosure, "%s", saltus_error_message(error));
    cr_assert(saltus_enclosure_tune(enclosure, "precision", settings.precision, NULL));
    cr_assert(saltus_enclosure_tune(enclosure, "split", settings.split, NULL));
    cr_assert(saltus_enclosure_tune(enclosure, "sensitivity", settings.sensitivity, NULL));
    cr_assert(saltus_enclosure_tune(enclosure, "tube", settings.tube, NULL));
    cr_assert(saltus_enclosure_tune(enclosure, "grazes", settings.grazes, NULL));
    cr_assert(saltus_enclosure_tune(enclosure, "threads", settings.threads, NULL));
    cr_assert(!settings.max_steps ||
              saltus_enclosure_tune(enclosure, "max_steps", settings.max_steps, NULL));
    cr_assert(!settings.periodic || saltus_enclosure_periodic(enclosure, settings.periodic, NULL));
    saltus_enclosure_on_sample(enclosure, settings.on_sample, settings.user);
    saltus_enclosure_on_progress(enclosure, settings.on_progress, settings.user);
    proof.is = saltus_enclosure_prove(enclosure, &error);
    cr_assert(proof.is, "%s", saltus_error_message(error));
    return proof;
}

void proof_free(Proof proof) {
    saltus_enclosure_free(proof.enclosure);
    saltus_model_free(proof.model);
}

void assert_reason(Proof proof, const char *reason) {
    cr_assert_str_eq(proof.is->reason, reason, "%s: %s", proof.is->reason, proof.is->message);
    cr_assert_eq(proof.is->status == SALTUS_PROVED, !*reason);
}

void assert_events(Proof proof, const char *names) {
    assert_reason(proof, "");
    char found[1000] = "";
    for (int k = 0; k < proof.is->event_count; k++) {
        size_t length = strlen(found);
        snprintf(found + length, sizeof found - length, "%s ", proof.is->events[k]->name);
    }
    cr_assert_str_eq(found, names, "the events are: %s", found);
}

int variable_index(Proof proof, const char *name) {
    int index = saltus_model_find(proof.model, name);
    cr_assert_geq(index, 0);
    return index;
}

saltus_bound final_value(Proof proof, const char *name) {
    return proof.is->values[variable_index(proof, name)];
}

saltus_bound event_time(Proof proof, int index) {
    cr_assert_lt(index, proof.is->event_count);
    return proof.is->events[index]->t;
}

saltus_bound derivative(Proof proof, const char *of, const char *by) {
    int source = 0;
    while (source < proof.is->source_count &&
           proof.is->sources[source] != variable_index(proof, by)) {
        source++;
    }
    cr_assert_lt(source, proof.is->source_count);
    return proof.is->sensitivities[variable_index(proof, of) * proof.is->source_count + source];
}
