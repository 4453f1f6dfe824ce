#include "sim/recording/tape_format.h"

#include <zlib.h>

uint64_t tape_check_of(const void *bytes, size_t size) {
    return crc32(1, bytes, (uInt)size);
}

static uint64_t check_of_control(const struct tape_control *control) {
    return tape_check_of(&control->pause_ns, sizeof *control - sizeof control->check);
}

void tape_read_control(struct storage storage, struct tape_control *control) {
    struct tape_control found;
    if (storage_read(storage, TAPE_CONTROL_AT, &found, sizeof found) &&
        found.check == check_of_control(&found)) {
        *control = found;
    }
}

void tape_write_control(struct storage storage, struct tape_control *control) {
    control->check = check_of_control(control);
    storage_write(storage, TAPE_CONTROL_AT, control, sizeof *control);
}

bool tape_ring_read(struct storage storage, uint64_t capacity, uint64_t offset, void *to,
                    size_t size) {
    const size_t part = min_u64(size, capacity - offset % capacity);
    return storage_read(storage, TAPE_RING_AT + offset % capacity, to, part) &&
           (part == size ||
            tape_ring_read(storage, capacity, 0, (uint8_t *)to + part, size - part));
}

bool tape_ring_write(struct storage storage, uint64_t capacity, uint64_t offset, const void *bytes,
                     size_t size) {
    const size_t part = min_u64(size, capacity - offset % capacity);
    return storage_write(storage, TAPE_RING_AT + offset % capacity, bytes, part) &&
           (part == size ||
            tape_ring_write(storage, capacity, 0, (const uint8_t *)bytes + part, size - part));
}
