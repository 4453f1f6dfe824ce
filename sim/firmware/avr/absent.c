#include "bus/base/os.h"
#include "sim/firmware/avr/host.h"

static bool say_what_to_install(struct error *error) {
    return fail(error, "AVR firmware needs etsim-avr, which is built only where libsimavr is: "
                       "install it (on Debian or Ubuntu, "
                       "apt-get install libsimavr-dev libelf-dev), and run make again");
}

bool avr_host_become(char **arguments, struct error *error) {
    char path[PATH_SIZE];
    if (os_locate("etsim-avr", path)) {
        os_become(path, arguments);
    }
    return say_what_to_install(error);
}

bool avr_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                    const struct firmware_site *site, struct error *error) {
    (void)firmware;
    (void)spec;
    (void)site;
    return say_what_to_install(error);
}
