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
    FINDING_OVER_POWER,
    FINDING_OPERATING_RANGE,
    FINDING_DEPENDS_ON_READING,
    FINDING_STACK_OVERFLOW,
    FINDING_CLOCK_TOO_FAST,
    FINDING_DMA_ERROR,
    FINDING_FLASH_ERROR,
    FINDING_RESET_LOOP,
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
    FINDING_STROBE_FRAMING,
    FINDING_OVERWRITTEN_DATA,
    FINDING_INCOMPLETE_WORD,
    FINDING_READ_NOT_ENDED,
    FINDING_WRONG_DIRECTION,
    FINDING_PROGRAM_NOT_PLAYED,
    FINDING_EFFECT_NEVER_ENDS,
    FINDING_STALLED_SCAN,
    FINDING_INPUT_LEVEL,
    FINDING_LED_HEADROOM,
    FINDING_NO_TRAFFIC,
    FINDING_CLOCK_OFF,
    FINDING_DEBUG_PIN,
    FINDING_WRONG_DMA,
    FINDING_STUCK_POLLING,
    FINDING_WATCHDOG_RESET,
    FINDING_ANALOG_PIN,
    FINDING_FIRMWARE_STOPPED,
    FINDING_CAPTURE_MISMATCH,

    FINDING_ASSUMED_BEHAVIOUR,
    FINDING_FLICKER,
    FINDING_UNUSED_BITS,
    FINDING_SHORT_DATA_HOLD,
    FINDING_UNCONFIGURED_PIN,
    FINDING_NOT_MODELLED,
    FINDING_DROPPED_BYTES,

    FINDING_CODE_COUNT
};

enum { FINDINGS_MAX = 128, FINDING_MESSAGE_SIZE = 400, FINDING_SOURCES_SIZE = 16384 };

// In place of a chip, for a finding about the processor.
enum { OF_FIRMWARE = UINT8_MAX };

// False and true are the first two. A note that no harm was done is counted apart from
// one in doubt.
enum lowering { NOT_LOWERED, LOWERED, LOWERED_AS_HARMLESS };

// Findings with one key are repeats of each other. `rule` tells apart the causes of one code.
struct finding_key {
    enum finding_code code;
    uint32_t chip;
    uint32_t rule;
    enum lowering lowered; // to a note, whatever its code
};

struct finding {
    struct finding_key key;
    uint64_t t_ns; // of the first
    uint64_t count;
    uint64_t echoes; // a bit for each code that it explains and stands for
    bool traced;     // its source has been looked for
    uint16_t source; // in `sources`
    char message[FINDING_MESSAGE_SIZE];
};

// In order of time.
struct findings {
    uint32_t count;
    bool has_untraced;   // there may be a finding whose source has not been looked for
    uint64_t codes_seen; // a bit for each code
    struct finding items[FINDINGS_MAX];
    // Strings, of which the first is empty. Each has a line for each frame, innermost first: the
    // function, file and line, with tabs between.
    uint16_t sources_used;
    char sources[FINDING_SOURCES_SIZE];
};

// In the order of the codes, and ends with NULL.
extern const char *const finding_names[];

// A cause is as severe as the worst of its echoes.
enum severity finding_severity(const struct finding *finding);
const char *severity_name(enum severity severity);
// A bit for each code that is at least this severe.
uint64_t finding_codes_from(enum severity severity);

// Counts `repeats` more. The earliest one's time and message are kept. `findings` may be NULL.
void findings_raise(struct findings *findings, struct finding_key key, uint64_t t_ns,
                    uint64_t repeats, const char *format, ...) PRINTF_LIKE(5, 6);
// Counts the repeats, and is true, if an earlier one was raised. That saves wording the message.
bool findings_repeat(struct findings *findings, struct finding_key key, uint64_t t_ns,
                     uint64_t repeats);
// Where the cause has been raised, it takes the place of the findings on `chip` of these `codes`
// that began within the span.
struct echoes {
    uint32_t chip;
    uint64_t codes;
    uint64_t from_ns, to_ns;
};
void findings_explain(struct findings *findings, struct finding_key cause, struct echoes echoes);
// Drops each note that repeats a finding of the same key that was upheld.
void findings_drop_lowered_twins(struct findings *findings);
// NULL if there is none.
struct finding *findings_find(struct findings *findings, struct finding_key key);
// The first that is at least this severe, unless its code is `excused`, or all of its echoes'
// are; or NULL.
const struct finding *findings_first(const struct findings *findings, enum severity severity,
                                     uint64_t excused);

// Does nothing if there is no finding with this key.
void findings_set_source(struct findings *findings, struct finding_key key, const char *source);

struct source_frame {
    char function[128];
    char file[512]; // empty if not known
    uint32_t line;
};

// Steps over one line of a source. False at its end.
bool source_next_frame(const char **source, struct source_frame *frame);

#endif
