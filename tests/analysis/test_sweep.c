/* Sweeping through saltus/sweep.h. */
#include "analysis/ball.h"
#include "saltus/sweep.h"

#include <math.h>
#include <unistd.h>

static char folder[] = "/tmp/saltus-sweep-XXXXXX";
static saltus_model *model;

static void enter(void) {
    cr_assert(mkdtemp(folder) && chdir(folder) == 0);
    model = ball_model();
}

static void leave(void) {
    const char *names[] = {"out.csv", "out.csv.resume", "cases.csv"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        unlink(names[i]);
    }
    rmdir(folder);
    saltus_model_free(model);
}

TestSuite(sweep, .init = enter, .fini = leave);

/* Until t = 1, before any bounce. */
static saltus_sweep *prepared(double rtol, uint64_t count, int threads, int processes) {
    saltus_run *pattern = saltus_run_create(model, NULL);
    cr_assert(saltus_run_tune(pattern, "until", 1, NULL) &&
              saltus_run_tune(pattern, "rtol", rtol, NULL));
    saltus_sweep *sweep = saltus_sweep_create(model, pattern, NULL);
    saltus_run_free(pattern);
    cr_assert(saltus_sweep_list(sweep, "g", (double[]){2, 4}, 2, NULL) &&
              saltus_sweep_grid(sweep, "h", 10, 30, count, NULL) &&
              saltus_sweep_prepare(sweep, threads, processes, NULL));
    return sweep;
}

static char *complete(saltus_sweep *sweep, bool resume) {
    cr_assert(saltus_sweep_start(sweep, "out.csv", resume, NULL) &&
              saltus_sweep_finish(sweep, NULL));
    const saltus_sweep_info *info = saltus_sweep_describe(sweep);
    cr_expect(info->rows == info->run_count && info->statuses[SALTUS_FINISHED] == info->rows);
    cr_expect_eq(info->resumed > 0, resume);
    saltus_sweep_free(sweep);
    return strdup(contents_of(fopen("out.csv", "r")));
}

Test(sweep, writes_every_combination_and_resumes_only_with_the_same_pattern) {
    char *whole = complete(prepared(1e-8, 3, 2, 1), false);
    cr_expect(strstr(whole, "run,g,h,status,t,mode,events,final.h,v,final.g,e,warnings\n"));
    const char *start = "\n5,4,30,finished,1,main,0,", *last = strstr(whole, start);
    cr_assert(last);
    cr_expect_float_eq(strtod(last + strlen(start), NULL), 28, 1e-9);

    cr_assert_eq(truncate("out.csv", (off_t)strlen(whole) - 50), 0);
    saltus_error *error = NULL;
    saltus_sweep *other = prepared(1e-6, 3, 1, 1);
    cr_expect_not(saltus_sweep_start(other, "out.csv", true, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "has changed");
    saltus_sweep_free(other);
    char *resumed = complete(prepared(1e-8, 3, 1, 1), true);
    cr_expect_str_eq(resumed, whole);
    free(resumed);
    free(whole);
}

Test(sweep, a_refused_call_changes_nothing) {
    saltus_error *error = NULL;
    FILE *cases = fopen("cases.csv", "w");
    fputs("g,gg\n1,2\n3,4\n", cases);
    fclose(cases);
    saltus_sweep *sweep = saltus_sweep_create(model, NULL, NULL);
    cr_expect_not(saltus_sweep_cases(sweep, "cases.csv", &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "cases.csv: the scenario has no 'gg'");
    cr_expect_not(saltus_sweep_list(sweep, "g", (double[]){1, NAN}, 2, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "not finite");
    cr_expect_not(saltus_sweep_grid(sweep, "g", 1, 2, 0, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "at least one");
    cr_expect_not(saltus_sweep_prepare(sweep, 1, 1, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "nothing to vary");
    cr_expect_not(saltus_sweep_start(sweep, "out.csv", false, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "prepared");

    cr_assert(saltus_sweep_grid(sweep, "g", 1, 2, 3, NULL) &&
              saltus_sweep_prepare(sweep, 8, 1, NULL));
    cr_expect_not(saltus_sweep_grid(sweep, "h", 1, 2, 3, &error));
    expect_error(&error, SALTUS_ERROR_INPUT, "prepared");
    cr_expect_not(saltus_sweep_start(sweep, "absent/out.csv", false, &error));
    expect_error(&error, SALTUS_ERROR_FILE, "cannot write");
    const saltus_sweep_info *info = saltus_sweep_describe(sweep);
    cr_expect(info->run_count == 3 && info->threads == 3);
    free(complete(sweep, false));
}

Test(sweep, freeing_an_endless_one_leaves_whole_rows) {
    saltus_sweep *sweep = prepared(1e-8, 1000000000, 2, 1);
    cr_assert(saltus_sweep_start(sweep, "out.csv", false, NULL));
    while (saltus_sweep_describe(sweep)->rows == 0) {
        cr_assert_not(saltus_sweep_wait(sweep, 0.001));
    }
    saltus_sweep_free(sweep);
    FILE *file = fopen("out.csv", "r");
    cr_assert_eq(fseek(file, -1, SEEK_END), 0);
    cr_expect_eq(fgetc(file), '\n');
    fclose(file);
}

/* Stands in for a network: the helper's thread takes its jobs straight from the leader. */
static bool take_from(void *leader, saltus_sweep_job *job) {
    return saltus_sweep_take(leader, job, false);
}

static void give_to(void *leader, saltus_sweep_chunk *chunk) {
    saltus_sweep_give(leader, chunk);
    free(chunk);
}

Test(sweep, shared_work_gives_the_same_bytes) {
    char *alone = complete(prepared(1e-8, 4000, 1, 1), false);
    saltus_sweep *leader = prepared(1e-8, 4000, 1, 2), *helper = prepared(1e-8, 4000, 1, 2);
    cr_expect_eq(saltus_sweep_describe(leader)->fingerprint,
                 saltus_sweep_describe(helper)->fingerprint);
    cr_assert(saltus_sweep_start(leader, "out.csv", false, NULL));
    cr_assert(saltus_sweep_serve(helper, take_from, give_to, leader, NULL));
    cr_assert(saltus_sweep_finish(helper, NULL) && saltus_sweep_finish(leader, NULL));
    cr_expect(strcmp(contents_of(fopen("out.csv", "r")), alone) == 0);
    saltus_sweep_free(helper);
    saltus_sweep_free(leader);
    free(alone);
}
