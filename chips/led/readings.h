// Where a datasheet is unclear, it can be read in several ways. Each such place is a reading: a
// chip option whose first value is the default. A model lists its own readings.
#ifndef ETSIM_CHIPS_LED_READINGS_H
#define ETSIM_CHIPS_LED_READINGS_H

#include "bus/base/base.h"

enum { READING_VALUES_MAX = 3, NO_READING = -1 };

struct reading {
    const char *key;
    const char *values[READING_VALUES_MAX + 1]; // words, or whole numbers in a row; ends with NULL
    const char *meanings[READING_VALUES_MAX];
    bool numbers_leds_by_segment; // with its second value, so the default layout changes too
};

struct reading_list {
    const struct reading *items;
    uint32_t count;
};

// Of one reading on one chip.
struct reading_state {
    uint8_t value;
    bool settled; // the board gives the value
    bool touched; // it has mattered in this run
};

#endif
