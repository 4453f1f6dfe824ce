// Computing takes no simulated time. Time passes on the bus, and when every thread of the program
// is waiting: then it jumps to the first one's waking. While the program waits in a way that is not
// simulated, or only computes, it follows the wall clock.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_PACE_H
#define ETSIM_SIM_FIRMWARE_LINUX_PACE_H

#include "sim/firmware/firmware.h"
#include "sim/firmware/linux/server.h"

#include <signal.h>

struct pace {
    bool is_real, was_real, has_jumped;
    uint64_t wall_ns, simulated_ns; // of one moment: the last at which simulation moved the clock
    uint64_t active_wall_ns;        // when the program was last seen to do anything
    uint64_t waited_ns, waited_before_ns;
};

struct host {
    struct firmware_site site;
    const char *name;
    int signals;
    sigset_t signal_mask;
    pid_t program;
    int wait_status;
    bool ended;     // the first process
    bool all_ended; // and what it left behind, or that will never move again
    bool spoke_of_pins, spoke_of_streams;
    struct pace pace;
    struct process_tree processes;
    struct server server;
};

// Lets time pass if it may, or else waits a little for the program.
void pace_take_turn(struct host *host, uint64_t end_ns);
// The wall-clock time that has passed so far does not count.
void pace_restart(struct host *host);
// Serves the program, with no time passing, until it waits or two seconds are over.
void pace_wait_until_still(struct host *host);
// Acts on a signal that has come for etsim, if there is one.
void pace_take_signal(struct host *host);

// Ends the program, and frees the host. A signal that ends etsim does this first.
void host_release(struct host *host);

#endif
