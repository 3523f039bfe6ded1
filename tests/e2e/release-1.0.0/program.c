/* A user's program for release 1.0.0. It prints the first and the last member of each struct, so a
 * member that has moved shows. Arguments: a scenario, a solver and a locator. */
#include <saltus/enclose.h>
#include <saltus/saltus.h>

#include <stdio.h>

static bool print_event(void *user, const saltus_event *event) {
    printf("event %.6f %s %s %.6f %d %.6f\n", event->t, event->name, event->located_by,
           event->after[*(const int *)user], event->changes, event->residual);
    return true;
}

static bool count_sample(void *user, const saltus_sample *sample) {
    *(int *)user += sample->t >= 0 && sample->mode == 0 && sample->values;
    return true;
}

static void describe(const saltus_model *model) {
    const saltus_model_info *info = saltus_model_describe(model);
    const saltus_variable_info *e = saltus_model_variable(model, saltus_model_find(model, "e"));
    const saltus_mode_info *mode = saltus_model_mode(model, info->start_mode);
    const saltus_event_info *event = saltus_model_event(model, info->start_mode, 0);
    printf("model %s %d %d %llx\n", info->name, info->variable_count, info->file_count,
           (unsigned long long)info->fingerprint);
    printf("variable %s %d %g\n", e->name, e->kind, e->high);
    printf("mode %s %d %d\n", mode->name, mode->state_count, mode->event_count);
    printf("rule %s [%s] %s %s %d\n", event->name, event->trigger, event->classes,
           event->zeno_classes, event->zeno_target);
}

static bool simulate(const saltus_model *model, char **methods, saltus_error **error) {
    int speed = saltus_model_find(model, "v"), samples = 0;
    saltus_run *run = saltus_run_create(model, error);
    bool ready = run && saltus_run_set(run, "h", 5, error) &&
                 saltus_run_tune(run, "step", 0.125, error) &&
                 saltus_run_choose(run, "solver", methods[0], error) &&
                 saltus_run_choose(run, "locator", methods[1], error);
    if (ready) {
        saltus_run_on_event(run, print_event, &speed);
        saltus_run_on_sample(run, count_sample, &samples);
        saltus_run_to_end(run);
        const saltus_result *result = saltus_run_result(run);
        printf("result %d %s %g %.6f %s %s %lld [%s] %d\n", result->status,
               saltus_status_name(result->status), result->t, result->values[speed],
               result->solvers, result->locator, (long long)result->events, result->warning,
               samples);
    }
    saltus_run_free(run);
    return ready;
}

static bool prove(const saltus_model *model, saltus_error **error) {
    saltus_enclosure *enclosure = saltus_enclosure_create(model, error);
    const saltus_proof *proof = enclosure ? saltus_enclosure_prove(enclosure, error) : NULL;
    if (proof) {
        printf("proof %s %d %.6f %d %d\n", saltus_proof_status_name(proof->status),
               proof->event_count, proof->events[0]->t.high, proof->pieces, proof->seconds > 0);
    }
    saltus_enclosure_free(enclosure);
    return proof;
}

int main(int count, char **words) {
    saltus_error *error = NULL;
    saltus_override until = {"run.until", "3"};
    saltus_model *model = count == 4 ? saltus_load_file(words[1], &until, 1, &error) : NULL;
    if (model) {
        describe(model);
    }
    bool done = model && simulate(model, words + 2, &error) && prove(model, &error);
    if (error) {
        printf("error %d %s\n", saltus_error_code(error), saltus_error_message(error));
        saltus_error_free(error);
    }
    saltus_model_free(model);
    return !done;
}
