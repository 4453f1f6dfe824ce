// What a program under `etsim exec` may send.
#include "sim/firmware/linux/kernel/kernel.h"
#include "sim/scenario/setup.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    static struct setup setup;
    static struct board board;
    static struct kernel kernel;
    static uint8_t answer[CHANNEL_REQUEST_MAX];
    struct error error;
    if (setup.board.chip_count == 0) {
        setup_from_words(&setup, (const char *[]){"et6143", "et6296y", "et1616"}, 3, &error);
    }
    board_init(&board, &setup.board);
    memset(&kernel, 0, sizeof kernel);
    kernel_open(&kernel, &board, 400000, "stb=1,clk=2,din=3,irq=4", &error);
    for (uint8_t kind = 0; kind <= (uint8_t)DEVICE_TIMER; kind++) {
        kernel_add_file(
            &kernel, -1,
            &(struct file_name){.kind = kind, .may_read = 1, .may_write = 1, .id = kind + 1U});
    }
    // With no process, it can send no signal.
    for (struct call call = {.answer = answer}; count >= sizeof call.request;) {
        memcpy(&call.request, bytes, sizeof call.request);
        call.bytes = bytes + sizeof call.request;
        if (call.request.size > min_u64(count, CHANNEL_REQUEST_MAX) - sizeof call.request) {
            break;
        }
        kernel_serve(&kernel, &call);
        kernel_follow(&kernel);
        if (call.answer_size > sizeof answer) {
            abort();
        }
        bytes += sizeof call.request + call.request.size;
        count -= sizeof call.request + call.request.size;
    }
    return 0;
}
