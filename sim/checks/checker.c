#include "sim/checks/checker.h"

void checker_report_stray_bits(const struct checker *checker, const struct chip *chip,
                               uint32_t bits, bool harmless) {
    const bool is_i2c = chip_model(chip)->device.bus == BUS_I2C;
    findings_raise(
        checker->findings,
        (struct finding_key){FINDING_INCOMPLETE_BYTE, chip->device.index, 0, harmless},
        checker->board->now_ns, 1, "%s after %u of a byte's 8 bits, so %s. %s.",
        is_i2c ? "A START or STOP came" : "STB rose", bits,
        is_i2c && bits == 7 ? "its own rising SCL was taken as the eighth bit"
                            : "that byte was dropped",
        harmless
            ? "Nothing had been sent yet, so this is harmless. The pins may have been set up here"
            : "Check the bit loop, and whether an interrupt or a reset cuts the transfer short");
}
