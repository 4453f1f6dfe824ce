// Usage: bare-avr ELF SECONDS. simavr with nothing attached, as the peer of `etsim avr`.
#include <sim_avr.h>
#include <sim_elf.h>
#include <stdlib.h>

enum { HZ = 16000000 };

static void sleep_at_once(avr_t *avr, avr_cycle_count_t cycles) {
    (void)avr;
    (void)cycles;
}

int main(int argc, char **argv) {
    static elf_firmware_t firmware;
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    if (argc != 3 || avr == NULL || elf_read_firmware(argv[1], &firmware) != 0) {
        return 2;
    }
    avr_init(avr);
    firmware.frequency = HZ;
    avr_load_firmware(avr, &firmware);
    avr->sleep = sleep_at_once;
    const uint64_t end = HZ * strtoull(argv[2], NULL, 10);
    while (avr->cycle < end) {
        const int state = avr_run(avr);
        if (state != cpu_Running && state != cpu_Sleeping) {
            return 1;
        }
    }
    return 0;
}
