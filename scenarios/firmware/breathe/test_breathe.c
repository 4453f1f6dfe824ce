// A unit test of the driver. Try it with ETSIM_OPTIONS=--view.
#include "breathe.h"

int main(void) {
    etsim_board *board = etsim_open("et6296y --wire irq=PB0 --strict", NULL);
    I2C_HandleTypeDef i2c = {0};
    bool ok = board != NULL && breathe_init(&i2c) == HAL_OK;
    for (uint8_t led = 0; ok && led < 18; led += 6) {
        const uint32_t start = HAL_GetTick();
        // Two frames of 125 levels, 4 ms each.
        ok = breathe_once(&i2c, led) == HAL_OK && (HAL_GetTick() - start) / 10 == 100 &&
             !etsim_irq(board, 0);
    }
    puts(ok ? "three breaths of one second" : "FAILED");
    return etsim_close(board) != 0 || !ok;
}
