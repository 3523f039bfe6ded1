/* Comments inside a value of several lines, which YAML would end there or take for text. */
#ifndef SALTUS_SCENARIO_READ_COMMENTS_H
#define SALTUS_SCENARIO_READ_COMMENTS_H

/* Overwrites them with spaces. Free text and anything with quotes stay as they are. */
void blank_inner_comments(char *text);

#endif
