#include "sim/tape.h"
#include "bus/base/os.h"

#include <errno.h>
#include <string.h>

enum { RECORD_SIZE = sizeof(struct board_input) };

static void record_input(void *context, const struct board_input *input) {
    os_write(context, input, sizeof *input);
}

static void pad(FILE *file, size_t size) {
    static const uint8_t zeros[RECORD_SIZE];
    fwrite(zeros, 1, -size % RECORD_SIZE, file);
}

void tape_note(struct tape *tape, enum tape_kind kind, uint64_t t_ns, const void *payload,
               size_t size) {
    if (tape->file != NULL) {
        record_input(tape->file, &(struct board_input){t_ns, (uint32_t)size, (uint16_t)kind, 0});
        fwrite(size > 0 ? payload : "", 1, size, tape->file);
        pad(tape->file, size);
    }
}

void tape_begin(struct tape *tape, struct board *board, const struct panel *panel,
                const char *title, bool is_live) {
    const size_t size = sizeof(struct tape_head) + board_size(board);
    char start[offsetof(struct tape_head, panel)] = "";
    text_format(start, offsetof(struct tape_head, is_live), "%s", title);
    start[offsetof(struct tape_head, is_live)] = (char)is_live;
    tape->begin_offset = (uint64_t)ftell(tape->file);
    record_input(tape->file, &(struct board_input){board->now_ns, (uint32_t)size, TAPE_BEGIN, 0});
    fwrite(start, sizeof start, 1, tape->file);
    fwrite(panel, sizeof *panel, 1, tape->file);
    fwrite(board, board_size(board), 1, tape->file);
    pad(tape->file, size);
    board->tap = (struct board_tap){record_input, tape->file};
}

bool tape_flush(struct tape *tape, struct error *error) {
    errno = ENOSPC;
    return tape->file == NULL || (fflush(tape->file) == 0 && !ferror(tape->file)) ||
           fail(error, "cannot record the run in the temporary folder (TMPDIR): %s",
                strerror(errno));
}

void tape_close(struct tape *tape) {
    if (tape->file != NULL) {
        fclose(tape->file);
    }
    tape->file = NULL;
}

const struct board_input *tape_peek(struct tape_cursor *cursor) {
    if (cursor->offset - cursor->buffer_offset >= cursor->buffer_count * RECORD_SIZE) {
        const int64_t size =
            os_read_at(cursor->file, cursor->offset, cursor->buffer, sizeof cursor->buffer);
        cursor->buffer_offset = cursor->offset;
        cursor->buffer_count = size > 0 ? (size_t)size / RECORD_SIZE : 0;
    }
    return cursor->buffer_count > 0
               ? &cursor->buffer[(cursor->offset - cursor->buffer_offset) / RECORD_SIZE]
               : NULL;
}

bool tape_payload(const struct tape_cursor *cursor, size_t from, void *to, size_t size) {
    return os_read_at(cursor->file, cursor->offset + RECORD_SIZE + from, to, size) == (int64_t)size;
}

void tape_skip(struct tape_cursor *cursor, const struct board_input *record) {
    const uint64_t size = record->kind >= INPUT_KIND_COUNT ? record->value : 0;
    cursor->offset += RECORD_SIZE + size + -size % RECORD_SIZE;
}

bool tape_read_begin(struct tape_cursor *cursor, struct tape_head *head, struct board *board) {
    const struct board_input *record = tape_peek(cursor);
    if (record == NULL || record->kind != TAPE_BEGIN ||
        record->value - sizeof *head > sizeof *board ||
        !tape_payload(cursor, sizeof *head, board, record->value - sizeof *head) ||
        (head != NULL && !tape_payload(cursor, 0, head, sizeof *head))) {
        return false;
    }
    board->tap = (struct board_tap){0};
    board->engine = ENGINE_FAST;
    tape_skip(cursor, record);
    return true;
}

uint64_t tape_next_input_ns(struct tape_cursor *cursor) {
    const struct board_input *record = NULL;
    while ((record = tape_peek(cursor)) != NULL && record->kind > TAPE_BEGIN) {
        tape_skip(cursor, record);
    }
    return record != NULL && record->kind != TAPE_BEGIN ? record->t_ns : TIME_NEVER;
}

void tape_play(struct tape_cursor *cursor, struct board *board, uint64_t t_ns) {
    while (tape_next_input_ns(cursor) <= t_ns) {
        const struct board_input *input = tape_peek(cursor);
        board_apply(board, input);
        tape_skip(cursor, input);
    }
    board_advance(board, t_ns);
}
