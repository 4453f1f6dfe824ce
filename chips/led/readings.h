/* Where a datasheet is silent it can be read in several ways. Each such place is a chip option, whose first value is the default. */
#ifndef ETSIM_CHIPS_LED_READINGS_H
#define ETSIM_CHIPS_LED_READINGS_H

#include "bus/base/base.h"

enum reading {
    READING_ADDRESS_STEP,
    READING_ADDRESS_END,
    READING_EARLY_COMMANDS,
    READING_EXTRA_BYTES,
    READING_LED_ORDER,
    READING_RESET_AND_WAKE,
    READING_CLOCK_BITS,
    READING_BURSTS,
    READING_SHUTDOWN_WRITES,
    READING_SHUTDOWN_MEMORY,
    READING_AFTER_LAST_FRAME,
    READING_GROUP_PWM,
    READING_LENGTH_0,
    READING_RANK_0,
    READING_INT_EN,
    READING_LATE_WAKE_UP,
    READING_DISPLAY_ON_AGAIN,
    READING_COUNT
};

enum { READING_VALUES_MAX = 3 };
enum length_0 { LENGTH_0_SKIPPED, LENGTH_0_ONE_FRAME, LENGTH_0_ALL_FRAMES };

struct reading_form {
    const char *key;
    const char *values[READING_VALUES_MAX + 1]; // ends with NULL
    const char *meanings[READING_VALUES_MAX];
};

extern const struct reading_form reading_forms[READING_COUNT];

#endif
