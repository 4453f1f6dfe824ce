#include "sim/recording/tape_format.h"

#include "bus/base/os.h"

#include <zlib.h>

uint64_t tape_check_of(const void *bytes, size_t size) {
    return crc32(1, bytes, (uInt)size);
}

bool tape_ring_read(FILE *file, uint64_t capacity, uint64_t offset, void *to, size_t size) {
    const size_t part = min_u64(size, capacity - offset % capacity);
    return os_read_at(file, TAPE_RING_AT + offset % capacity, to, part) == (int64_t)part &&
           (part == size || tape_ring_read(file, capacity, 0, (uint8_t *)to + part, size - part));
}

bool tape_ring_write(FILE *file, uint64_t capacity, uint64_t offset, const void *bytes,
                     size_t size) {
    const size_t part = min_u64(size, capacity - offset % capacity);
    return os_write_at(file, TAPE_RING_AT + offset % capacity, bytes, part) &&
           (part == size ||
            tape_ring_write(file, capacity, 0, (const uint8_t *)bytes + part, size - part));
}
