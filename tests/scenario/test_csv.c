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
}

Test(csv, every_dialect_gives_the_same_table) {
    const char *const files[] = {
        "t,v\n0,-1.25\n0.5,300\n",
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
        "# made by hand\nt,v\n0,-1.25\n# a gust\n0.5,300\n",
        "# t v\n0 -1.25\n0.5 300\n",
        "# t,v\n0 -1.25\n0.5 300\n",
        "#t,v\n0,-1.25\n#gust\n0.5,300\n",
        "% run 7 of 9\n% columns: t v\n% SI units\n0,-1.25\n0.5,300\n% end\n",
        "t,v\ns,m/s\n0,-1.25\n0.5,300\nEnd of record\n",
        "t v\n[s] [m/s]\n0 -1.25\n0.5 300\nThat is all\n",
        ",t,v\n3,0,-1.25\n7,0.5,300\n",
        "\"t\" \"v\"\n\"1\" 0 -1.25\n\"2\" 0.5 300\n",
        "t\tv\n1\t0\t-1.25\n2\t0.5\t300\n"};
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

Test(csv, times_are_found_wherever_and_however_they_are_written) {
    const char *const files[] = {
        "v,w,time\n-1.25,1,0\n300,2,0.5\n",
        "lat,lon,height\n52.5,13.4,38\n\ntime,v (m/s)\n0,-1.25\n0.5,300\n",
        "v,seconds\n-1.25,0\n300,0.5\n",
        "sample,time_s,v\n1,0,-1.25\n2,0.5,300\n",
        "index,x,v\n1,0,-1.25\n2,0.5,300\n",
        "unit;A\nrate;2\nsite;t;v\nP1;0;-1,25\nP1;0,5;300\n",
        "Time (s)  v [m / s]\n0 -1.25\n0.5 300\n",
        "Elapsed time  wind angle  v\n0 7 -1.25\n0.5 7 300\n",
        "t v note\n0 -1.25\n0.5 300 gust\n",
        "t,v,w\n0,-1.25,1\n0.1,,2\n0.2,NaN,3\n0.5,300,\n0.5,300,\nTotal,298.75,6\n",
        "logger,CR1000\nTIMESTAMP,RECORD,v\nTS,RN,m/s\n,,Avg\n00:00:00,5,-1.25\n00:00:00.5,6,300\n",
        "at,v\n2023-12-31T23:59:59.75Z,-1.25\n2024-01-01T05:30:00.25+05:30,300\n",
        "at;v\n28.02.2100 23:59:59,5;-1,25\n01.03.2100 00:00;300\n",
        "Date,Time,v\n02/29/2024,11:59:59.5 PM,-1.25\n03/01/2024,12:00:00 AM,300\n",
        "at,v\n31/01/2024 23:59:59.5,-1.25\n01/02/2024 00:00,300\n",
        "date time v\n31-Jan-2024 23:59:59.5 -1.25\n01-Feb-2024 00:00:00 300\n",
        "stamp v\n2024/01/31 10:00:00 -1.25\n2024/01/31 10:00:00.5 300\n"};
    for (size_t i = 0; i < COUNT(files); i++) {
        write_csv(files[i]);
        expect_wind(load(WIND), files[i]);
    }
    write_csv("t,x,v\n9,0,-1.25\n8,0.5,300\n");
    expect_wind(load("inputs: {u: {file: wind.csv, column: v, time: x}}\n" DECAY UNTIL), "");
}

Test(csv, timestamps_count_from_the_origin) {
    write_csv("at,v\n1970-01-01T00:00:00.25Z,1\n2001-09-09T01:46:40Z,2\n");
    const Table *table =
        load("inputs: {u: {file: wind.csv, origin: 1970-01-01T00:00:01Z}}\n" DECAY UNTIL)
            ->graph->tables.items;
    cr_expect(table->x[0] == -0.75 && table->x[1] == 1e9 - 1);
}

Test(csv, keys_that_do_not_suit_the_file_are_refused) {
    const char *const cases[][3] = {
        {"t,v\n0,1\n", "origin: 2024-01-01", "is for timestamps"},
        {"t,v\n2024-01-01,1\n", "origin: soon", "needs a timestamp"},
        {"t,v\n2024-01-01T00:00+01:00,1\n", "origin: 2024-01-01", "time zone"},
        {"t,v\n0,1\n", "time: tt", "no column 'tt'"},
        {"t,v\n0,1\n", "column: t", "is the column of times"},
        {"t,v\n0,1\n3,2\n", "repeat: 2", "span 3"},
        {"t,v\n0,1\n", "repeat: 0", "above 0"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        write_csv(cases[i][0]);
        const char *text = arena_format(
            test_arena(), "inputs: {u: {file: wind.csv, %s}}\n" DECAY UNTIL, cases[i][1]);
        expect_says(refusal(text), cases[i][2]);
    }
}

Test(csv, an_array_leaves_out_labels_and_comments) {
    const char *const files[] = {"# weights\n1,2\n3,4\n",
                                 "Weights,\n,\n1,2\n3,4\n",
                                 ",0,1\n0,1,2\n1,3,4\n",
                                 "to,a,b\na,1,2\nb,3,4\n",
                                 "\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 3 4\n",
                                 "% a 2 by 2 matrix\n1 2\n3 4\n"};
    for (size_t i = 0; i < COUNT(files); i++) {
        write_csv(files[i]);
        const Scenario *scenario =
            load("parameters:\n  W[1..2, 1..2]: {file: wind.csv}\n" DECAY UNTIL);
        cr_expect(initial_value(scenario, "W[1,2]") == 2 && initial_value(scenario, "W[2,1]") == 3,
                  "%s", files[i]);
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
        {"t,v\n0,\n1,\n", "column 2 is empty in every row"},
        {"t,v\n,1\n1,2\n", "wind.csv:2:1: column 1 is empty"},
        {"t,v\nO,1\n1,2\n", "wind.csv:2:1: 'O' is not a number"},
        {"t,v\n0,1\n1,Inf\n", "wind.csv:3:3: 'Inf' is not a number"},
        {"t,v\n0,1\n1,2 m/s\n", "without units"},
        {"t v w\n0 1 2\n1 3\n2 4 5\n", "wind.csv:3:4: this row has 2 cells"},
        {"year,month,v\n1,1,5\n1,2,6\n1,3,7\n1,4,8\n", "only 1 different"},
        {"t air v\n0 1\n1 2\n", "has 3 names"},
        {"t,v\n1,1,5\n2,2,5\n", "decimal commas"},
        {"x,hours,v\n0,1,2\n5,2,3\n", "could be the time"},
        {"t,v\n01/02/2024,1\n02/02/2024,1\n", "day or the month first"},
        {"t,v\n2023-02-28,1\n2023-02-29,1\n", "not a timestamp"},
        {"t,v\n2024-01-01 00:00,1\n2024-01-01 01:00Z,1\n", "time zone"},
        {"t,v\n0,1\nt,v\n1,1\n", "wind.csv:3:1:"},
        {"t,v\n1,1\n0,2\n", "wind.csv:3:1: '0' comes after '1'"},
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
                                    {"a,b\n1 m,2 m\n1,2\n", "without units"},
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
