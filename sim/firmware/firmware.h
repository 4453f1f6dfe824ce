// Real firmware that drives a board, whatever runs it.
#ifndef ETSIM_SIM_FIRMWARE_FIRMWARE_H
#define ETSIM_SIM_FIRMWARE_FIRMWARE_H

#include "sim/firmware/image.h"
#include "sim/firmware/settings.h"
#include "sim/recording/tape.h"

#include <stdio.h>

struct firmware_host;

struct firmware_spec {
    const struct firmware_host *host; // NULL for no firmware
    const struct file_set *files;
    const char *image;
    const char *mcu; // NULL and 0 are the defaults
    uint64_t hz;
    uint32_t load_address; // of a .bin file; 0 finds it from the vector table
    const char *wires;
    const struct settings *settings;
    char *const *command; // ends with NULL
    const char *folder;   // to run it in; NULL for the present one
    uint32_t bus;
};

// For a host whose firmware may have to keep to the wall clock.
struct firmware_pacer {
    bool real_time;
    bool (*show)(void *context); // lets the window see the run so far; false once it is closed

    void *context;
    int64_t window_process; // a child of ours that is not the firmware's
};

// Whom a host tells what it assumed. `note` may be NULL.
struct firmware_listener {
    void (*note)(void *context, const char *text);
    void *context;
};

// What a host is given to run firmware in.
struct firmware_site {
    struct board *board;
    FILE *output;    // for the firmware's own text; NULL drops it
    uint32_t i2c_hz; // where the firmware has no say in it
    struct firmware_pacer pacer;
    struct firmware_listener listener;
    struct tape *tape; // that a window follows, or NULL
    bool is_probe;     // the run is only to see which pins move
    bool is_debugged;  // a fault stops it at once
};

enum run_state {
    RUN_GOING,
    RUN_ENDED,
    RUN_FAILED,  // it crashed, or exited with a failure
    RUN_REFUSED, // it could not be run at all, or could not go on
};

// A processor as gdb numbers its registers and addresses.
struct debug_target {
    // In gdb's XML; NULL leaves it to gdb.
    const char *(*describe)(void *context);
    // Returns its size, or 0 past the last.
    size_t (*get_register)(void *context, uint32_t number, uint32_t *value);
    void (*set_register)(void *context, uint32_t number, uint32_t value);
    uint32_t pc_register;
    bool (*read)(void *context, uint32_t address, uint8_t *bytes, size_t count);
    bool (*write)(void *context, uint32_t address, const uint8_t *bytes, size_t count);
    // One instruction; or, if it sleeps, until it wakes, but not past `t_ns`.
    enum run_state (*step)(void *context, uint64_t t_ns, struct error *error);
    // Resets the processor, and leaves it at its first instruction.
    void (*reset)(void *context);
    // Whether the last step read, or wrote, any of these bytes. NULL if that cannot be known.
    bool (*was_accessed)(void *context, uint32_t address, uint32_t size, bool writes);
};

struct firmware {
    // Runs it until the board's time is `t_ns`, or a little later if a transfer is under way then,
    // or until it ends. After the last two states `error` says what happened.
    enum run_state (*run_until)(void *context, uint64_t t_ns, struct error *error);
    void (*close)(void *context);
    void *context;
    // The rest may be NULL.
    bool (*set)(void *context, const struct setting *setting, struct error *error);
    // For a host in which something goes on outside run_until(). It is called many times a second
    // while the run is paused, and once when it goes on. False if the run is over meanwhile.
    bool (*pause)(void *context, bool paused);
    // At the end: raises the findings that are held back, and gives all of them their sources.
    void (*conclude)(void *context);
    struct pins *pins;
    const struct debug_target *debug_target;
};

typedef bool firmware_starter(struct firmware *firmware, const struct firmware_spec *spec,
                              const struct firmware_site *site, struct error *error);

// What can run firmware. hosts.c has the table.
struct firmware_host {
    const char *key;          // that names the firmware in a scenario
    const char *title;        // for messages
    enum processor processor; // of the images that it runs; PROCESSOR_NONE if it runs a command

    // May be NULL. Makes sure that this process can start it, and may replace the process with
    // another that has these `arguments`.
    bool (*prepare)(char **arguments, struct error *error);
    firmware_starter *start;
    // May be NULL. Finds the part for a spec that names none, and tells the listener.
    bool (*find_part)(const struct firmware_spec *spec, struct firmware_listener listener,
                      struct short_text *mcu, struct error *error);
};

static inline bool firmware_is_image(const struct firmware_spec *spec) {
    return spec->host != NULL && spec->host->processor != PROCESSOR_NONE;
}

// Finds the part if the spec names none and its host needs one. The spec then points into `mcu`.
bool firmware_complete_spec(struct firmware_spec *spec, struct firmware_listener listener,
                            struct short_text *mcu, struct error *error);
// `settings` may be NULL.
bool firmware_set(const struct firmware *firmware, const struct settings *settings,
                  struct error *error);

void firmware_note(const struct firmware_site *site, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
