#include "frontend/avr/avr_host.h"
#include "frontend/session/locate.h"

#include <unistd.h>

static bool say_what_to_install(struct error *error) {
    return fail(error, "AVR firmware needs etsim-avr, which is built only where libsimavr is: "
                       "install it (on Debian or Ubuntu, "
                       "apt-get install libsimavr-dev libelf-dev), and run make again");
}

bool avr_host_become(char **arguments, struct error *error) {
    char path[PATH_MAX];
    if (locate_part("etsim-avr", path)) {
        fflush(NULL);
        execv(path, arguments);
    }
    return say_what_to_install(error);
}

bool avr_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                    struct board *board, FILE *serial, struct error *error) {
    (void)firmware;
    (void)spec;
    (void)board;
    (void)serial;
    return say_what_to_install(error);
}
