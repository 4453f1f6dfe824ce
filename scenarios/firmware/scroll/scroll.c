// Scrolls a word across an ET6143, through Linux's i2c-dev. It knows nothing of etsim.
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { ADDRESS = 0x32, ROWS = 10, COLUMNS = 12, STEP_US = 100000 };

// "HELLO" and a gap, by columns, with the top row in bit 0.
static const uint8_t banner[] = {0x7F, 0x08, 0x08, 0x7F, 0, 0x7F, 0x49, 0x49, 0x41, 0,
                                 0x7F, 0x40, 0x40, 0x40, 0, 0x7F, 0x40, 0x40, 0x40, 0,
                                 0x3E, 0x41, 0x41, 0x3E, 0, 0,    0,    0,    0,    0};

static void send(int bus, const uint8_t *bytes, size_t count) {
    if (write(bus, bytes, count) != (ssize_t)count) {
        perror("write");
        exit(1);
    }
}

int main(void) {
    const int bus = open("/dev/i2c-1", O_RDWR);
    if (bus < 0 || ioctl(bus, I2C_SLAVE, ADDRESS) < 0) {
        perror("/dev/i2c-1");
        return 1;
    }
    send(bus, (const uint8_t[]){0x00, 0x01, ROWS << 2}, 3); // awake, ten rows
    send(bus, (const uint8_t[]){0x03, 0x1F}, 2);            // 30 mA, display on
    for (size_t offset = 0;; offset++) {
        uint8_t frame[1 + ROWS * COLUMNS] = {0x10};
        for (size_t led = COLUMNS; led < (size_t)ROWS * COLUMNS; led++) {
            frame[1 + led] =
                banner[(offset + led % COLUMNS) % sizeof banner] >> (led / COLUMNS - 1) & 1 ? 0xFF
                                                                                            : 0;
        }
        send(bus, frame, sizeof frame);
        usleep(STEP_US);
    }
}
