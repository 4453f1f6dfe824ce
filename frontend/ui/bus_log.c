#include "frontend/ui/bus_log.h"

#include "sim/message_text.h"

#include <stdlib.h>
#include <string.h>

// Past so many pages of edges that make no message, a search gives up.
enum { EMPTY_PAGES_MAX = LOG_PAGES - 1 };

struct decoding {
    struct log_page *page;
    const struct board *board;
    uint32_t bus_number; // of the decoder that is being given a sample
    uint32_t pointers[BOARD_CHIPS_MAX];
};

void bus_log_close(struct bus_log *log) {
    for (size_t i = 0; i < LOG_PAGES; i++) {
        free(log->pages[i].messages);
    }
}

static void on_message(void *context, const struct message *message) {
    struct decoding *decoding = context;
    struct log_page *page = decoding->page;
    if (page->count == page->room) {
        const size_t room = max_u64(64, 2 * page->room);
        struct logged_message *messages = realloc(page->messages, room * sizeof *messages);
        if (messages == NULL) {
            return;
        }
        page->messages = messages;
        page->room = room;
    }
    struct logged_message *kept = &page->messages[page->count];
    *kept = (struct logged_message){*message, .origin = decoding->board->origin,
                                    .key_offset = page->key_offset, .index = page->count++};
    kept->message.bus_number = (uint8_t)decoding->bus_number;
    const int32_t chip = message_chip(decoding->board, &kept->message);
    if (chip != NO_CHIP) {
        kept->pointer = decoding->pointers[chip];
        decoding->pointers[chip] = decoding->board->chips[chip].pointer;
    }
    kept->message.count = min_u64(message->count, LOGGED_BYTES);
    memcpy(kept->data, message->data, kept->message.count);
}

static void take_levels(struct decoding *decoding, struct decoder *decoders, uint32_t count,
                        bool were_unseen) {
    const struct board *board = decoding->board;
    for (decoding->bus_number = 0; decoding->bus_number < count; decoding->bus_number++) {
        const uint32_t number = decoding->bus_number;
        const uint32_t lines =
            bus_lines(&board->buses[bus_index(BUS_I2C, number)], board->nets) &
            bus_lines(&board->buses[bus_index(BUS_THREE_WIRE, number)], board->nets);
        decoder_take(&decoders[number], &(struct sample){board->now_ns, lines}, 1,
                     were_unseen ? LINES_IDLE : 0);
    }
}

static void decode(struct bus_log *log, size_t key, struct log_page *page) {
    struct board *board = &log->head.board;
    struct tape_cursor *cursor = &log->head.cursor;
    struct decoding decoding = {.page = page, .board = board};
    struct decoder decoders[BUSES_MAX];
    uint32_t count = 0;
    if (!playback_load(log->playback, key, &log->head)) {
        return;
    }
    while (count <
               max_u64(board_bus_count(board, BUS_I2C), board_bus_count(board, BUS_THREE_WIRE)) &&
           decoder_open(&decoders[count], board_strobe_count(board), on_message, &decoding)) {
        count++;
    }
    for (uint32_t i = 0; i < board->chip_count; i++) {
        decoding.pointers[i] = board->chips[i].pointer;
    }
    take_levels(&decoding, decoders, count, true);
    for (const struct board_input *input = NULL;
         (input = tape_peek(cursor)) != NULL && cursor->offset <= page->end_offset;
         tape_skip(cursor)) {
        board_apply(board, input);
        take_levels(&decoding, decoders, count, input->kind == INPUT_REVEAL);
    }
    for (decoding.bus_number = 0; decoding.bus_number < count; decoding.bus_number++) {
        if (page->is_closed) {
            decoder_finish(&decoders[decoding.bus_number], board->now_ns);
        }
        decoder_close(&decoders[decoding.bus_number]);
    }
}

static const struct log_page *page_of(struct bus_log *log, size_t key) {
    const struct playback *playback = log->playback;
    const bool is_last = key + 1 == playback->key_count;
    const uint64_t key_offset = playback->keys[key].offset;
    const uint64_t end_offset = is_last ? playback->state.end : playback->keys[key + 1].offset;
    const bool is_closed = !is_last || playback->state.has_ended;
    struct log_page *page = log->pages;
    for (struct log_page *other = log->pages; other < log->pages + LOG_PAGES; other++) {
        if (other->key_offset == key_offset) {
            page = other;
            break;
        }
        if (other->used < page->used) {
            page = other;
        }
    }
    if (page->key_offset != key_offset || page->end_offset != end_offset ||
        page->is_closed != is_closed) {
        *page =
            (struct log_page){key_offset, end_offset, is_closed, 0, 0, page->room, page->messages};
        decode(log, key, page);
    }
    page->used = ++log->uses;
    return page;
}

// The one at `index` of this key's page; or, if that is off the page, the nearest on the next.
static bool take(struct bus_log *log, size_t key, size_t index, int64_t direction,
                 struct logged_message *message) {
    const struct log_page *page = page_of(log, key);
    for (uint32_t turns = 0; index >= page->count; turns++) {
        key += (size_t)direction;
        if (key >= log->playback->key_count || turns == EMPTY_PAGES_MAX) {
            return false;
        }
        page = page_of(log, key);
        index = direction > 0 ? 0 : page->count - 1;
    }
    *message = page->messages[index];
    message->message.data = message->data;
    message->message.acks = NULL;
    return true;
}

bool bus_log_find(struct bus_log *log, uint64_t t_ns, int64_t direction,
                  struct logged_message *message) {
    if (log->playback->key_count == 0) {
        return false;
    }
    const size_t key = playback_key_by(log->playback, t_ns);
    const struct log_page *page = page_of(log, key);
    size_t ended = 0;
    while (ended < page->count && page->messages[ended].message.end_ns <= t_ns) {
        ended++;
    }
    return take(log, key, ended - (direction < 0), direction, message);
}

bool bus_log_step(struct bus_log *log, int64_t direction, struct logged_message *message) {
    size_t key = playback_key_by(log->playback, message->message.end_ns);
    while (key > 0 && log->playback->keys[key].offset > message->key_offset) {
        key--;
    }
    return take(log, key, message->index + (size_t)direction, direction, message);
}
