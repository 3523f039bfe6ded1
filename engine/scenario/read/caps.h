/* The limits on what is loaded. docs/scenario.md states them. */
#ifndef SALTUS_SCENARIO_READ_CAPS_H
#define SALTUS_SCENARIO_READ_CAPS_H

enum {
    MAX_FILE_MIB = 64,
    MAX_TOTAL_MIB = 256, /* a scenario with its components */
    MAX_NESTING = 32,
    MAX_ENTRIES = 500000, /* of one list or map */
    MAX_MARKS = 8000000,  /* line ends, separators, brackets and operators of a scenario */
    MAX_FREE_GAP = 4000,  /* blanks and line ends in a row that any number of words may follow */
    MAX_GAP_GIB = 8,      /* the length of a longer gap times the words after it */
    MAX_ALIAS_MIB = 16,   /* the text that all aliases stand for */
    MAX_EXPRESSION_DEPTH = 1000,
    MAX_CELLS = 20000000, /* that are kept of a table of cases or measurements */
    MAX_NAMES = 500000,
    MAX_NAME_BYTES = 255,
    MAX_REPEATED = 10000000, /* modes times the size of what they share */
    MAX_POINTS = 200000000,  /* of all tables together */
    MAX_ELEMENTS = 2000000,  /* that keys with indices, and parts, stand for */
    MAX_TERMS = 10000000,    /* of expressions, beyond those in the text */
    MAX_WORK = 50000000,     /* indices tried and functions called */
    MAX_RANK = 8,            /* indices of one array */
    MAX_INDICES = 16,        /* of one key */
    MAX_ARGUMENTS = 64,
    MAX_STAGES = 64,
    MAX_MESSAGES = 20,
    MIB = 1 << 20
};

#endif
