#include "frontend/ui/recording.h"

#include <stdlib.h>
#include <string.h>

enum { INPUTS_PER_READ = 400000 };

struct recording *recording_open(struct storage storage) {
    struct recording *recording = calloc(1, sizeof *recording);
    if (recording != NULL) {
        recording->playback.storage = storage;
        recording->log.playback = &recording->playback;
        recording->control.pause_ns = TIME_NEVER;
    }
    return recording;
}

void recording_close(struct recording *recording) {
    if (recording != NULL) {
        bus_log_close(&recording->log);
        playback_close(&recording->playback);
        free(recording);
    }
}

void recording_control(struct recording *recording, uint64_t pause_ns, bool stays_open) {
    struct tape_control *control = &recording->control;
    if (control->pause_ns != pause_ns || control->stays_open != stays_open) {
        control->pause_ns = pause_ns;
        control->stays_open = stays_open;
        tape_write_control(recording->playback.storage, control);
    }
}

void recording_send_input(struct recording *recording, const char *text) {
    struct tape_control *control = &recording->control;
    text_format(control->inputs[control->input_count++ % CONTROL_INPUTS], CONTROL_INPUT_SIZE, "%s",
                text);
    tape_write_control(recording->playback.storage, control);
}

// False if there is no note at `offset`.
static bool read_note(const struct recording *recording, uint64_t offset, struct tape_note *note,
                      char *text, size_t size) {
    const struct storage storage = recording->playback.storage;
    memset(text, 0, size);
    return storage_read(storage, offset, note, sizeof *note) &&
           storage_read(storage, offset + sizeof *note, text, min_u64(size - 1, note->size));
}

static void take_notes(struct recording *recording) {
    char text[FAILURE_SIZE];
    for (struct tape_note note;
         recording->notes_size < recording->playback.state.notes_size &&
         read_note(recording, TAPE_NOTES_AT + recording->notes_size, &note, text, sizeof text);
         recording->notes_size += sizeof note + note.size) {
        if (note.kind == TAPE_FAILURE && recording->failure_count < FAILURES_SHOWN) {
            recording->failures[recording->failure_count].t_ns = note.t_ns;
            memcpy(recording->failures[recording->failure_count++].text, text, sizeof text);
        } else if (note.kind == TAPE_REPLY) {
            text_format(recording->reply, sizeof recording->reply, "%s", text);
        } else if (note.kind == TAPE_SOURCE && recording->source_count < RECORDING_SOURCES_MAX) {
            text_format(recording->sources[recording->source_count++], sizeof recording->sources[0],
                        "%s", text);
        } else if (note.kind == TAPE_PLACE && recording->place_count < TAPE_PLACES_MAX) {
            recording->places[recording->place_count++] = TAPE_NOTES_AT + recording->notes_size;
        }
    }
}

// They may be rewritten while they are read; then the tape's state is about to change again.
static void take_findings(struct recording *recording) {
    const uint64_t check = recording->playback.state.findings_check;
    struct findings *findings =
        check != recording->findings_check ? malloc(sizeof *findings) : NULL;
    if (findings != NULL &&
        storage_read(recording->playback.storage, TAPE_FINDINGS_AT, findings, sizeof *findings) &&
        tape_check_of(findings, sizeof *findings) == check) {
        recording->findings = *findings;
        recording->findings_check = check;
    }
    free(findings);
}

static void begin(struct recording *recording) {
    if (playback_load(&recording->playback, 0, &recording->marker) &&
        storage_read(recording->playback.storage, TAPE_HEAD_AT, &recording->info,
                     sizeof recording->info)) {
        panel_link(&recording->info.panel);
        memset(recording->traffic, 0, sizeof recording->traffic);
        recording->traffic_bin_ns = 1;
        recording->generation = recording->playback.state.generation;
        recording->begun = true;
    }
}

static void mark_traffic(struct recording *recording, uint64_t since_ns) {
    for (; since_ns / recording->traffic_bin_ns >= RECORDING_TRAFFIC_BINS;
         recording->traffic_bin_ns *= 2) {
        for (size_t i = 0; i < RECORDING_TRAFFIC_BINS; i++) {
            recording->traffic[i] = 2 * i < RECORDING_TRAFFIC_BINS &&
                                    (recording->traffic[2 * i] || recording->traffic[2 * i + 1]);
        }
    }
    recording->traffic[since_ns / recording->traffic_bin_ns] = true;
}

// True if there was any to mark.
static bool mark_on(struct recording *recording) {
    const struct tape_state *state = &recording->playback.state;
    struct tape_cursor *cursor = &recording->marker.cursor;
    if (cursor->offset < state->first) {
        playback_load(&recording->playback, 0, &recording->marker);
    }
    uint64_t count = 0;
    uint64_t bin_end_ns = 0;
    const struct board_input *input = NULL;
    for (; (input = tape_peek(cursor)) != NULL && count < INPUTS_PER_READ; count++) {
        if (input->t_ns >= bin_end_ns && input_is_electrical(input)) {
            const uint64_t since_ns = input->t_ns - state->begin_ns;
            mark_traffic(recording, since_ns);
            bin_end_ns =
                input->t_ns + recording->traffic_bin_ns - since_ns % recording->traffic_bin_ns;
        }
        tape_skip(cursor);
    }
    recording->is_marked = input == NULL;
    return count > 0;
}

bool recording_read(struct recording *recording) {
    const struct playback *playback = &recording->playback;
    const bool grew = playback_follow(&recording->playback);
    if (playback->key_count > 0 && recording->generation != playback->state.generation) {
        begin(recording);
    }
    if (playback->key_count == 0 || recording->generation != playback->state.generation) {
        return false;
    }
    take_notes(recording);
    take_findings(recording);
    recording->begin_ns = playback->keys[0].t_ns;
    recording->end_ns = max_u64(recording->begin_ns, playback->state.reached_ns);
    recording->has_dropped = recording->begin_ns > playback->state.begin_ns;
    recording->ended = playback->state.has_ended;
    return mark_on(recording) || grew;
}

void recording_origin(const struct recording *recording, const struct logged_message *message,
                      char *source, size_t size) {
    source[0] = '\0';
    if (message->origin - 1 < recording->place_count) {
        read_note(recording, recording->places[message->origin - 1], &(struct tape_note){0}, source,
                  size);
    }
}
