/* Drops a ball from the height given as the argument, and prints its bounces.
 *
 *     cc bounce.c $(pkg-config --cflags --libs saltus) -o bounce && ./bounce 10 */
#include <saltus/saltus.h>

#include <stdio.h>
#include <string.h>

static const char SCENARIO[] = "parameters: {g: 9.81, e: 0.8}\n"
                               "states: {h: 1, v: 0}\n"
                               "flow: {h: v, v: -g}\n"
                               "events:\n"
                               "  bounce: {when: h <= 0, set: {v: -e*v}}\n"
                               "run: {until: 7}\n";

static bool print_event(void *user, const saltus_event *event) {
    const int *speed = user;
    printf("%s at t = %.9f, leaving at %.6f m/s\n", event->name, event->t, event->after[*speed]);
    return true;
}

static bool simulate(const saltus_model *model, saltus_run *run) {
    int speed = saltus_model_find(model, "v");
    saltus_run_on_event(run, print_event, &speed);
    if (saltus_run_to_end(run) != SALTUS_FINISHED) {
        fprintf(stderr, "%s\n", saltus_run_result(run)->message);
        return false;
    }
    return true;
}

int main(int argc, char **argv) {
    saltus_error *error = NULL;
    double height = 0;
    saltus_model *model = saltus_load_string(SCENARIO, strlen(SCENARIO), "ball", NULL, 0, &error);
    saltus_run *run = model ? saltus_run_create(model, &error) : NULL;
    bool ok = run && saltus_evaluate(argc > 1 ? argv[1] : "10", &height, &error) &&
              saltus_run_set(run, "h", height, &error) && simulate(model, run);
    if (error) {
        fprintf(stderr, "%s\n", saltus_error_message(error));
        saltus_error_free(error);
    }
    saltus_run_free(run);
    saltus_model_free(model);
    return ok ? 0 : 1;
}
