/* Comparing and verifying through saltus/analysis.h. */
#include "analysis/ball.h"
#include "saltus/output.h"

#include <math.h>

static saltus_comparison *one_row(const saltus_model *model, const saltus_run *pattern) {
    saltus_comparison *comparison = saltus_comparison_create(model, pattern, NULL);
    cr_assert(saltus_comparison_add(comparison, SALTUS_ROLE_SOLVER, "cvode-bdf", NULL));
    cr_assert(saltus_comparison_add(comparison, SALTUS_ROLE_LOCATOR, "henon", NULL));
    return comparison;
}

Test(comparison, scores_a_row_and_gives_its_details) {
    saltus_model *model = ball_model();
    saltus_comparison *comparison = one_row(model, NULL);
    const saltus_standings *standings =
        saltus_comparison_run(comparison, SALTUS_COMPARE_DETAILS, NULL);
    cr_assert(standings && standings->row_count == 1 && !standings->interrupted);
    cr_expect_str_eq(standings->reference, "the scenario's reference");
    const saltus_comparison_row *row = standings->rows[0];
    cr_expect(row->sound && row->events == 2 && row->max_time_error < 1e-6);
    cr_expect(row->detect_seconds > 0 && row->locate_seconds > 0);
    cr_assert(row->error_count == 2 && row->work_count > 1);
    cr_expect(row->times[0] == 2 && row->times[1] == 4);
    cr_expect_eq(fmax(row->errors[0], row->errors[1]), row->max_time_error);
    cr_expect_gt(row->work[0]->rtol, row->work[1]->rtol);

    saltus_error *error = NULL;
    FILE *file = tmpfile();
    cr_expect(saltus_write_standings(standings, model, NULL, SALTUS_FORMAT_JSON, file, NULL));
    cr_expect_not(
        saltus_write_standings(standings, model, NULL, SALTUS_FORMAT_FIGURE, file, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "text, JSON or a page");
    cr_expect(strstr(contents_of(file), "\"detect_seconds\""));
    cr_expect_null(saltus_comparison_run(comparison, 0, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "already");
    saltus_comparison_free(comparison);
    saltus_model_free(model);
}

Test(comparison, copies_its_pattern_whose_values_void_the_reference) {
    saltus_model *model = ball_model();
    saltus_run *pattern = saltus_run_create(model, NULL);
    cr_assert(saltus_run_set(pattern, "e", 0.9, NULL) &&
              saltus_run_tune(pattern, "rtol", 1e-5, NULL));
    saltus_comparison *comparison = one_row(model, pattern);
    saltus_run_free(pattern);
    const saltus_standings *standings = saltus_comparison_run(comparison, 0, NULL);
    cr_expect_eq(standings->rtol, 1e-5);
    cr_expect(strstr(standings->reference, "a tighter run"));
    cr_expect(standings->rows[0]->sound && standings->rows[0]->events == 1);
    saltus_comparison_free(comparison);
    saltus_model_free(model);
}

Test(comparison, refuses_what_it_cannot_run_and_heeds_an_interrupt) {
    saltus_error *error = NULL;
    saltus_model *model = ball_model(), *other = ball_model();
    saltus_run *stranger = saltus_run_create(other, NULL);
    cr_expect_null(saltus_comparison_create(model, stranger, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "another model");
    saltus_comparison *comparison = saltus_comparison_create(model, NULL, NULL);
    cr_expect_not(saltus_comparison_add(comparison, SALTUS_ROLE_LOCATOR, "hennon", &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "henon");
    saltus_comparison_interrupt(comparison);
    const saltus_standings *standings =
        saltus_comparison_run(comparison, SALTUS_COMPARE_DETAILS, NULL);
    cr_expect(standings->interrupted && standings->row_count == 0 && standings->planned_rows == 8);
    saltus_comparison_free(comparison);
    saltus_run_free(stranger);
    saltus_model_free(other);
    saltus_model_free(model);
}

Test(verifier, takes_another_family_than_the_pattern) {
    const char *pairs[][2] = {{"taylor", "ode45"}, {"cvode-adams", "taylor"}, {"ode45", "taylor"}};
    saltus_model *model = ball_model();
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        saltus_run *run = saltus_run_create(model, NULL);
        cr_assert(saltus_run_choose(run, "solver", pairs[i][0], NULL) &&
                  saltus_run_tune(run, "tighten", 10, NULL));
        cr_assert_eq(saltus_run_to_end(run), SALTUS_FINISHED);
        saltus_verifier *verifier = saltus_verifier_create(model, run, NULL);
        const saltus_verification *found = saltus_verifier_run(verifier, NULL);
        cr_expect(found->agrees && found->independent && isnan(found->difference_time));
        cr_expect_str_eq(found->solvers, pairs[i][1]);
        cr_expect_float_eq(found->rtol / saltus_run_result(run)->rtol, 1e-4, 1e-10);
        saltus_verifier_free(verifier);
        saltus_run_free(run);
    }
    saltus_model_free(model);
}

Test(verifier, finds_a_lost_event_in_a_backward_run) {
    saltus_model *model = model_of("states: {x: 0}\nflow: {x: 1}\n"
                                   "events: {edge: {crossing: (x + 50)*(x + 50.01)}}\n"
                                   "run: {until: -100, solver: cvode-bdf, locator: sundials}\n");
    saltus_verifier *verifier = saltus_verifier_create(model, NULL, NULL);
    const saltus_verification *found = saltus_verifier_run(verifier, NULL);
    cr_assert_not(found->agrees);
    cr_expect_str_eq(found->difference_event, "edge");
    cr_expect_float_eq(found->difference_time, -50, 1e-9);
    saltus_verifier_free(verifier);

    verifier = saltus_verifier_create(model, NULL, NULL);
    saltus_verifier_interrupt(verifier);
    found = saltus_verifier_run(verifier, NULL);
    cr_expect(found->interrupted && !found->agrees);
    saltus_verifier_free(verifier);
    saltus_model_free(model);
}
