// What the firmware did that the real chip would punish.
#ifndef ETSIM_BUS_FINDINGS_H
#define ETSIM_BUS_FINDINGS_H

#include "bus/base/time.h"

enum severity { SEVERITY_NOTE, SEVERITY_WARNING, SEVERITY_ERROR };

// Errors, then warnings, then notes.
enum finding_code {
    FINDING_WRITE_IN_SHUTDOWN,
    FINDING_INVALID_VALUE,
    FINDING_BUS_TIMING,
    FINDING_OVER_CURRENT,
    FINDING_TEST_MODE,
    FINDING_INVALID_ADDRESS,
    FINDING_READ_UNSUPPORTED,
    FINDING_INCOMPLETE_BYTE,
    FINDING_UNINITIALISED_RAM,
    FINDING_SHUTDOWN_WITH_OUTPUTS_ON,
    FINDING_CASCADE_WAKE_UP,
    FINDING_WRONG_ADDRESS,
    FINDING_BIT_ORDER,
    FINDING_CLOCK_WITHOUT_STROBE,
    FINDING_NEVER_LIT,
    FINDING_UNSCANNED_LED,
    FINDING_CAPTURE_MISMATCH,
    FINDING_ASSUMED_BEHAVIOUR,
    FINDING_SHORT_DATA_HOLD,
    FINDING_UNCONFIGURED_PIN,
    FINDING_CODE_COUNT
};

enum { FINDINGS_MAX = 96, FINDING_MESSAGE_SIZE = 400 };

// Findings with one key are repeats of each other. `rule` tells apart the causes of one code.
struct finding_key {
    enum finding_code code;
    uint8_t chip;
    uint8_t rule;
};

struct finding {
    struct finding_key key;
    uint64_t t_ns; // of the first
    uint64_t count;
    char message[FINDING_MESSAGE_SIZE];
};

// In order of time.
struct findings {
    uint32_t count;
    uint32_t codes_seen; // a bit for each code
    struct finding items[FINDINGS_MAX];
};

// In the order of the codes, and ends with NULL.
extern const char *const finding_names[];

enum severity finding_severity(enum finding_code code);
const char *severity_name(enum severity severity);
// A bit for each code that is at least this severe.
uint32_t finding_codes_from(enum severity severity);

// Counts `repeats` more. The earliest one's time and message are kept. `findings` may be NULL.
void findings_raise(struct findings *findings, struct finding_key key, uint64_t t_ns,
                    uint64_t repeats, const char *format, ...) PRINTF_LIKE(5, 6);

#endif
