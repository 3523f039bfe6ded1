#include "scenario/data/timestamp.h"

#include "scenario/read/unicode.h"

#include <string.h>
#include <strings.h>

enum { MINUTE = 60, HOUR = 3600, DAY = 86400 };

typedef struct {
    const char *at, *end;
} Cursor;

/* The next character if it is one of these, else 0. */
static char take(Cursor *cursor, const char *choices) {
    return cursor->at < cursor->end && strchr(choices, *cursor->at) ? *cursor->at++ : 0;
}

static bool take_word(Cursor *cursor, const char *word, int length) {
    bool found =
        cursor->end - cursor->at >= length && strncasecmp(cursor->at, word, (size_t)length) == 0;
    cursor->at += found ? length : 0;
    return found;
}

/* Returns how many digits there were. */
static int take_digits(Cursor *cursor, int most, int *value) {
    int count = 0;
    for (*value = 0; count < most && cursor->at < cursor->end && is_digit(*cursor->at); count++) {
        *value = 10 * *value + (*cursor->at++ - '0');
    }
    return count;
}

static bool take_month_name(Cursor *cursor, int *month) {
    static const char *const NAMES[] = {"January",   "February", "March",    "April",
                                        "May",       "June",     "July",     "August",
                                        "September", "October",  "November", "December"};
    for (*month = 1; *month <= 12; ++*month) {
        const char *name = NAMES[*month - 1];
        if (take_word(cursor, name, (int)strlen(name)) || take_word(cursor, name, 3)) {
            return true;
        }
    }
    return false;
}

static bool set_date(Timestamp *stamp, int year, int month, int day) {
    static const int BEFORE[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    enum { DAYS_TO_1970 = 719162 };
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (year < 1 || month < 1 || month > 12 || day < 1 ||
        day > BEFORE[month] - BEFORE[month - 1] + (leap && month == 2)) {
        return false;
    }
    int past = year - 1;
    stamp->day = 365 * past + past / 4 - past / 100 + past / 400 + BEFORE[month - 1] +
                 (leap && month > 2) + day - 1 - DAYS_TO_1970;
    stamp->seconds = stamp->day * DAY;
    return stamp->has_date = true;
}

/* 2024-01-31, 31.01.2024, 31 Jan 2024, 31/01/2024 or 01/31/2024. */
static bool take_date(Cursor *cursor, DateOrder order, Timestamp *stamp) {
    int first, second, third;
    int digits = take_digits(cursor, 4, &first);
    char mark = digits ? take(cursor, "-/. ") : 0;
    if (!mark) {
        return false;
    }
    bool named = !take_digits(cursor, 2, &second);
    if ((named ? !take_month_name(cursor, &second) : mark == ' ') ||
        !take(cursor, (char[]){mark, 0})) {
        return false;
    }
    if (digits == 4) {
        return take_digits(cursor, 2, &third) && set_date(stamp, first, second, third);
    }
    if (!named && mark != '.') {
        stamp->order = first > 12    ? ORDER_DAY_FIRST
                       : second > 12 ? ORDER_MONTH_FIRST
                                     : ORDER_EITHER;
    }
    bool month_first = (stamp->order == ORDER_EITHER ? order : stamp->order) == ORDER_MONTH_FIRST;
    return take_digits(cursor, 4, &third) == 4 &&
           set_date(stamp, third, month_first ? first : second, month_first ? second : first);
}

static bool take_fraction(Cursor *cursor, Timestamp *stamp) {
    int digits = take_digits(cursor, 9, &stamp->nanoseconds);
    for (int i = digits; i < 9; i++) {
        stamp->nanoseconds *= 10;
    }
    return digits > 0;
}

static bool take_zone(Cursor *cursor, Timestamp *stamp) {
    stamp->has_zone =
        take(cursor, "Zz") || take_word(cursor, "UTC", 3) || take_word(cursor, "GMT", 3);
    char sign = take(cursor, "+-");
    if (!sign) {
        return true;
    }
    int hours, minutes;
    int digits = take_digits(cursor, 2, &hours);
    bool colon = take(cursor, ":");
    int more = take_digits(cursor, 2, &minutes);
    stamp->offset = (sign == '-' ? -1 : 1) * (hours * HOUR + minutes * MINUTE);
    stamp->seconds -= stamp->offset;
    stamp->has_zone = true;
    return digits == 2 && (more == 2 || (more == 0 && !colon)) && hours < 24 && minutes < 60;
}

/* Without a date the hours may pass 24, as a stopwatch's do. */
static bool take_clock(Cursor *cursor, Timestamp *stamp) {
    int hours, minutes, seconds = 0;
    if (!take_digits(cursor, 4, &hours) || !take(cursor, ":") ||
        take_digits(cursor, 2, &minutes) != 2) {
        return false;
    }
    if (take(cursor, ":") && (take_digits(cursor, 2, &seconds) != 2 ||
                              (take(cursor, ".,") && !take_fraction(cursor, stamp)))) {
        return false;
    }
    take(cursor, " ");
    bool afternoon = take_word(cursor, "PM", 2);
    if (hours <= 12 && (afternoon || take_word(cursor, "AM", 2))) {
        hours = hours % 12 + 12 * afternoon;
    }
    stamp->seconds += hours * HOUR + minutes * MINUTE + seconds;
    stamp->has_clock = true;
    return (hours <= 24 || !stamp->has_date) && minutes < 60 && seconds <= 60 &&
           take_zone(cursor, stamp);
}

bool timestamp_parse(const char *text, int length, DateOrder order, Timestamp *stamp) {
    Cursor cursor = {text, text + length};
    *stamp = (Timestamp){0};
    if (!take_date(&cursor, order, stamp)) {
        cursor.at = text;
        *stamp = (Timestamp){0};
    } else if (cursor.at == cursor.end) {
        return true;
    } else if (!take(&cursor, "Tt _")) {
        return false;
    }
    while (take(&cursor, " ")) {
    }
    return take_clock(&cursor, stamp) && cursor.at == cursor.end;
}
