// libetsim-exec.so, which `etsim exec` preloads. It stands in for functions of the C library.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_SHIM_SHIM_H
#define ETSIM_SIM_FIRMWARE_LINUX_SHIM_SHIM_H

#include "sim/firmware/linux/channel.h"

#include <dlfcn.h>
#include <stdarg.h>
#include <sys/uio.h>

// Defines what the program calls as `name`. Inside the shim it has another name, which keeps it
// apart from the C library's own declarations.
#define HOOK(type, name, parameters)                                                               \
    __attribute__((visibility("default"))) type hook_##name parameters __asm__(#name);             \
    type hook_##name parameters

// The C library's own, looked up once.
#define REAL(name)                                                                                 \
    (__extension__({                                                                               \
        static __typeof__(hook_##name) *found;                                                     \
        found != NULL ? found : (found = (__typeof__(found))dlsym(RTLD_NEXT, #name));              \
    }))

// For a function of which the library has several versions: dlsym() may give the oldest.
#define REAL_AT(name, version)                                                                     \
    (__extension__({                                                                               \
        static __typeof__(hook_##name) *newest;                                                    \
        if (newest == NULL) {                                                                      \
            newest = (__typeof__(newest))dlvsym(RTLD_NEXT, #name, version);                        \
        }                                                                                          \
        newest != NULL ? newest : (newest = REAL(name));                                           \
    }))

#define LAST_ARGUMENT(type, after)                                                                 \
    (__extension__({                                                                               \
        va_list arguments;                                                                         \
        va_start(arguments, after);                                                                \
        type value = va_arg(arguments, type);                                                      \
        va_end(arguments);                                                                         \
        value;                                                                                     \
    }))

struct shim_settings {
    bool active;

    uint64_t epoch_s;
    uint32_t first_bus, bus_count;
    char socket_path[108];
};

const struct shim_settings *shim_settings(void);

// A request with the bytes that follow it, and where those that follow the reply go.
struct exchange {
    struct request request;
    const struct iovec *sent, *received;
    size_t sent_count, received_count;
    uint64_t now_ns; // at the reply
};

// Returns 0 or an error number. A signal ends a sleep, with EINTR.
int shim_call(struct exchange *exchange);
// For one that has nothing but its value.
int shim_ask(enum request_kind kind, uint64_t value);

// One try at what a thread waits for, which lasts at most `slice_ns` of real time, and may end as
// soon as `bell` has input. True when the wait is over.
typedef bool shim_attempt(void *context, int bell, uint64_t slice_ns);
// Tries until it is over, or else until the simulated time is `deadline_ns`, and is then false.
bool shim_wait(uint64_t deadline_ns, shim_attempt *attempt, void *context);

// 0 if it is not open.
uint64_t inode_of(int descriptor);
// `result`; or -1, with errno set, unless `error_number` is 0.
int shim_result(int error_number, int result);

#endif
