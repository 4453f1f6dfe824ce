#include "frontend/window/reel.h"

#include "bus/base/files.h"
#include "sim/message_words.h"

#include <stdlib.h>
#include <string.h>

// Effort is counted in inputs. A stretch of breathing counts as many, since it takes as
// long to play.
enum { FIRST_EFFORT = 4000, STRETCH_EFFORT = 4000, STRETCHES = 50 };

struct reel *reel_open(FILE *tape, struct error *error) {
    struct reel *reel = calloc(1, sizeof *reel);
    error_set(error, "out of memory");
    if (reel == NULL || (reel->messages = os_temporary(error)) == NULL) {
        fclose(tape);
        free(reel);
        return NULL;
    }
    reel->reader.cursor.file = tape;
    return reel;
}

static void forget(struct reel *reel) {
    while (reel->snapshot_count > 0) {
        free(reel->snapshots[--reel->snapshot_count].board);
    }
    decoder_close(&reel->decoder);
}

void reel_close(struct reel *reel) {
    if (reel != NULL) {
        forget(reel);
        fclose(reel->messages);
        fclose(reel->reader.cursor.file);
        free(reel);
    }
}

// When there is no room, every other one goes, and they are taken half as often.
static void take_snapshot(struct reel *reel) {
    if (reel->snapshot_count == REEL_SNAPSHOTS_MAX) {
        for (size_t i = 0; i < REEL_SNAPSHOTS_MAX / 2; i++) {
            free(reel->snapshots[2 * i + 1].board);
            reel->snapshots[i] = reel->snapshots[2 * i];
        }
        reel->snapshot_count /= 2;
        reel->effort_between_snapshots *= 2;
    }
    struct board *board = malloc(board_size(&reel->reader.board));
    if (board != NULL) {
        board_advance(&reel->reader.board, 0);
        reel->snapshots[reel->snapshot_count++] =
            (struct snapshot){reel->reader.cursor.offset,
                              memcpy(board, &reel->reader.board, board_size(&reel->reader.board))};
    }
    reel->effort = 0;
}

static void mark_traffic(struct reel *reel, uint64_t t_ns) {
    for (; (t_ns - reel->begin_ns) / reel->traffic_bin_ns >= REEL_TRAFFIC_BINS;
         reel->traffic_bin_ns *= 2) {
        for (size_t i = 0; i < REEL_TRAFFIC_BINS; i++) {
            reel->traffic[i] =
                2 * i < REEL_TRAFFIC_BINS && (reel->traffic[2 * i] || reel->traffic[2 * i + 1]);
        }
    }
    reel->traffic[(t_ns - reel->begin_ns) / reel->traffic_bin_ns] = true;
}

static void on_message(void *context, const struct message *message) {
    struct reel *reel = context;
    struct reel_message kept = {.message = *message, .origin = reel->origin};
    const int32_t chip = message_chip(&reel->reader.board, message);
    if (chip != NO_CHIP) {
        kept.pointer = reel->pointers[chip];
        reel->pointers[chip] = reel->reader.board.chips[chip].pointer;
    }
    memcpy(kept.data, message->data, min_u64(message->count, sizeof kept.data));
    reel->message_count += fwrite(&kept, sizeof kept, 1, reel->messages);
}

static bool begin(struct reel *reel) {
    if (!tape_read_begin(&reel->reader.cursor, &reel->info, &reel->reader.board)) {
        return false;
    }
    forget(reel);
    rewind(reel->messages);
    memset(reel->traffic, 0, sizeof reel->traffic);
    reel->begin_ns = reel->end_ns = reel->reader.board.now_ns;
    reel->failure_count = reel->message_count = 0;
    reel->traffic_bin_ns = 1;
    reel->effort_between_snapshots = FIRST_EFFORT;
    reel->generation++;
    take_snapshot(reel);
    reel->begun =
        reel->snapshot_count > 0 &&
        decoder_open(&reel->decoder, board_strobe_count(&reel->reader.board), on_message, reel);
    return reel->begun;
}

static bool take_note(struct reel *reel, const struct board_input *record) {
    const struct tape_cursor *cursor = &reel->reader.cursor;
    if (record->kind == TAPE_FAILURE && reel->failure_count < FAILURES_SHOWN) {
        struct reel_failure *failure = &reel->failures[reel->failure_count];
        *failure = (struct reel_failure){.t_ns = record->t_ns};
        return tape_payload(cursor, 0, failure->text,
                            min_u64(record->value, sizeof failure->text - 1)) &&
               ++reel->failure_count > 0;
    }
    if (record->kind == TAPE_SOURCE && reel->source_count < REEL_SOURCES_MAX) {
        return tape_payload(cursor, 0, reel->sources[reel->source_count],
                            min_u64(record->value, sizeof reel->sources[0] - 1)) &&
               ++reel->source_count > 0;
    }
    if (record->kind == TAPE_PLACE && reel->place_count < TAPE_PLACES_MAX) {
        reel->places[reel->place_count].offset = cursor->offset + sizeof *record;
        reel->places[reel->place_count++].size = record->value;
    }
    if (record->kind == TAPE_ORIGIN) {
        return tape_payload(cursor, 0, &reel->origin, sizeof reel->origin);
    }
    if (record->kind == TAPE_FINDINGS) {
        char last = 0;
        return tape_payload(cursor, sizeof reel->findings - 1, &last, 1) &&
               (reel->is_told_findings =
                    tape_payload(cursor, 0, &reel->findings, sizeof reel->findings));
    }
    if (record->kind == TAPE_END) {
        reel->ended = tape_payload(cursor, 0, &reel->findings, sizeof reel->findings);
        decoder_finish(&reel->decoder, record->t_ns);
        return reel->ended;
    }
    return true;
}

// False if the next record is not all there yet.
static bool read_record(struct reel *reel) {
    struct board *board = &reel->reader.board;
    const struct board_input *record = tape_peek(&reel->reader.cursor);
    if (record == NULL || record->kind == TAPE_BEGIN) {
        return record != NULL && begin(reel);
    }
    const uint64_t stretch_ns = max_u64(2 * NS_PER_S, (board->now_ns - reel->begin_ns) / STRETCHES);
    if (record->t_ns > board->now_ns + stretch_ns) {
        board_advance(board, board->now_ns + stretch_ns);
        reel->effort += board_next_animation_step(board) != TIME_NEVER ? STRETCH_EFFORT : 0;
    } else if (record->kind < INPUT_KIND_COUNT) {
        board_apply(board, record);
        decoder_take(&reel->decoder, &(struct sample){board->now_ns, board->lines}, 1,
                     record->kind == INPUT_UNSEEN ? LINES_IDLE : 0);
        mark_traffic(reel, board->now_ns);
        tape_skip(&reel->reader.cursor, record);
    } else if (take_note(reel, record)) {
        board_drive(board, record->t_ns, 0, 0);
        tape_skip(&reel->reader.cursor, record);
    } else {
        return false;
    }
    if (++reel->effort >= reel->effort_between_snapshots) {
        take_snapshot(reel);
    }
    return true;
}

bool reel_read(struct reel *reel, uint64_t budget_ns) {
    const uint64_t deadline_ns = os_wall_clock_ns() + budget_ns;
    uint64_t count = 0;
    while (!reel->ended && (count % 16 != 15 || os_wall_clock_ns() < deadline_ns) &&
           read_record(reel)) {
        count++;
    }
    if (count > 0) {
        fflush(reel->messages);
        board_advance(&reel->reader.board, 0);
        reel->end_ns = reel->reader.board.now_ns;
        reel->findings =
            reel->ended || reel->is_told_findings ? reel->findings : reel->reader.board.findings;
    }
    return count > 0;
}

void reel_seek(const struct reel *reel, struct head *head, uint64_t t_ns, bool fresh) {
    const struct snapshot *snapshot = &reel->snapshots[reel->snapshot_count - 1];
    while (snapshot > reel->snapshots && snapshot->board->now_ns > t_ns) {
        snapshot--;
    }
    if (fresh || head->board.now_ns > t_ns || head->board.now_ns < snapshot->board->now_ns) {
        memcpy(&head->board, snapshot->board, board_size(snapshot->board));
        head->cursor =
            (struct tape_cursor){.file = reel->reader.cursor.file, .offset = snapshot->offset};
    }
    tape_play(&head->cursor, &head->board, t_ns);
}

bool reel_message(const struct reel *reel, uint64_t index, struct reel_message *message) {
    const bool ok = index < reel->message_count &&
                    os_read_at(reel->messages, index * sizeof *message, message, sizeof *message) ==
                        sizeof *message;
    message->message.data = message->data;
    message->message.acks = NULL;
    message->message.count = ok ? min_u64(message->message.count, REEL_MESSAGE_BYTES) : 0;
    return ok;
}

uint64_t reel_messages_by(const struct reel *reel, uint64_t t_ns) {
    uint64_t low = 0;
    for (uint64_t high = reel->message_count; low < high;) {
        struct reel_message middle;
        const uint64_t index = low + (high - low) / 2;
        if (reel_message(reel, index, &middle) && middle.message.end_ns <= t_ns) {
            low = index + 1;
        } else {
            high = index;
        }
    }
    return low;
}

void reel_origin(const struct reel *reel, const struct reel_message *message, char *source,
                 size_t size) {
    const uint32_t place = message->origin - 1;
    const int64_t count = place < reel->place_count
                              ? os_read_at(reel->reader.cursor.file, reel->places[place].offset,
                                           source, min_u64(size - 1, reel->places[place].size))
                              : 0;
    source[count > 0 ? count : 0] = '\0';
}
