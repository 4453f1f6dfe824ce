// Bytes that can be read and written at any offset: in a file, or in memory.
#ifndef ETSIM_BUS_BASE_STORAGE_H
#define ETSIM_BUS_BASE_STORAGE_H

#include "bus/base/base.h"

struct storage {
    // Both are false unless they moved all of the bytes. A failed write leaves its cause in errno.
    bool (*read)(void *context, uint64_t offset, void *to, size_t size);
    bool (*write)(void *context, uint64_t offset, const void *bytes, size_t size);
    void *context;
};

static inline bool storage_read(struct storage storage, uint64_t offset, void *to, size_t size) {
    return storage.read(storage.context, offset, to, size);
}

static inline bool storage_write(struct storage storage, uint64_t offset, const void *bytes,
                                 size_t size) {
    return storage.write(storage.context, offset, bytes, size);
}

// It starts all zero, and grows as it is written. Free `bytes` at the end.
struct memory_storage {
    uint8_t *bytes;
    size_t size, room;
};

struct storage storage_in_memory(struct memory_storage *memory);

#endif
