#include "sim/recording/tape.h"

#include "sim/recording/deflater.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    HASH_BITS = 10,
    // A jump plays at most about this many inputs for each chip, after a key. Where they are
    // sparse, keys come as often as keeps them a small part of the tape.
    INPUTS_A_KEY = 16000,
    INPUTS_A_KEY_BYTE = 4,
    // A key waits so many times as long for the bus to be idle.
    KEY_PATIENCE = 4,
    DROPPED_SHARE = 16,
};

#define BLOCK_FULL (TAPE_BLOCK_SIZE - TAPE_LONGEST_INPUT)

struct tape {
    struct storage storage;
    struct tape_plan plan;
    struct board *board;
    struct tape_state state;
    struct tape_key key; // as the next would be
    int failure;         // an error number
    bool is_armed;
    uint64_t key_ns, key_size, inputs_since_key;
    uint64_t told_count, told_total; // of the findings
    struct deflater *deflater;

    // The block that is being filled. At either limit there is more to do than add to it.
    uint64_t block_ns, last_ns, look_ns;
    size_t size, look_size;
    uint32_t number_count;
    struct tape_edge known[1 << HASH_BITS]; // a free place has no nets
    uint8_t numbers[1 << HASH_BITS];
    uint8_t inputs[TAPE_BLOCK_SIZE];
    uint8_t packed[sizeof(struct tape_block) + 2 * sizeof(struct board)];
};

static void note_result(struct tape *tape, bool ok) {
    if (!ok && tape->failure == 0) {
        tape->failure = errno;
    }
}

static void put(struct tape *tape, uint64_t offset, const void *bytes, size_t size) {
    note_result(tape, storage_write(tape->storage, offset, bytes, size));
}

static void publish(struct tape *tape) {
    tape->state.check = tape_check_of_state(&tape->state);
    put(tape, 0, &tape->state, sizeof tape->state);
}

// When there is a new one, and whenever their counts have doubled.
static void tell_findings(struct tape *tape, bool anyway) {
    const struct findings *findings = &tape->board->findings;
    uint64_t total = 0;
    for (uint32_t i = 0; i < findings->count; i++) {
        total += findings->items[i].count;
    }
    if (tape->plan.is_watched &&
        (anyway || findings->count != tape->told_count || total > 2 * tape->told_total)) {
        tape->told_count = findings->count;
        tape->told_total = total;
        tape->state.findings_check = tape_check_of(findings, sizeof *findings);
        put(tape, TAPE_FINDINGS_AT, findings, sizeof *findings);
    }
}

// Readers are told before anything is written over.
static void make_room(struct tape *tape, size_t size) {
    struct tape_state *state = &tape->state;
    if (state->end + size - state->first <= state->capacity) {
        return;
    }
    const uint64_t wanted = state->end + size - state->capacity + state->capacity / DROPPED_SHARE;
    struct tape_block block;
    for (uint64_t at = state->first;
         state->first < wanted && at < state->end &&
         tape_ring_read(tape->storage, state->capacity, at, &block, sizeof block);
         at += sizeof block + block.size) {
        if (block.is_key) {
            state->first = at;
        }
    }
    publish(tape);
}

static size_t write_block(struct tape *tape, uint64_t t_ns, bool is_key, const struct piece *pieces,
                          size_t count) {
    struct tape_block block = {tape->state.end, t_ns, 0, is_key};
    block.size = (uint32_t)deflater_pack(tape->deflater, pieces, count, tape->packed + sizeof block,
                                         sizeof tape->packed - sizeof block);
    const size_t size = sizeof block + block.size;
    memcpy(tape->packed, &block, sizeof block);
    make_room(tape, size);
    note_result(tape, tape_ring_write(tape->storage, tape->state.capacity, tape->state.end,
                                      tape->packed, size));
    tape->state.end += size;
    return size;
}

static void close_block(struct tape *tape) {
    if (tape->size > 0) {
        write_block(tape, tape->block_ns, false, &(struct piece){tape->inputs, tape->size}, 1);
        memset(tape->known, 0, sizeof tape->known);
    }
    tape->inputs_since_key += tape->size;
    tape->size = tape->number_count = 0;
    tape->block_ns = tape->last_ns;
}

// The chips are brought up to date first, or each jump to here would have to do that.
static void write_key(struct tape *tape) {
    struct board *board = tape->board;
    close_block(tape);
    board->tap.from_ns = TIME_NEVER;
    board_advance(board, board->now_ns);
    board->tap.from_ns = 0;
    tape->key.has_findings = !tape->is_armed;
    const struct piece pieces[] = {
        {&tape->key, sizeof tape->key},
        {board, offsetof(struct board, findings)},
        {&board->findings, tape->key.has_findings ? sizeof board->findings : 0},
        {board->memory, board->memory_used}};
    tape->key_size = write_block(tape, board->now_ns, true, pieces, COUNT_OF(pieces));
    tape->key_ns = tape->block_ns = tape->last_ns = board->now_ns;
    tape->inputs_since_key = 0;
    tape->is_armed = true;
}

// Writes a key or closes the block, if it is time to. False once there is nothing more to record.
OUT_OF_LINE static bool maintain(struct tape *tape, uint64_t t_ns) {
    const struct board *board = tape->board;
    const uint64_t end = tape->state.end;
    const uint64_t inputs = tape->inputs_since_key + tape->size;
    const uint64_t usual = (uint64_t)INPUTS_A_KEY * (board->chip_count + 1);
    const bool is_due = inputs >= usual || (inputs >= INPUTS_A_KEY_BYTE * tape->key_size &&
                                            t_ns - tape->key_ns >= NS_PER_S);

    const bool takes_key =
        !tape->is_armed || (is_due && (board_is_idle(board) || inputs >= KEY_PATIENCE * usual));
    if (takes_key) {
        write_key(tape);
    } else if (tape->size >= BLOCK_FULL || (tape->plan.is_watched && t_ns >= tape->look_ns)) {
        close_block(tape);
    }
    if (tape->plan.is_watched && tape->state.end != end) {
        tape->state.reached_ns = tape->last_ns;
        tell_findings(tape, false);
        publish(tape);
    }
    tape->look_size = is_due && !takes_key ? 0 : BLOCK_FULL;
    tape->look_ns = min_u64(t_ns + NS_PER_S, tape->plan.to_ns);
    tape->board->tap.from_ns = t_ns > tape->plan.to_ns ? TIME_NEVER : 0;
    return t_ns <= tape->plan.to_ns;
}

static void put_varint(struct tape *tape, uint64_t number) {
    for (; number >= 0x80; number >>= 7) {
        tape->inputs[tape->size++] = (uint8_t)(number | 0x80);
    }
    tape->inputs[tape->size++] = (uint8_t)number;
}

static void put_bytes(struct tape *tape, const void *bytes, size_t size) {
    memcpy(tape->inputs + tape->size, bytes, size);
    tape->size += size;
}

static void put_head(struct tape *tape, enum board_input_kind kind, uint64_t delay_ns) {
    put_bytes(tape, (const uint8_t[]){TAPE_IN_FULL, (uint8_t)kind}, 2);
    put_varint(tape, delay_ns);
}

static inline struct tape_edge edge_of(const struct tape *tape, const struct board_input *input) {
    return (struct tape_edge){input->t_ns - tape->last_ns,
                              (tape->board->driven ^ input->as.drive.levels) &
                                  input->as.drive.mask};
}

static inline size_t first_place_of(struct tape_edge edge) {
    const uint64_t golden_ratio = 0x9E3779B97F4A7C15U;
    return (edge.delay_ns << LINE_COUNT ^ edge.nets) * golden_ratio >> (64 - HASH_BITS);
}

static inline bool is_known_at(const struct tape *tape, size_t place, struct tape_edge edge) {
    return tape->known[place].nets == edge.nets && tape->known[place].delay_ns == edge.delay_ns;
}

static void put_edge(struct tape *tape, struct tape_edge edge) {
    size_t place = first_place_of(edge);
    for (; tape->known[place].nets != 0; place = (place + 1) % COUNT_OF(tape->known)) {
        if (is_known_at(tape, place, edge)) {
            tape->inputs[tape->size++] = tape->numbers[place];
            return;
        }
    }
    if (tape->number_count < TAPE_IN_FULL) {
        tape->known[place] = edge;
        tape->numbers[place] = (uint8_t)tape->number_count++;
    }
    put_head(tape, INPUT_DRIVE, edge.delay_ns);
    put_varint(tape, edge.nets);
}

OUT_OF_LINE static void record_anything(struct tape *tape, const struct board_input *input) {
    if ((input->t_ns >= tape->look_ns || tape->size >= tape->look_size) &&
        !maintain(tape, input->t_ns)) {
        return;
    }
    if (input->kind != INPUT_DRIVE) {
        const char *text = input->text != NULL ? input->text : "";
        put_head(tape, input->kind, input->t_ns - tape->last_ns);
        put_bytes(tape, &input->as, sizeof input->as);
        put_bytes(tape, text, strlen(text) + 1);
        tape->last_ns = input->t_ns;
    } else if (edge_of(tape, input).nets != 0) {
        put_edge(tape, edge_of(tape, input));
        tape->key.moments += input->t_ns != tape->last_ns;
        tape->last_ns = input->t_ns;
    }
}

// Nearly every input is an edge that is known.
static void record(void *context, const struct board_input *input) {
    struct tape *tape = context;
    if (input->kind == INPUT_DRIVE && input->t_ns < tape->look_ns && tape->size < tape->look_size) {
        const struct tape_edge edge = edge_of(tape, input);
        const size_t place = first_place_of(edge);
        if (edge.nets == 0) {
            return;
        }
        if (is_known_at(tape, place, edge)) {
            tape->last_ns = input->t_ns;
            tape->key.moments += edge.delay_ns != 0;
            tape->inputs[tape->size++] = tape->numbers[place];
            return;
        }
    }
    record_anything(tape, input);
}

struct tape *tape_open(struct storage storage, const struct tape_plan *plan, struct error *error) {
    struct tape *tape = calloc(1, sizeof *tape);
    if (tape == NULL || (tape->deflater = deflater_open()) == NULL) {
        error_set(error, "out of memory");

        free(tape);
        return NULL;
    }
    tape->storage = storage;
    tape->plan = *plan;
    tape->state.capacity = plan->capacity;
    return tape;
}

void tape_begin(struct tape *tape, struct board *board, const struct panel *panel,
                const char *title, bool is_live) {
    if (tape == NULL) {
        return;
    }
    char start[offsetof(struct tape_head, panel)] = "";
    text_format(start, offsetof(struct tape_head, is_live), "%s", title);
    start[offsetof(struct tape_head, is_live)] = (char)is_live;
    put(tape, TAPE_HEAD_AT, start, sizeof start);
    put(tape, TAPE_HEAD_AT + sizeof start, panel, panel_size(panel));
    close_block(tape);
    tape->board = board;
    tape->state.generation++;
    tape->state.first = tape->state.end;
    tape->state.begin_ns = tape->state.reached_ns = board->now_ns;
    tape->is_armed = false;
    tape->look_ns = 0;
    board->tap = (struct board_tap){record, tape, tape->plan.from_ns};
    tell_findings(tape, true);
    board_wait(board, board->now_ns);
    publish(tape);
}

bool tape_watch(struct tape *tape, struct error *error) {
    if (tape->plan.is_watched) {
        return true;
    }
    tape->plan = (struct tape_plan){0, TIME_NEVER, tape->plan.capacity, true};
    tell_findings(tape, true);
    write_key(tape);
    return tape_flush(tape, error);
}

bool tape_is_watched(const struct tape *tape) {
    return tape != NULL && tape->plan.is_watched;
}

void tape_note(struct tape *tape, enum tape_note_kind kind, uint64_t t_ns, const char *text) {
    const struct tape_note note = {t_ns, kind, (uint32_t)strlen(text)};
    // Places leave room for the failures that may follow them.
    const size_t room = kind == TAPE_PLACE ? TAPE_NOTES_SIZE * 3 / 4 : TAPE_NOTES_SIZE;
    if (tape_is_watched(tape) && tape->state.notes_size + sizeof note + note.size <= room) {
        put(tape, TAPE_NOTES_AT + tape->state.notes_size, &note, sizeof note);
        put(tape, TAPE_NOTES_AT + tape->state.notes_size + sizeof note, text, note.size);
        tape->state.notes_size += sizeof note + note.size;
    }
}

void tape_poll_control(const struct tape *tape, struct tape_control *control) {
    if (tape_is_watched(tape)) {
        tape_read_control(tape->storage, control);
    }
}

bool tape_flush(struct tape *tape, struct error *error) {
    if (tape == NULL) {
        return true;
    }
    close_block(tape);
    tape->state.reached_ns = tape->board->now_ns;
    tell_findings(tape, tape->state.has_ended);
    publish(tape);
    return tape->failure == 0 ||
           fail(error, "cannot record the run in the temporary folder (TMPDIR): %s",
                strerror(tape->failure));
}

bool tape_end(struct tape *tape, struct error *error) {
    if (tape != NULL) {
        tape->state.has_ended = true;
    }
    return tape_flush(tape, error);
}

void tape_close(struct tape *tape) {
    if (tape != NULL) {
        deflater_close(tape->deflater);

        free(tape);
    }
}
