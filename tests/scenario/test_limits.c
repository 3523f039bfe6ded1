/* Large models load, with graphs that grow linearly; past a limit the message names it. */
#include "support.h"

#include "scenario/read/caps.h"

#include <unistd.h>

TestSuite(limits, .fini = clean_up);

static void repeat(ScenarioText *text, const char *piece, int count) {
    for (int i = 0; i < count; i++) {
        append(text, "%s", piece);
    }
}

Test(limits, a_long_sum_loads) {
    ScenarioText text = {0};
    append(&text, UNTIL "flow: {x: 0}\nstates:\n  x: 0");
    for (int i = 1; i <= 10000; i++) {
        append(&text, " + %d", i);
    }
    cr_assert_eq(initial_value(load(text.items), "x"), 5000 * 10001);
}

/* Each link reads the next twice, which written out would double with every link. */
Test(limits, long_chains_load_in_either_section) {
    enum { LINKS = 100000 };
    const char *const sections[] = {"define", "parameters"};
    for (int k = 0; k < 2; k++) {
        ScenarioText text = {0};
        append(&text, UNTIL "flow: {x: 0}\nstates: {x: d0}\n%s:\n", sections[k]);
        for (int i = 0; i < LINKS; i++) {
            append(&text, "  d%d: max(d%d, d%d + 1)\n", i, i + 1, i + 1);
        }
        append(&text, "  d%d: 0\n", LINKS);
        const Scenario *scenario = load(text.items);
        cr_assert_eq(initial_value(scenario, "x"), LINKS);
        cr_assert_lt(scenario->graph->terms.count, 4 * LINKS);
    }
}

Test(limits, a_long_circle_is_named_briefly) {
    ScenarioText text = {0};
    append(&text, DECAY UNTIL "define:\n");
    for (int i = 0; i < 10000; i++) {
        append(&text, "  d%d: d%d\n", i, (i + 1) % 10000);
    }
    expect_says(refusal(text.items), "d7 -> ... -> d9999 -> d0");
}

Test(limits, expressions_nest_up_to_the_limit) {
    const char *const openings[] = {"(", "abs(", "1*(1+", "-"};
    ScenarioText text = {0};
    append(&text, UNTIL "flow: {x: 0}\nstates: {x: ");
    int start = text.count;
    repeat(&text, "(", MAX_EXPRESSION_DEPTH);
    append(&text, "7");
    repeat(&text, ")", MAX_EXPRESSION_DEPTH);
    append(&text, "}");
    cr_assert_eq(initial_value(load(text.items), "x"), 7);
    for (size_t i = 0; i < COUNT(openings); i++) {
        text.count = start;
        repeat(&text, openings[i], 100000);
        append(&text, "1}");
        expect_says(refusal(text.items), "deeper than the limit of 1000");
    }
}

Test(limits, nesting_is_capped) {
    const char *const openings[] = {"[", "{a: ", "- "};
    for (size_t i = 0; i < COUNT(openings); i++) {
        ScenarioText text = {0};
        repeat(&text, openings[i], 100000);
        expect_says(refusal(text.items), "deeper than the limit of 32");
    }
}

static const char *description_with_gap(const char *opening, const char *blank, const char *word,
                                        int words) {
    ScenarioText text = {0};
    append(&text, DECAY UNTIL "description: %sa", opening);
    repeat(&text, blank, 200000);
    repeat(&text, word, words);
    append(&text, "%s", *opening == '"' ? "\"" : "");
    return text.items;
}

Test(limits, a_long_gap_may_not_come_before_many_words) {
    const char *const forms[][3] = {
        {"", " ", " b"}, {"", "\n", " b\n\n"}, {"\"", "\t", " b"}, {"|\n ", "\n", " b\n"}};
    for (size_t i = 0; i < COUNT(forms); i++) {
        const char *const *form = forms[i];
        expect_says(refusal(description_with_gap(form[0], form[1], form[2], 60000)),
                    "blanks and line ends in a row");
        cr_expect_eq(load(description_with_gap(form[0], form[1], form[2], 3))->info.description[0],
                     'a');
    }
}

Test(limits, aliases_cannot_multiply_without_end) {
    ScenarioText text = {0};
    append(&text, "a0: &a0 [1, 2]\n");
    for (int i = 1; i < 60; i++) {
        append(&text, "a%d: &a%d [*a%d, *a%d]\n", i, i, i - 1, i - 1);
    }
    expect_says(refusal(text.items), "aliases expand to more than the limit");
}

Test(limits, modes_cannot_multiply_the_top_level_without_end) {
    ScenarioText text = {0};
    append(&text, UNTIL "parameters:\n");
    for (int i = 0; i < 4000; i++) {
        append(&text, "  p%d: 0\n", i);
    }
    append(&text, "modes:\n");
    for (int i = 0; i < 4000; i++) {
        append(&text, "  m%d:\n", i);
    }
    expect_says(refusal(text.items), "pass the limit of 10000000");
}

Test(limits, a_file_that_is_too_large_is_not_read) {
    const char *path = write_file("large.yaml", "", 0);
    cr_assert_eq(truncate(path, (off_t)MAX_FILE_MIB * MIB + 1), 0);
    saltus_error *error = NULL;
    cr_assert_null(scenario_load_file(path, NULL, 0, &error));
    expect_says(take_message(error, SALTUS_ERROR_INPUT), "larger than the limit of 64 MiB");
}

Test(limits, errors_are_capped) {
    ScenarioText text = {0};
    append(&text, DECAY UNTIL "define:\n");
    for (int i = 0; i < 1000; i++) {
        append(&text, "  d%d: absent\n", i);
    }
    const char *message = refusal(text.items);
    expect_says(message, "stopped after 20 errors");
    cr_assert_lt(strlen(message), 2000);
}

Test(limits, names_are_counted_over_all_sections) {
    ScenarioText text = {0};
    append(&text, UNTIL "flow: {}\n");
    for (int section = 0; section < 2; section++) {
        append(&text, section ? "outputs:\n" : "parameters:\n");
        for (int i = 0; i <= MAX_NAMES / 2; i++) {
            append(&text, "  n%d_%d: 0\n", section, i);
        }
    }
    expect_says(refusal(text.items), "more names than the limit");
}
