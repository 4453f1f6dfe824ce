// The two hosts that Windows goes without.
#include "sim/firmware/avr/host.h"
#include "sim/firmware/linux/host.h"

// NOLINTNEXTLINE(readability-non-const-parameter): on Linux they are handed on
bool avr_host_become(char **arguments, struct error *error) {
    (void)arguments;
    return fail(error,
                "AVR firmware does not run on Windows: its core is libsimavr, "
                "which this package does not have; use etsim for Linux, for example under WSL");
}

bool avr_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                    const struct firmware_site *site, struct error *error) {
    (void)firmware, (void)spec, (void)site;
    return avr_host_become(NULL, error);
}

bool linux_host_is_here(char **arguments, struct error *error) {
    (void)arguments;
    return fail(error, "exec does not work on Windows: it runs a Linux program, "
                       "and replaces that system's /dev files; use etsim for Linux, "
                       "for example under WSL");
}

bool linux_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                      const struct firmware_site *site, struct error *error) {
    (void)firmware, (void)spec, (void)site;
    return linux_host_is_here(NULL, error);
}
