#include "sim/recording/playback.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static bool read_block(const struct playback *playback, uint64_t offset, struct tape_block *block) {
    return offset < playback->state.end &&
           tape_ring_read(playback->storage, playback->state.capacity, offset, block,
                          sizeof *block) &&
           block->offset == offset;
}

static bool add_key(struct playback *playback, const struct tape_block *block) {
    if (playback->key_count == playback->key_room) {
        const size_t room = max_u64(64, 2 * playback->key_room);
        struct playback_key *keys = realloc(playback->keys, room * sizeof *keys);
        if (keys == NULL) {
            return false;
        }
        playback->keys = keys;
        playback->key_room = room;
    }
    playback->keys[playback->key_count++] = (struct playback_key){block->offset, block->t_ns};
    return true;
}

void playhead_copy(struct playhead *to, const struct playhead *from) {
    to->cursor = from->cursor;
    to->board.tap = BOARD_NO_TAP;
    board_copy(&to->board, &from->board);
}

bool playback_follow(struct playback *playback) {
    struct tape_state state;
    if (!storage_read(playback->storage, 0, &state, sizeof state) ||
        state.check != tape_check_of_state(&state) ||
        memcmp(&state, &playback->state, sizeof state) == 0) {
        return false;
    }
    size_t dropped = 0;
    while (dropped < playback->key_count && playback->keys[dropped].offset < state.first) {
        dropped++;
    }
    if (dropped > 0) {
        playback->key_count -= dropped;
        memmove(playback->keys, playback->keys + dropped,
                playback->key_count * sizeof *playback->keys);
    }
    playback->state = state;
    playback->scanned = max_u64(playback->scanned, state.first);
    for (struct tape_block block; read_block(playback, playback->scanned, &block) &&
                                  (!block.is_key || add_key(playback, &block));) {
        playback->scanned += sizeof block + block.size;
    }
    return true;
}

void playback_close(struct playback *playback) {
    free(playback->keys);
    *playback = (struct playback){.storage = playback->storage};
}

size_t playback_key_by(const struct playback *playback, uint64_t t_ns) {
    size_t low = 0;
    for (size_t high = playback->key_count; low + 1 < high;) {
        const size_t middle = low + (high - low) / 2;
        *(playback->keys[middle].t_ns <= t_ns ? &low : &high) = middle;
    }
    return low;
}

struct unpacking {
    z_stream stream;
    uint8_t *packed;
    int result;
};

static void unpack_begin(struct unpacking *unpacking, const struct playback *playback,
                         const struct tape_block *block) {
    uint8_t *packed = malloc(block->size);
    *unpacking = (struct unpacking){{.next_in = packed, .avail_in = block->size}, packed, Z_ERRNO};
    if (packed != NULL && tape_ring_read(playback->storage, playback->state.capacity,
                                         block->offset + sizeof *block, packed, block->size)) {
        unpacking->result = inflateInit(&unpacking->stream);
    }
}

static void unpack(struct unpacking *unpacking, void *to, size_t size) {
    unpacking->stream.next_out = to;
    unpacking->stream.avail_out = (uInt)size;
    if (unpacking->result == Z_OK) {
        unpacking->result = inflate(&unpacking->stream, Z_NO_FLUSH);
    }
}

// True if it was whole.
static bool unpack_end(struct unpacking *unpacking) {
    unpack(unpacking, &(uint8_t){0}, 1);
    inflateEnd(&unpacking->stream);
    free(unpacking->packed);
    return unpacking->result == Z_STREAM_END;
}

// The head keeps its board if this fails.
bool playback_load(const struct playback *playback, size_t key, struct playhead *head) {
    struct tape_block block;
    struct tape_key start = {0};
    struct unpacking unpacking;
    struct board *board = key < playback->key_count ? malloc(sizeof *board) : NULL;
    bool ok = board != NULL && read_block(playback, playback->keys[key].offset, &block);
    if (ok) {
        unpack_begin(&unpacking, playback, &block);
        unpack(&unpacking, &start, sizeof start);
        unpack(&unpacking, board, offsetof(struct board, findings));
        memset(&board->findings, 0, sizeof board->findings);
        if (start.has_findings) {
            unpack(&unpacking, &board->findings, sizeof board->findings);
        }
        unpack(&unpacking, board->memory, sizeof board->memory);
        ok = unpack_end(&unpacking);
    }
    if (ok) {
        head->board.tap = BOARD_NO_TAP;
        board_copy(&head->board, board);
        head->board.engine = ENGINE_FAST;
        head->cursor = (struct tape_cursor){playback, playback->state.generation,
                                            block.offset + sizeof block + block.size, .key = start,
                                            .driven = board->driven};
    }
    free(board);
    return ok;
}

bool playback_seek(const struct playback *playback, struct playhead *head, uint64_t t_ns) {
    const size_t key = playback_key_by(playback, t_ns);
    const bool goes_on = playback->key_count > 0 && head->cursor.playback == playback &&
                         head->cursor.generation == playback->state.generation &&
                         head->cursor.offset >= playback->keys[key].offset &&
                         head->board.now_ns <= t_ns;
    if (!goes_on && !playback_load(playback, key, head)) {
        return false;
    }
    tape_play(&head->cursor, &head->board, t_ns);
    return true;
}

OUT_OF_LINE static bool load_inputs(struct tape_cursor *cursor) {
    const struct playback *playback = cursor->playback;
    struct tape_block block = {.is_key = true};
    for (; block.is_key; cursor->offset += block.is_key ? sizeof block + block.size : 0) {
        if (playback == NULL || cursor->generation != playback->state.generation ||
            !read_block(playback, cursor->offset, &block)) {
            return false;
        }
    }
    struct unpacking unpacking;
    unpack_begin(&unpacking, playback, &block);
    unpack(&unpacking, cursor->inputs, sizeof cursor->inputs);
    const uint32_t size = (uint32_t)unpacking.stream.total_out;
    if (!unpack_end(&unpacking)) {
        return false;
    }
    cursor->offset += sizeof block + block.size;
    cursor->next.t_ns = block.t_ns;
    cursor->at = cursor->number_count = 0;
    cursor->size = size;
    return true;
}

static uint64_t take_varint(struct tape_cursor *cursor) {
    uint64_t number = 0;
    for (uint32_t shift = 0;; shift += 7) {
        const uint8_t byte = cursor->inputs[cursor->at++];
        number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80) {
            return number;
        }
    }
}

static inline void take_edge(struct tape_cursor *cursor, struct tape_edge edge) {
    cursor->driven ^= edge.nets;
    cursor->next.kind = INPUT_DRIVE;
    cursor->next.t_ns += edge.delay_ns;
    cursor->next.as.drive.mask = edge.nets;
    cursor->next.as.drive.levels = cursor->driven;
}

OUT_OF_LINE static void take_in_full(struct tape_cursor *cursor) {
    struct board_input *next = &cursor->next;
    next->kind = cursor->inputs[cursor->at++];
    const uint64_t delay_ns = take_varint(cursor);
    if (next->kind == INPUT_DRIVE) {
        const struct tape_edge edge = {delay_ns, take_varint(cursor)};
        if (cursor->number_count < TAPE_IN_FULL) {
            cursor->known[cursor->number_count++] = edge;
        }
        take_edge(cursor, edge);
        return;
    }
    next->t_ns += delay_ns;
    memcpy(&next->as, cursor->inputs + cursor->at, sizeof next->as);
    cursor->text_at = cursor->at + (uint32_t)sizeof next->as;
    cursor->at =
        cursor->text_at + (uint32_t)strlen((const char *)cursor->inputs + cursor->text_at) + 1;
    if (next->kind == INPUT_REVEAL) {
        cursor->driven ^= (cursor->driven ^ next->as.drive.levels) & next->as.drive.mask;
    }
}

static inline const struct board_input *peek(struct tape_cursor *cursor) {
    if (!cursor->has_next) {
        if (cursor->at == cursor->size && !load_inputs(cursor)) {
            return NULL;
        }
        const uint8_t number = cursor->inputs[cursor->at++];
        if (number == TAPE_IN_FULL) {
            take_in_full(cursor);
        } else {
            take_edge(cursor, cursor->known[number]);
        }
        cursor->has_next = true;
    }
    // Set each time, because the cursor may have been copied.
    cursor->next.text = (const char *)cursor->inputs + cursor->text_at;
    return &cursor->next;
}

const struct board_input *tape_peek(struct tape_cursor *cursor) {
    return peek(cursor);
}

uint64_t tape_next_input_ns(struct tape_cursor *cursor) {
    const struct board_input *input = peek(cursor);
    return input != NULL ? input->t_ns : TIME_NEVER;
}

void tape_play(struct tape_cursor *cursor, struct board *board, uint64_t t_ns) {
    for (const struct board_input *input = NULL;
         (input = peek(cursor)) != NULL && input->t_ns <= t_ns; tape_skip(cursor)) {
        board_apply(board, input);
    }
    board_advance(board, t_ns);
}
