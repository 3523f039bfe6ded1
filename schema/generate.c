/* Prints the JSON Schema of scenarios, from the rows of scenario/keys.h and the types below. */
#include "scenario/keys.h"

#include <stdio.h>

/* JSON is written here with single quotes. */
#define REF(type) "{'$ref': '#/definitions/" #type "'}"
#define EITHER(first, second) "'anyOf': [" first ", " second "]"
#define MAP(values) "'type': ['object', 'null'], 'additionalProperties': " values
#define NAMES(values, whole) ARRAYS(values, whole) ", 'propertyNames': " REF(name)
#define LIST(items) "'type': 'array', 'items': " items
#define FILLED_LIST(items) LIST(items) ", 'minItems': 1"
#define METHOD "'type': 'string', 'pattern': '^[^:/.\\\\\\\\]+(:[^/]*)?$'"
#define LETTER "A-Za-z_\\\\u00b5-\\\\uffff"

#define WORD "[" LETTER "][0-9" LETTER "]*"
#define INDICES "\\\\[.+\\\\]"

/* Under a key with indices, the value may be that of all the elements. */
#define ARRAYS(values, whole)                                                                      \
    MAP(values) ", 'patternProperties': {'\\\\[': {" EITHER(values, whole) "}}"

typedef struct {
    const char *name, *json;
    const Key *keys; /* of a section */
} ValueType;

static const ValueType SCENARIO = {
    "scenario",
    "'type': 'object', "
    "'anyOf': [{'required': ['flow']}, {'required': ['equations']}, {'required': ['modes']}, "
    "{'required': ['parts']}], "
    "'allOf': [{'dependencies': "
    "{'modes': {'properties': {'flow': false, 'algebraic': false, 'equations': false}}}}]",
    TOP_SECTION};

#define VALUE(name, json)                                                                          \
    { #name, json, NULL }

static const ValueType TYPES[] = {
    {"mode", "'type': ['object', 'null']", MODE_SECTION},
    {"event", "'type': 'object'", EVENT_SECTION},
    {"zeno", "'type': 'object', 'minProperties': 1", ACTION_SECTION},
    {"component",
     "'type': 'object', 'allOf': [{'properties': {'run': false, 'reference': false, "
     "'tableau': false}}]",
     TOP_SECTION},
    {"import", "'type': 'object'", IMPORT_SECTION},
    {"part", "'type': 'object'", PART_SECTION},
    {"contact", "'type': 'object'", CONTACT_SECTION},
    {"friction", "'type': 'object'", FRICTION_SECTION},
    {"table", "'type': 'object'", TABLE_SECTION},
    {"file", "'type': 'object'", DATA_SECTION},
    {"run", "'type': 'object'", RUN_SECTION},
    {"tableau", "'type': 'object'", TABLEAU_SECTION},

    VALUE(string, "'type': 'string'"),
    VALUE(boolean, "'type': 'boolean'"),
    VALUE(text, "'type': ['string', 'number', 'null']"),
    VALUE(label, "'type': ['string', 'number']"),
    VALUE(name, "'type': 'string', 'pattern': '^" WORD "(" INDICES ")?$', "
                "'not': {'enum': ['t', 'pi', 'and', 'or', 'not']}"),
    VALUE(flag, "'enum': [true, false, 'yes', 'no', 'on', 'off']"),
    VALUE(format, "'const': 1"),
    VALUE(count, "'type': 'integer', 'minimum': 1"),
    VALUE(positive, "'type': ['string', 'number'], 'exclusiveMinimum': 0"),
    VALUE(expression, "'type': ['string', 'number', 'boolean'], 'minLength': 1"),
    VALUE(equation, "'type': 'string', 'pattern': '='"),
    VALUE(class, "'type': 'string', 'pattern': '^SE-[OPISDM]( *\\\\+ *SE-[PISDM])*$'"),
    VALUE(solver,
          METHOD ", 'examples': "
                 "['auto', 'cvode-adams', 'cvode-bdf', 'ida', 'taylor', 'ode45', 'tableau']"),
    VALUE(locator, METHOD ", 'examples': ['auto', 'henon', 'sundials', 'bisection', 'brent']"),

    VALUE(pair, LIST(REF(expression)) ", 'minItems': 2, 'maxItems': 2"),
    VALUE(points, FILLED_LIST(REF(pair))),
    VALUE(weights, LIST(REF(expression)) ", 'maxItems': 64"),
    VALUE(matrix, FILLED_LIST(REF(weights))),
    VALUE(value,
          "'description': 'An expression of parameters, or an interval [low, high].', " EITHER(
              REF(expression), REF(pair))),
    VALUE(times, EITHER(REF(expression), "{" FILLED_LIST(REF(expression)) "}")),
    VALUE(loop,
          "'type': 'object', 'propertyNames': {'pattern': '^for '}, 'additionalProperties': " REF(
              equations)),
    VALUE(equations, EITHER(REF(equation) ", " REF(loop),
                            "{'type': ['array', 'null'], 'items': " REF(equations) "}")),
    VALUE(list, "'type': 'array'"),
    VALUE(data, EITHER(REF(list), REF(file))),
    VALUE(tolerances,
          EITHER(REF(positive), "{'type': 'object', 'additionalProperties': " REF(positive) "}")),

    VALUE(expressions, NAMES(REF(expression), REF(list))),
    VALUE(guesses, NAMES(REF(expression), REF(data))),
    VALUE(settings, ARRAYS(REF(expression), REF(list))),
    VALUE(values, NAMES(REF(value), REF(data))),
    VALUE(tables, NAMES(REF(table), REF(list))),
    VALUE(inputs, NAMES("{" EITHER(REF(expression), REF(table)) "}", REF(list))),
    VALUE(functions,
          MAP(REF(expression)) ", 'propertyNames': {'pattern': '^" WORD " *\\\\(.*\\\\)$'}"),
    VALUE(events, MAP(REF(event))),
    VALUE(components, MAP("{" EITHER(REF(import), REF(component)) "}")),
    VALUE(parts, MAP(REF(part)) ", 'propertyNames': " REF(name)),
    VALUE(given, MAP("{" EITHER(REF(expression) ", " REF(table), REF(data)) "}")),
    VALUE(units, MAP(REF(label))),
    VALUE(labels, EITHER(REF(label), "{" FILLED_LIST(REF(label)) "}")),
    VALUE(contacts, MAP(REF(contact))),
    VALUE(references, MAP("{" EITHER(REF(expression), "{" LIST(REF(expression)) "}") "}")),
    VALUE(modes, "'type': 'object', 'minProperties': 1, 'additionalProperties': " REF(mode))};

static void print_json(const char *json) {
    for (; *json; json++) {
        putchar(*json == '\'' ? '"' : *json);
    }
}

static void print_key(const Key *key) {
    printf("\"%s\": {\"description\": \"%s\", \"%s\": [", key->name, key->description,
           key->words && key->type ? "anyOf" : "allOf");
    for (int i = 0; key->words && key->words[i]; i++) {
        printf("%s\"%s\"%s", i ? ", " : "{\"enum\": [", key->words[i],
               key->words[i + 1] ? "" : "]}");
    }
    if (key->type) {
        printf("%s{\"$ref\": \"#/definitions/%s\"}", key->words ? ", " : "", key->type);
    }
    printf("]}");
}

/* Leaves out a rule that concerns no key. `item` takes a key's name and the name that it needs. */
static void print_rule(const Key *keys, int indent, bool (*concerns)(const Key *),
                       const char *opening, const char *item, char closing) {
    int count = 0;
    for (const Key *key = keys; key->name; key++) {
        if (concerns(key)) {
            printf("%*s%s", count ? 0 : indent, "", count ? ", " : opening);
            printf(item, key->name, key->needs);
            count++;
        }
    }
    if (count > 0) {
        printf("%c,\n", closing);
    }
}

static bool is_required(const Key *key) {
    return key->required;
}

static bool is_alternative(const Key *key) {
    return key->one_of;
}

static bool needs_another(const Key *key) {
    return key->needs;
}

static void print_section(const ValueType *type, int indent) {
    const Key *keys = type->keys;
    printf("%*s", indent, "");
    print_json(type->json);
    printf(",\n");
    print_rule(keys, indent, is_required, "\"required\": [", "\"%s\"", ']');
    print_rule(keys, indent, is_alternative, "\"oneOf\": [", "{\"required\": [\"%s\"]}", ']');
    print_rule(keys, indent, needs_another, "\"dependencies\": {", "\"%s\": [\"%s\"]", '}');
    printf("%*s\"additionalProperties\": false,\n%*s\"properties\": {", indent, "", indent, "");
    for (const Key *key = keys; key->name; key++) {
        printf("%s\n%*s", key > keys ? "," : "", indent + 2, "");
        print_key(key);
    }
    printf("\n%*s}", indent, "");
}

int main(void) {
    print_json(
        "{\n  '$schema': 'http://json-schema.org/draft-07/schema#',\n"
        "  '$comment': 'Generated from engine/scenario/keys.h by the build target schema.',\n"
        "  'title': 'Saltus scenario',\n");
    print_section(&SCENARIO, 2);
    printf(",\n  \"definitions\": {");
    for (size_t i = 0; i < sizeof TYPES / sizeof *TYPES; i++) {
        printf("%s\n    \"%s\": {", i ? "," : "", TYPES[i].name);
        if (TYPES[i].keys) {
            printf("\n");
            print_section(&TYPES[i], 6);
            printf("\n    ");
        } else {
            print_json(TYPES[i].json);
        }
        printf("}");
    }
    printf("\n  }\n}\n");
    return fflush(stdout) != 0;
}
