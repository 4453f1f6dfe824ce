#include "bus/findings.h"

#include <string.h>

const char *const finding_names[] = {
    "write-in-shutdown",
    "invalid-value",
    "bus-timing",
    "over-current",
    "over-power",
    "operating-range",
    "depends-on-reading",
    "stack-overflow",
    "clock-too-fast",
    "dma-error",
    "flash-error",
    "reset-loop",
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
    "strobe-framing",
    "overwritten-data",
    "incomplete-word",
    "read-not-ended",
    "wrong-direction",
    "program-not-played",
    "effect-never-ends",
    "stalled-scan",
    "input-level",
    "led-headroom",
    "no-traffic",
    "clock-off",
    "debug-pin",
    "wrong-dma",
    "stuck-polling",
    "watchdog-reset",
    "analog-pin",
    "firmware-stopped",
    "capture-mismatch",
    "assumed-behaviour",
    "flicker",
    "unused-bits",
    "short-data-hold",
    "unconfigured-pin",
    "not-modelled",
    "dropped-bytes",
    NULL,
};
_Static_assert(COUNT_OF(finding_names) == FINDING_CODE_COUNT + 1, "a name for each code");

static enum severity severity_of(enum finding_code code) {
    if (code <= FINDING_TEST_MODE) {
        return SEVERITY_ERROR;
    }
    return code <= FINDING_CAPTURE_MISMATCH ? SEVERITY_WARNING : SEVERITY_NOTE;
}

enum severity finding_severity(const struct finding *finding) {
    if (finding->echoes & finding_codes_from(SEVERITY_ERROR)) {
        return SEVERITY_ERROR;
    }
    return finding->key.lowered ? SEVERITY_NOTE : severity_of(finding->key.code);
}

const char *severity_name(enum severity severity) {
    static const char *const names[] = {"note", "warning", "error"};
    return names[severity];
}

uint64_t finding_codes_from(enum severity severity) {
    uint64_t codes = 0;
    for (enum finding_code code = 0; code < FINDING_CODE_COUNT; code++) {
        if (severity_of(code) >= severity) {
            codes |= BIT64(code);
        }
    }
    return codes;
}

// When the list is nearly full, the last places are kept for codes not yet seen, and anything else
// is counted under its code.
static struct finding *find_repeat(struct findings *findings, struct finding_key key) {
    struct finding *same_code = NULL;
    for (uint32_t i = 0; i < findings->count; i++) {
        struct finding *finding = &findings->items[i];
        if (finding->key.code == key.code && finding->key.lowered == key.lowered) {
            if (finding->key.chip == key.chip && finding->key.rule == key.rule) {
                return finding;
            }
            same_code = finding;
        }
    }
    return findings->count >= FINDINGS_MAX - FINDING_CODE_COUNT ? same_code : NULL;
}

struct finding *findings_find(struct findings *findings, struct finding_key key) {
    struct finding *found = find_repeat(findings, key);
    return found != NULL && found->key.chip == key.chip && found->key.rule == key.rule ? found
                                                                                       : NULL;
}

const struct finding *findings_first(const struct findings *findings, enum severity severity,
                                     uint64_t excused) {
    for (const struct finding *finding = findings->items;
         finding < findings->items + findings->count; finding++) {
        const bool is_excused = (excused & BIT64(finding->key.code)) ||
                                (finding->echoes != 0 && (finding->echoes & ~excused) == 0);
        if (!is_excused && finding_severity(finding) >= severity) {
            return finding;
        }
    }
    return NULL;
}

static void review_untraced(struct findings *findings) {
    findings->has_untraced = false;
    for (uint32_t i = 0; i < findings->count; i++) {
        findings->has_untraced |= !findings->items[i].traced;
    }
}

// The echoes' codes stay among those seen, since a scenario may expect them.
void findings_explain(struct findings *findings, struct finding_key cause, struct echoes echoes) {
    if (findings_find(findings, cause) == NULL) {
        return;
    }
    uint64_t explained = 0;
    uint32_t kept = 0;
    for (const struct finding *finding = findings->items;
         finding < findings->items + findings->count; finding++) {
        if (finding->key.chip == echoes.chip && finding->key.code != cause.code &&
            (echoes.codes & BIT64(finding->key.code)) && finding->t_ns >= echoes.from_ns &&
            finding->t_ns <= echoes.to_ns) {
            if (finding_severity(finding) > SEVERITY_NOTE) {
                explained |= BIT64(finding->key.code) | finding->echoes;
            }
        } else {
            memmove(&findings->items[kept++], finding, sizeof *finding);
        }
    }
    findings->count = kept;
    review_untraced(findings);
    findings_find(findings, cause)->echoes |= explained;
}

static bool comes_after(const struct finding *a, const struct finding *b) {
    if (a->t_ns != b->t_ns) {
        return a->t_ns > b->t_ns;
    }
    if (a->key.code != b->key.code) {
        return a->key.code > b->key.code;
    }
    return a->key.chip != b->key.chip ? a->key.chip > b->key.chip : a->key.rule > b->key.rule;
}

bool findings_repeat(struct findings *findings, struct finding_key key, uint64_t t_ns,
                     uint64_t repeats) {
    struct finding *earlier = find_repeat(findings, key);
    if (earlier == NULL || earlier->t_ns > t_ns) {
        return false;
    }
    earlier->count += repeats;
    return true;
}

void findings_raise(struct findings *findings, struct finding_key key, uint64_t t_ns,
                    uint64_t repeats, const char *format, ...) {
    if (findings == NULL || findings_repeat(findings, key, t_ns, repeats)) {
        return;
    }
    struct finding *place = find_repeat(findings, key);
    findings->codes_seen |= BIT64(key.code);

    if (place == NULL && findings->count >= FINDINGS_MAX - (key.lowered ? FINDING_CODE_COUNT : 0)) {
        return;
    }
    if (place == NULL) {
        place = &findings->items[findings->count++];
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
    for (; place > findings->items && comes_after(place - 1, &finding); place--) {
        *place = place[-1];
    }
    *place = finding;
    findings->has_untraced = true;
}

void findings_drop_lowered_twins(struct findings *findings) {
    for (uint32_t i = findings->count; i-- > 0;) {
        const struct finding_key key = findings->items[i].key;
        if (key.lowered && findings_find(findings, (struct finding_key){key.code, key.chip,
                                                                        key.rule, false}) != NULL) {
            memmove(&findings->items[i], &findings->items[i + 1],
                    (--findings->count - i) * sizeof(struct finding));
            review_untraced(findings);
        }
    }
}

// When the room runs out, the outer frames are left off.
void findings_set_source(struct findings *findings, struct finding_key key, const char *source) {
    struct finding *finding = findings_find(findings, key);
    if (finding == NULL) {
        return;
    }
    finding->traced = true;
    review_untraced(findings);
    const size_t start = findings->sources_used + 1U;
    size_t length = min_u64(strlen(source), sizeof findings->sources -
                                                min_u64(sizeof findings->sources, start + 1));
    while (length > 0 && source[length - 1] != '\n') {
        length--;
    }
    for (size_t at = 1; at < start; at += strlen(&findings->sources[at]) + 1) {
        if (strcmp(&findings->sources[at], source) == 0) {
            finding->source = (uint16_t)at;
            return;
        }
    }
    if (length > 0) {
        memcpy(&findings->sources[start], source, length);
        finding->source = (uint16_t)start;
        findings->sources_used = (uint16_t)(start + length);
    }
}

bool source_next_frame(const char **source, struct source_frame *frame) {
    char text[sizeof *frame];
    char *rest = text;
    uint64_t line = 0;
    const size_t length = strcspn(*source, "\n");
    text_format(text, sizeof text, "%.*s", (int)length, *source);
    *source += length + ((*source)[length] != '\0');
    text_format(frame->function, sizeof frame->function, "%s", text_split(&rest, '\t'));
    text_format(frame->file, sizeof frame->file, "%s", rest != NULL ? text_split(&rest, '\t') : "");
    frame->line = rest != NULL && number_parse_whole(rest, 10, &line) ? (uint32_t)line : 0;
    return length > 0;
}
