/* One scenario, saved and typed in many ways. */
#include "support.h"

#include <iconv.h>
#include <locale.h>

TestSuite(forms, .fini = clean_up);

#define PLAIN "name: Hénon – 5 €\nparameters:\n  µ: 2.5\nstates: {x: -µ}\nflow: {x: 0}\n" UNTIL

static void expect_plain_meaning(const Scenario *scenario) {
    cr_expect_str_eq(scenario->info.name, "Hénon – 5 €");
    cr_expect_eq(initial_value(scenario, "x"), -2.5);
}

static const Scenario *load_encoded(const char *text, const char *encoding) {
    iconv_t converter = iconv_open(encoding, "UTF-8");
    char bytes[1024];
    char *in = arena_format(test_arena(), "%s", text);
    char *out = bytes;
    size_t in_left = strlen(text);
    size_t out_left = sizeof bytes;
    cr_assert_eq(iconv(converter, &in, &in_left, &out, &out_left), 0, "%s", encoding);
    iconv_close(converter);
    return load_bytes(bytes, (size_t)(out - bytes));
}

Test(forms, every_encoding_gives_the_same_scenario) {
    const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    for (size_t i = 0; i < COUNT(encodings); i++) {
        expect_plain_meaning(load_encoded("\ufeff" PLAIN, encodings[i]));
        cr_expect_str_eq(load_encoded("\ufeffname: 𝜑\n" DECAY UNTIL, encodings[i])->info.name, "𝜑");
    }
    expect_plain_meaning(load_encoded(PLAIN, "UTF-16LE"));
    expect_plain_meaning(load_encoded(PLAIN, "UTF-16BE"));
    expect_plain_meaning(load_encoded(PLAIN, "WINDOWS-1252"));
}

Test(forms, every_line_ending_gives_the_same_scenario_and_lines) {
    const char *const endings[] = {"\r\n", "\r", " \t\n", "\u00a0\n"};
    for (size_t i = 0; i < COUNT(endings); i++) {
        ScenarioText text = {0};
        for (const char *c = PLAIN; c[1]; c++) {
            append(&text, "%.*s", *c == '\n' ? 9 : 1, *c == '\n' ? endings[i] : c);
        }
        expect_plain_meaning(load(text.items));
        cr_expect_eq(load(text.items)->run.where.line, 6);
    }
}

Test(forms, pasted_characters_and_harmless_tabs_are_read) {
    expect_plain_meaning(load("%YAML 1.1\n---\nname: Hénon – 5 €\n\t\n\t# a comment\n"
                              "parameters:\n\u00a0\u00a0µ:\u00a025e−1\u200b\n"
                              "states:\n  x:\t−µ\nequations:\n  -\tder(x) = 0\n"
                              "run: {until: !!float 1}\n---\n"));
}

Test(forms, json_is_a_scenario_too) {
    expect_plain_meaning(load("{\"name\":\"H\\u00e9non – 5 €\",\"states\":{\"x\":-2.5},"
                              "\"flow\":{\"x\":\"max(x, 0)\"},\"run\":{\"until\":1}}"));
}

/* As Python's json.dumps writes U+1F3C0 and U+1D703. */
Test(forms, json_escapes_large_characters_in_pairs) {
    const Scenario *s = load("{\"name\": \"(a, \\ud83c\\udfc0\\uD83C\\uDFC0)\","
                             "\"states\": {\"\\ud835\\udf03\": 2}, \"flow\": {\"𝜃\": 0},"
                             "\"run\": {\"until\": 1}}");
    cr_expect_str_eq(s->info.name, "(a, 🏀🏀)");
    cr_expect_eq(initial_value(s, "𝜃"), 2);
}

Test(forms, pairs_of_escapes_count_only_between_double_quotes) {
    const Scenario *s = load("name: '\\ud83c\\udfc0' # \\ud83c\\udfc0\n"
                             "description: \"\\\\ud83c\\\\udfc0\"\n" DECAY UNTIL);
    cr_expect_str_eq(s->info.name, "\\ud83c\\udfc0");
    cr_expect_str_eq(s->info.description, "\\ud83c\\udfc0");
    expect_says(refusal("{name: \"\\ud83c\\udfc0\", a: *b}"), ":1:27: no anchor");
    expect_says(refusal("name: \"\\ud83c\"\n"), "write the character itself");
}

Test(forms, calls_need_no_quotes_in_braces_and_brackets) {
    const Scenario *s = load("name: sad :( (a, b) # (c,\n"
                             "parameters: {a: max(1, min(2, - 3)), b: [if(a > 0, 2, 0), max(3,\n"
                             "  4)], c: 5}\n"
                             "description: \"1) f(x, y), 2) (\"\n" DECAY UNTIL);
    cr_expect(initial_value(s, "a") == 1 && initial_value(s, "b") == 3);
    cr_expect_eq(initial_value(s, "c"), 5);
    cr_expect_str_eq(s->info.name, "sad :( (a, b)");
    cr_expect_str_eq(s->info.description, "1) f(x, y), 2) (");
}

Test(forms, own_keys_win_over_merged_ones_and_earlier_merges_over_later) {
    const Scenario *s = load("states: {x: 0, y: 0, z: &seven 7}\n"
                             "modes:\n"
                             "  a: {flow: &a {x: 1, y: 2}}\n"
                             "  b: {flow: &b {y: 3, z: *seven}}\n"
                             "  c: {flow: {<<: [*a, *b], x: 5}}\n" UNTIL);
    const Mode *c = &s->modes[2];
    double rates[4] = {0};
    cr_assert_eq(c->state_count, 3);
    for (int i = 0; i < 3; i++) {
        rates[c->flows[i].variable] = value_of(s, c->flows[i].value, NULL);
    }
    cr_expect(rates[1] == 5 && rates[2] == 2 && rates[3] == 7);
}

Test(forms, the_callers_locale_is_left_as_it_was) {
    locale_t own = newlocale(LC_ALL_MASK, "C.UTF-8", (locale_t)0);
    cr_assert_not_null(own);
    locale_t before = uselocale(own);
    expect_plain_meaning(load(PLAIN));
    refusal("flow: [");
    cr_expect_eq(uselocale(before), own);
    freelocale(own);
}
