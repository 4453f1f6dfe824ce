#include "bus/findings.h"

#include <string.h>

const char *const finding_names[] = {
    "write-in-shutdown",
    "invalid-value",
    "bus-timing",
    "over-current",
    "test-mode",
    "invalid-address",
    "read-unsupported",
    "incomplete-byte",
    "uninitialised-ram",
    "shutdown-with-outputs-on",
    "cascade-wake-up",
    "wrong-address",
    "bit-order",
    "clock-without-strobe",
    "never-lit",
    "unscanned-led",
    "capture-mismatch",
    "assumed-behaviour",
    "short-data-hold",
    "unconfigured-pin",
    NULL,
};
_Static_assert(COUNT_OF(finding_names) == FINDING_CODE_COUNT + 1, "a name for each code");

enum severity finding_severity(enum finding_code code) {
    if (code <= FINDING_TEST_MODE) {
        return SEVERITY_ERROR;
    }
    return code <= FINDING_CAPTURE_MISMATCH ? SEVERITY_WARNING : SEVERITY_NOTE;
}

const char *severity_name(enum severity severity) {
    static const char *const names[] = {"note", "warning", "error"};
    return names[severity];
}

uint32_t finding_codes_from(enum severity severity) {
    uint32_t codes = 0;
    for (enum finding_code code = 0; code < FINDING_CODE_COUNT; code++) {
        codes |= finding_severity(code) >= severity ? BIT(code) : 0;
    }
    return codes;
}

// When the list is nearly full, the last places are kept for codes not yet seen, and anything else
// is counted under its code.
static struct finding *find_repeat(struct findings *findings, struct finding_key key) {
    struct finding *same_code = NULL;
    for (uint32_t i = 0; i < findings->count; i++) {
        struct finding *finding = &findings->items[i];
        if (finding->key.code == key.code) {
            if (finding->key.chip == key.chip && finding->key.rule == key.rule) {
                return finding;
            }
            same_code = finding;
        }
    }
    return findings->count >= FINDINGS_MAX - FINDING_CODE_COUNT ? same_code : NULL;
}

static uint128 rank(const struct finding *finding) {
    const struct finding_key key = finding->key;
    return (uint128)finding->t_ns << 24 | (uint32_t)key.code << 16 | (uint32_t)key.chip << 8 |
           key.rule;
}

void findings_raise(struct findings *findings, struct finding_key key, uint64_t t_ns,
                    uint64_t repeats, const char *format, ...) {
    if (findings == NULL) {
        return;
    }
    struct finding *place = find_repeat(findings, key);
    if (place == NULL) {
        place = &findings->items[findings->count++];
    } else if (place->t_ns <= t_ns) {
        place->count += repeats;
        return;
    } else {
        repeats += place->count;
    }
    struct finding finding;
    memset(&finding, 0, sizeof finding);
    finding.key = key;
    finding.t_ns = t_ns;
    finding.count = repeats;
    struct text text = TEXT_IN(finding.message);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    for (; place > findings->items && rank(place - 1) > rank(&finding); place--) {
        *place = place[-1];
    }
    *place = finding;
    findings->codes_seen |= BIT(key.code);
}
