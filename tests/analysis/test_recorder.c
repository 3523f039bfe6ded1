/* Writing a run through saltus/output.h. */
#include "analysis/ball.h"
#include "saltus/output.h"

Test(recorder, writes_every_format_of_one_run) {
    static const char *const EXPECTED[] = {
        [SALTUS_FORMAT_TEXT] = "never fired: escape (when h >= 99)",
        [SALTUS_FORMAT_JSON] = "\"name\": \"bounce\"",
        [SALTUS_FORMAT_PAGE] = "</html>",
        [SALTUS_FORMAT_JSON_SUMMARY] = "{\n  \"status\": \"finished\"",
        [SALTUS_FORMAT_TRAJECTORY] = "t,mode,v\n0,main,0\n",
        [SALTUS_FORMAT_EVENTS] = ",bounce,SE-S,main,main,",
        [SALTUS_FORMAT_FIGURE] = "</svg>",
        [SALTUS_FORMAT_DECISIONS] = "h <= 0"};
    enum { COUNT = sizeof EXPECTED / sizeof *EXPECTED };
    saltus_model *model = ball_model();
    saltus_run *run = saltus_run_create(model, NULL);
    saltus_recorder *recorder = saltus_recorder_create(model, "ball.yaml", NULL);
    FILE *files[COUNT];
    for (int i = 0; i < COUNT; i++) {
        files[i] = tmpfile();
        cr_assert(saltus_recorder_add(recorder, (saltus_format)i, files[i], NULL));
    }
    cr_assert(saltus_recorder_show(recorder, "v", NULL) &&
              saltus_recorder_start(recorder, run, NULL));
    cr_assert_eq(saltus_run_to_end(run), SALTUS_FINISHED);
    cr_assert(saltus_recorder_finish(recorder, NULL, NULL));
    saltus_recorder_free(recorder);
    for (int i = 0; i < COUNT; i++) {
        cr_expect(strstr(contents_of(files[i]), EXPECTED[i]), "format %d", i);
    }
    /* The callbacks have been given back, so the run no longer reaches the closed files. */
    saltus_run_reset(run);
    cr_expect_eq(saltus_run_to_end(run), SALTUS_FINISHED);
    saltus_run_free(run);
    saltus_model_free(model);
}

Test(recorder, a_failed_write_ends_the_run_and_withholds_the_json) {
    saltus_error *error = NULL;
    saltus_model *model = ball_model();
    saltus_run *run = saltus_run_create(model, NULL);
    saltus_recorder *recorder = saltus_recorder_create(model, NULL, NULL);
    FILE *full = fopen("/dev/full", "w"), *json = tmpfile();
    cr_assert(saltus_recorder_add(recorder, SALTUS_FORMAT_TRAJECTORY, full, NULL) &&
              saltus_recorder_add(recorder, SALTUS_FORMAT_JSON, json, NULL) &&
              saltus_recorder_start(recorder, run, NULL));
    cr_expect_eq(saltus_run_to_end(run), SALTUS_INTERRUPTED);
    cr_expect_not(saltus_recorder_finish(recorder, NULL, &error));
    expect_error(&error, SALTUS_ERROR_FILE, "cannot write");
    cr_expect_null(strstr(contents_of(json), "status"));
    fclose(full);
    saltus_recorder_free(recorder);
    saltus_run_free(run);
    saltus_model_free(model);
}

Test(recorder, explains_misuse) {
    saltus_error *error = NULL;
    saltus_model *model = ball_model();
    saltus_recorder *recorder = saltus_recorder_create(model, NULL, NULL);
    cr_expect_not(saltus_recorder_show(recorder, "hh", &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "did you mean 'h'");
    cr_expect_not(saltus_recorder_add(recorder, (saltus_format)99, stdout, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "known format");
    cr_expect_not(saltus_recorder_finish(recorder, NULL, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "not recording");
    saltus_recorder_free(recorder);
    saltus_model_free(model);
}

Test(dot, draws_the_events) {
    saltus_model *model = ball_model();
    FILE *file = tmpfile();
    cr_assert(saltus_write_dot(model, file, NULL));
    cr_expect(strstr(contents_of(file), "m0 -> m0 [label=\" bounce"));
    saltus_model_free(model);
}
