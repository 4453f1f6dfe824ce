// Records an hour of the animation as for the window, and jumps about in it. Prints the bytes for
// each edge; the seconds of the slowest jump; and those of simulating 2 s without a recording.
#include "bus/base/files.h"
#include "bus/protocols/i2c/controller.h"
#include "sim/recording/playback.h"
#include "sim/recording/tape.h"
#include "sim/scenario/setup.h"

enum { PICTURES_A_SECOND = 60, JUMPS = 300, TRIES = 3 };

static struct setup setup;
static struct board board;
static struct playhead head;

static void send(const uint8_t *bytes, size_t count) {
    struct controller controller =
        controller_make(board_port(&board, 0), BUS_I2C, 400000, board.now_ns);
    i2c_transfer(&controller, &(struct i2c_part){0x32, bytes, NULL, count}, 1);
}

static void animate(uint64_t seconds) {
    uint64_t seed = 1;
    uint8_t picture[121] = {0x10};
    send((const uint8_t[]){0x00, 0x01, 0x28, 0x04, 0x1F}, 5);
    for (uint64_t count = 1; count <= seconds * PICTURES_A_SECOND; count++) {
        for (size_t i = 1; i < sizeof picture; i++) {
            picture[i] = (uint8_t)random_next(&seed);
        }
        send(picture, sizeof picture);
        board_wait(&board, time_of_index(count, PICTURES_A_SECOND));
    }
}

int main(void) {
    struct error error;
    uint64_t simulating_ns = UINT64_MAX;
    uint64_t slowest_ns = 0;
    setup_from_words(&setup, (const char *[]){"et6143"}, 1, &error);
    for (uint32_t i = 0; i < TRIES; i++) {
        const uint64_t start_ns = os_wall_clock_ns();
        board_init(&board, &setup.board);
        animate(2);
        simulating_ns = min_u64(simulating_ns, os_wall_clock_ns() - start_ns);
    }
    const struct tape_plan plan = {0, TIME_NEVER, TAPE_WITHOUT_LIMIT, true};
    const struct storage storage = files_as_storage(os_temporary(&error));
    struct tape *tape = tape_open(storage, &plan, &error);
    struct playback playback = {.storage = storage};
    board_init(&board, &setup.board);
    tape_begin(tape, &board, &setup.panel, "", false);
    animate(3600);
    if (!tape_end(tape, &error) || !playback_follow(&playback)) {
        return 1;
    }
    for (uint64_t seed = 1, jump = 0; jump < JUMPS; jump++) {
        const uint64_t t_ns = random_next(&seed) % board.now_ns;
        uint64_t best_ns = UINT64_MAX;
        for (uint32_t i = 0; i < TRIES; i++) {
            const uint64_t start_ns = os_wall_clock_ns();
            head.cursor.playback = NULL;
            playback_seek(&playback, &head, t_ns);
            best_ns = min_u64(best_ns, os_wall_clock_ns() - start_ns);
        }
        slowest_ns = max_u64(slowest_ns, best_ns);
    }
    playback_load(&playback, playback.key_count - 1, &head);
    printf("%f %f %f\n", (double)playback.state.end / (double)head.cursor.key.moments,
           (double)slowest_ns / 1e9, (double)simulating_ns / 1e9);
    playback_close(&playback);
    tape_close(tape);
    return 0;
}
