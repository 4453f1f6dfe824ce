// What a program under `etsim exec` may send.
#include "sim/firmware/linux/requests.h"
#include "sim/scenario/setup.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    static struct setup setup;
    static struct board board;
    static uint8_t read_bytes[CHANNEL_REQUEST_MAX];
    struct error error;
    if (setup.board.chip_count == 0) {
        setup_from_words(&setup, (const char *[]){"et6143", "et6296y", "et6037"}, 3, &error);
    }
    board_init(&board, &setup.board);
    for (size_t size = 0; (size = request_size(bytes, count)) != 0 && size <= count;
         bytes += size, count -= size) {
        if (size > CHANNEL_REQUEST_MAX ||
            (bytes[0] == REQUEST_TRANSFER &&
             request_transfer(bytes, &board, 400000, read_bytes).read_count > sizeof read_bytes)) {
            abort();
        }
    }
    return 0;
}
