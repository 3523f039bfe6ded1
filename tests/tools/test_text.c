#include "command/options.h"
#include "output/text/columns.h"
#include "output/text/csv.h"
#include "output/text/json.h"

#include <criterion/criterion.h>
#include <math.h>

static char written[512];

static FILE *begin(void) {
    return fmemopen(written, sizeof written, "w");
}

static const char *end(FILE *file) {
    fclose(file);
    return written;
}

static const char *as_cell(const char *text) {
    FILE *file = begin();
    csv_write_text(file, text);
    return end(file);
}

static const char *as_json(const char *text) {
    JsonWriter json = {.file = begin()};
    json_string(&json, NULL, text);
    return end(json.file);
}

Test(csv, text_cannot_become_a_formula) {
    cr_expect_str_eq(as_cell("=1+1"), "'=1+1");
    cr_expect_str_eq(as_cell("+x"), "'+x");
    cr_expect_str_eq(as_cell("-x"), "'-x");
    cr_expect_str_eq(as_cell("\t@SUM(A1)"), "' @SUM(A1)");
    cr_expect_str_eq(as_cell("a;=1"), "\"a;'=1\"");
    cr_expect_str_eq(as_cell("SE-P+SE-S"), "SE-P+SE-S");
}

Test(csv, text_stays_in_one_cell_of_one_line) {
    cr_expect_str_eq(as_cell("a,\"b\""), "\"a,\"\"b\"\"\"");
    cr_expect_str_eq(as_cell("a\r\nb"), "a  b");
    cr_expect_str_eq(as_cell("φ"), "φ");
}

Test(json, strings_are_escaped_and_valid_utf8) {
    cr_expect_str_eq(as_json("a\"\\\n\t"), "\"a\\\"\\\\\\n\\u0009\"");
    cr_expect_str_eq(as_json("é€𝜑"), "\"é€𝜑\"");
    cr_expect_str_eq(as_json("\xe9!"), "\"\\ufffd!\"");
    cr_expect_str_eq(as_json("\xc0\x80"), "\"\\ufffd\\ufffd\"");
    cr_expect_str_eq(as_json("\xed\xa0\x80"), "\"\\ufffd\\ufffd\\ufffd\"");
    cr_expect_str_eq(as_json("\xe2\x82"), "\"\\ufffd\\ufffd\"");
}

Test(json, nesting_and_numbers_that_json_lacks) {
    JsonWriter json = {.file = begin()};
    json_begin_object(&json, NULL);
    json_begin_array(&json, "none");
    json_end_array(&json);
    json_begin_object(&json, "x");
    json_number(&json, "a", NAN);
    json_number(&json, "b", -INFINITY);
    json_number(&json, "c", -0.0);
    json_integer(&json, "d", -3);
    json_end_object(&json);
    json_end_object(&json);
    cr_expect_str_eq(
        end(json.file),
        "{\n  \"none\": [],\n  \"x\": {\"a\": null, \"b\": null, \"c\": -0.0, \"d\": -3}\n}\n");
}

Test(columns, align_by_characters_and_drop_control_codes) {
    Columns table = {.layout = "lrl"};
    columns_add_each(&table, "φ|1|");
    columns_add_each(&table, "a\033c|100|x");
    FILE *file = begin();
    cr_assert(columns_write(&table, file));
    cr_expect_str_eq(end(file), "φ      1\na c  100  x\n");
}

Test(options, lists_split_outside_brackets) {
    char text[] = " 1 , max(2, 3),,[4, 5]";
    char *rest = text;
    const char *expected[] = {"1", "max(2, 3)", "", "[4, 5]"};
    for (int i = 0; i < 4; i++) {
        const char *item = next_item(&rest, ',');
        cr_assert_str_eq(item, expected[i]);
    }
    cr_expect_null(rest);
}
