/* saltus-baseline MODEL adams|bdf|ida: runs a model, and prints the part of `saltus run --json`
 * that the benchmarks read. */
#include "baseline.h"

#include <stdio.h>
#include <string.h>

static const BaselineModel *find_model(const char *name) {
    static const BaselineModel *const models[] = {&ball,      &wall,  &lorenz, &two_state,
                                                  &robertson, &diode, NULL};
    const BaselineModel *const *model = models;
    while (*model && strcmp((*model)->name, name) != 0) {
        model++;
    }
    return *model;
}

static bool suits(const BaselineModel *model, const char *method) {
    return model->residual ? strcmp(method, "ida") == 0
                           : strcmp(method, "adams") == 0 || strcmp(method, "bdf") == 0;
}

static void print(const BaselineResult *result) {
    printf("{\"stats\": {\"seconds\": %.9g, \"steps\": %ld, \"flow_evals\": %ld, \"events\": %d},\n"
           " \"events\": [",
           result->seconds, result->steps, result->flow_evals, result->event_count);
    for (int i = 0; i < result->event_count; i++) {
        printf("%s{\"t\": %.17g}", i ? ", " : "", result->times[i]);
    }
    printf("]}\n");
}

int main(int argc, char **argv) {
    const BaselineModel *model = argc == 3 ? find_model(argv[1]) : NULL;
    if (!model || !suits(model, argv[2])) {
        fprintf(stderr, "usage: saltus-baseline ball|wall|lorenz|two-state adams|bdf\n"
                        "       saltus-baseline robertson|diode ida\n");
        return 2;
    }
    SUNContext context = NULL;
    if (SUNContext_Create(SUN_COMM_NULL, &context)) {
        return 1;
    }
    static BaselineResult result;
    int formula = strcmp(argv[2], "adams") == 0 ? CV_ADAMS : CV_BDF;
    bool done = model->residual ? run_ida(model, context, &result)
                                : run_cvode(model, formula, context, &result);
    SUNContext_Free(&context);
    if (done) {
        print(&result);
    }
    return done ? 0 : 3;
}
