// libetsim-exec.so, which `etsim exec` preloads. It stands in for functions of the C library.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_SHIM_SHIM_H
#define ETSIM_SIM_FIRMWARE_LINUX_SHIM_SHIM_H

#include "sim/firmware/linux/channel.h"

#include <dlfcn.h>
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

struct shim_settings {
    bool active;
    bool simulates_time;
    uint64_t epoch_s;
    char bus[8];
    char socket_path[108];
};

const struct shim_settings *shim_settings(void);

// Sends a request with what follows it, and reads the reply and the bytes that follow that. Returns
// 0 or an error number. A signal ends a sleep, with EINTR.
int shim_call(enum request_kind kind, uint64_t value, const struct iovec *sent, size_t sent_count,
              const struct iovec *received, size_t received_count, uint64_t *now_ns);

// `result`; or -1, with errno set, unless `error_number` is 0.
int shim_result(int error_number, int result);

#endif
