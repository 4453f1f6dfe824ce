#include "frontend/window/reel.h"

#include "bus/base/files.h"
#include "bus/base/os.h"

#include <stdlib.h>
#include <string.h>

enum { INPUTS_BETWEEN_CLOCK_READINGS = 4096 };

struct reel *reel_open(FILE *tape, struct error *error) {
    struct reel *reel = calloc(1, sizeof *reel);
    if (reel == NULL) {
        error_set(error, "out of memory");
        fclose(tape);
        return NULL;
    }
    reel->file = tape;
    reel->playback.storage = files_as_storage(tape);
    reel->log.playback = &reel->playback;
    return reel;
}

void reel_close(struct reel *reel) {
    if (reel != NULL) {
        bus_log_close(&reel->log);
        playback_close(&reel->playback);
        fclose(reel->file);
        free(reel);
    }
}

// False if there is no note at `offset`.
static bool read_note(const struct reel *reel, uint64_t offset, struct tape_note *note, char *text,
                      size_t size) {
    FILE *file = reel->file;
    const int64_t count =
        os_read_at(file, offset, note, sizeof *note) == sizeof *note
            ? os_read_at(file, offset + sizeof *note, text, min_u64(size - 1, note->size))
            : -1;
    text[count > 0 ? count : 0] = '\0';
    return count >= 0;
}

static void take_notes(struct reel *reel) {
    char text[FAILURE_SIZE];
    for (struct tape_note note;
         reel->notes_size < reel->playback.state.notes_size &&
         read_note(reel, TAPE_NOTES_AT + reel->notes_size, &note, text, sizeof text);
         reel->notes_size += sizeof note + note.size) {
        if (note.kind == TAPE_FAILURE && reel->failure_count < FAILURES_SHOWN) {
            reel->failures[reel->failure_count].t_ns = note.t_ns;
            memcpy(reel->failures[reel->failure_count++].text, text, sizeof text);
        } else if (note.kind == TAPE_SOURCE && reel->source_count < REEL_SOURCES_MAX) {
            text_format(reel->sources[reel->source_count++], sizeof reel->sources[0], "%s", text);
        } else if (note.kind == TAPE_PLACE && reel->place_count < TAPE_PLACES_MAX) {
            reel->places[reel->place_count++] = TAPE_NOTES_AT + reel->notes_size;
        }
    }
}

// They may be rewritten while they are read; then the tape's state is about to change again.
static void take_findings(struct reel *reel) {
    const uint64_t check = reel->playback.state.findings_check;
    struct findings *findings = check != reel->findings_check ? malloc(sizeof *findings) : NULL;
    if (findings != NULL &&
        os_read_at(reel->file, TAPE_FINDINGS_AT, findings, sizeof *findings) == sizeof *findings &&
        tape_check_of(findings, sizeof *findings) == check) {
        reel->findings = *findings;
        reel->findings_check = check;
    }
    free(findings);
}

static void begin(struct reel *reel) {
    if (playback_load(&reel->playback, 0, &reel->marker) &&
        storage_read(reel->playback.storage, TAPE_HEAD_AT, &reel->info, sizeof reel->info)) {
        panel_link(&reel->info.panel);
        memset(reel->traffic, 0, sizeof reel->traffic);
        reel->traffic_bin_ns = 1;
        reel->generation = reel->playback.state.generation;
        reel->begun = true;
    }
}

static void mark_traffic(struct reel *reel, uint64_t since_ns) {
    for (; since_ns / reel->traffic_bin_ns >= REEL_TRAFFIC_BINS; reel->traffic_bin_ns *= 2) {
        for (size_t i = 0; i < REEL_TRAFFIC_BINS; i++) {
            reel->traffic[i] =
                2 * i < REEL_TRAFFIC_BINS && (reel->traffic[2 * i] || reel->traffic[2 * i + 1]);
        }
    }
    reel->traffic[since_ns / reel->traffic_bin_ns] = true;
}

// True if there was any to mark.
static bool mark_on(struct reel *reel, uint64_t deadline_ns) {
    const struct tape_state *state = &reel->playback.state;
    struct tape_cursor *cursor = &reel->marker.cursor;
    if (cursor->offset < state->first) {
        playback_load(&reel->playback, 0, &reel->marker);
    }
    uint64_t count = 0;
    uint64_t t_ns = 0;
    for (uint64_t bin_end_ns = 0;
         (t_ns = tape_next_input_ns(cursor)) != TIME_NEVER &&
         (++count % INPUTS_BETWEEN_CLOCK_READINGS != 0 || os_wall_clock_ns() < deadline_ns);
         tape_skip(cursor)) {
        if (t_ns >= bin_end_ns) {
            mark_traffic(reel, t_ns - state->begin_ns);
            bin_end_ns =
                t_ns + reel->traffic_bin_ns - (t_ns - state->begin_ns) % reel->traffic_bin_ns;
        }
    }
    reel->is_marked = t_ns == TIME_NEVER;
    return count > 0;
}

bool reel_read(struct reel *reel, uint64_t budget_ns) {
    const uint64_t deadline_ns = os_wall_clock_ns() + budget_ns;
    const struct playback *playback = &reel->playback;
    const bool grew = playback_follow(&reel->playback);
    if (playback->key_count > 0 && reel->generation != playback->state.generation) {
        begin(reel);
    }
    if (playback->key_count == 0 || reel->generation != playback->state.generation) {
        return false;
    }
    take_notes(reel);
    take_findings(reel);
    reel->begin_ns = playback->keys[0].t_ns;
    reel->end_ns = max_u64(reel->begin_ns, playback->state.reached_ns);
    reel->has_dropped = reel->begin_ns > playback->state.begin_ns;
    reel->ended = playback->state.has_ended;
    return mark_on(reel, deadline_ns) || grew;
}

void reel_origin(const struct reel *reel, const struct logged_message *message, char *source,
                 size_t size) {
    source[0] = '\0';
    if (message->origin - 1 < reel->place_count) {
        read_note(reel, reel->places[message->origin - 1], &(struct tape_note){0}, source, size);
    }
}
