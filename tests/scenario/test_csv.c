#include "support.h"

TestSuite(csv, .fini = clean_up);

#define WIND "inputs: {u: {file: wind.csv, column: v}}\n" DECAY UNTIL

static const char *write_csv(const char *text) {
    return write_file("wind.csv", text, strlen(text));
}

static void expect_wind(const Scenario *scenario, const char *file) {
    const Table *table = &scenario->graph->tables.items[0];
    cr_assert_eq(table->count, 2, "%s", file);
    cr_expect(table->x[0] == 0 && table->x[1] == 0.5, "%s", file);
    cr_expect(table->y[0] == -1.25 && table->y[1] == 300, "%s", file);
    cr_expect_str_eq(table->y_text[0], "-1.25", "%s", file);
}

Test(csv, every_dialect_gives_the_same_table) {
    const char *const files[] = {"t,v\n0,-1.25\n0.5,300\n",
                                 "\ufefft,v\r\n0,-1.25\r\n0.5,300",
                                 "t;v\n0;-1,25\n0,5;300\n",
                                 "t;v\n0;-1.25\n.5;3E2\n",
                                 "sep=;\nt;v\n0;−1,25\n0,5;+300\n",
                                 "t\tv\n0\t-1,25\n0,5\t300\n",
                                 "t,\tv\n0,\t-1.25\n0.5,\t300\n",
                                 "t  v\n 0   -1.25\n0.5 300.\n",
                                 "t | v\n0 | -1.25\n0.5 | 300\n",
                                 "\"t\",\"v\"\n\"0\",\"-1,25\"\n\"0,5\", \"300\"\n",
                                 "\nt,v,\n\n0,-1.25,\n,,\n0.5,300,\n\n",
                                 "Wind, at the mast; north\n\nt,v\n0,-1.25\n0.5,300\n",
                                 ";;\n;t;v\n;0;-1,25\n;0,5;300\n",
                                 "2024\nt,v\n0,-1.25\n0.5,300\n",
                                 "\"A \"\"calm\"\"\nday\",\nrate,100\nt,v\n0,-1.25\n0.5,300\n",
                                 "# made by hand\nt,v\n0,-1.25\n# a gust\n0.5,300\n"};
    for (size_t i = 0; i < COUNT(files); i++) {
        const char *path = write_csv(files[i]);
        expect_wind(load(WIND), files[i]);
        expect_wind(load("tables: {f: {file: wind.csv}}\n" DECAY UNTIL), files[i]);

        const saltus_table *table = saltus_table_read(path, NULL);
        cr_assert_not_null(table, "%s", files[i]);
        cr_assert(table->column_count == 2 && table->row_count == 2, "%s", files[i]);
        cr_expect(!strcmp(table->names[0], "t") && !strcmp(table->names[1], "v"), "%s", files[i]);
        cr_expect(table->cells[1] == -1.25 && table->cells[2] == 0.5, "%s", files[i]);
        saltus_table_free(table);
    }
}

Test(csv, other_columns_may_hold_anything) {
    write_csv("t,note,v,w\n0,\"calm, cold\",-1.25\n0.5,,300,n/a\n");
    const Scenario *scenario = load(WIND);
    expect_wind(scenario, "");
    cr_expect_eq(scenario->info.file_count, 1);
    write_csv("t,v\n0,-1.25\n0.5,301\n");
    cr_expect_neq(load(WIND)->info.fingerprint, scenario->info.fingerprint);
}

Test(csv, the_case_of_a_column_matters_only_if_it_tells_two_apart) {
    write_csv("T,V\n0,-1.25\n0.5,300\n");
    expect_wind(load(WIND), "");
    write_csv("t,V,v\n0,1,-1.25\n0.5,1,300\n");
    expect_wind(load(WIND), "");
}

Test(csv, two_columns_need_no_header) {
    write_csv("0,-1.25\n0.5,300\n");
    expect_wind(load("inputs: {u: {file: wind.csv}}\n" DECAY UNTIL), "");
}

Test(csv, what_is_ambiguous_is_refused_with_its_place) {
    const char *const cases[][2] = {
        {"", "wind.csv:1:1: the file is empty"},
        {"t,v\n", "no rows of numbers"},
        {"t,v\n0,\n1,2\n", "wind.csv:2:2: column 2 is empty"},
        {"t,v\n,1\n1,2\n", "wind.csv:2:1: column 1 is empty"},
        {"t,v\nO,1\n1,2\n", "wind.csv:2:1: 'O' is not a number"},
        {"t,v\n0,1\n1,NaN\n", "wind.csv:3:3: 'NaN' is not a number"},
        {"t,v\n0,1\n1,2 m/s\n", "without units"},
        {"t,v\ns,m/s\n0,1\n", "if it gives units"},
        {"t,v\n0,1\nsum,1\n", "wind.csv:3:1:"},
        {"t,v\n1,1\n0,2\n", "wind.csv:3:1: '0' comes after '1'"},
        {"t,v\n1,1\n1,2\n", "comes twice"},
        {"t,v\n0,1,5\n", "wind.csv:2:5: this row has 3 cells and the header has 2"},
        {"t,v\n0,\"1,234\"\n", "thousands separator"},
        {"t;v\n0;1.234\n", "thousands separator"},
        {"t;v\n0,5;1.234\n", "thousands separator"},
        {"t;v\n0,5;1.5\n", "another decimal mark"},
        {"t;v\n0;1.234,5\n", "thousands"},
        {"t,v\n0,1e999\n", "too large"},
        {"t,v\n0,\"1\n", "never closed"},
        {"t,v,v\n0,1,2\n", "two columns are named 'v'"},
        {"t,vv\n0,1\n", "did you mean 'vv'"},
        {"```csv\nt,v\n0,1\n```\n", "Markdown"},
        {"0,1\n", "needs a header"},
        {",Time,v\n0,5,1\n", "'Time' is column 2"},
        {"PK\3\4", "workbook"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        write_csv(cases[i][0]);
        expect_says(refusal(WIND), cases[i][1]);
    }
    write_csv("t,v,w\n0,1,2\n");
    expect_says(refusal("inputs: {u: {file: wind.csv}}\n" DECAY UNTIL), "choose one with 'column'");
}

Test(csv, a_table_of_cases_is_numbers_throughout) {
    const char *const cases[][2] = {{"1,2\n", "needs a header"},
                                    {"a,,b\n1,2,3\n", "column 2 has no name"},
                                    {"a,a\n1,2\n", "two columns are named 'a'"},
                                    {"a,b\nm/s,kg\n1,2\n", "if it gives units"},
                                    {"a,b\n1\n", "column 2 is empty"},
                                    {"a,b\n1,x\n2,3\n", "'x' is not a number"},
                                    {"a,b\nx,1\n2,3\n", "'x' is not a number"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        saltus_error *error = NULL;
        cr_assert_null(saltus_table_read(write_csv(cases[i][0]), &error), "%s", cases[i][0]);
        expect_says(take_message(error, SALTUS_ERROR_INPUT), cases[i][1]);
    }
}

Test(csv, an_empty_column_is_left_out) {
    const saltus_table *table = saltus_table_read(write_csv("a,,b\n1,,2\n"), NULL);
    cr_assert_not_null(table);
    cr_expect(table->column_count == 2 && !strcmp(table->names[1], "b") && table->cells[1] == 2);
    saltus_table_free(table);
}

Test(csv, a_single_column_may_have_decimal_commas) {
    const saltus_table *table = saltus_table_read(write_csv("g\n9,81\n10\n1,62\n"), NULL);
    cr_assert_not_null(table);
    cr_expect(table->row_count == 3 && table->cells[0] == 9.81 && table->cells[2] == 1.62);
    saltus_table_free(table);
}
