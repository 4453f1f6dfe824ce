#include "bus/base/storage.h"

#include <stdlib.h>
#include <string.h>

static bool read_memory(void *context, uint64_t offset, void *to, size_t size) {
    const struct memory_storage *memory = context;
    if (memory->bytes == NULL || offset + size > memory->size) {
        return false;
    }
    memcpy(to, memory->bytes + offset, size);
    return true;
}

static bool write_memory(void *context, uint64_t offset, const void *bytes, size_t size) {
    struct memory_storage *memory = context;
    const size_t end = (size_t)offset + size;
    if (end >= memory->room) {
        const size_t room = end + end / 2 + 1;
        uint8_t *grown = realloc(memory->bytes, room);
        if (grown == NULL) {
            return false;
        }
        memory->bytes = grown;
        memory->room = room;
    }
    if (end > memory->size) {
        memset(memory->bytes + memory->size, 0, end - memory->size);
        memory->size = end;
    }
    memcpy(memory->bytes + offset, bytes, size);
    return true;
}

struct storage storage_in_memory(struct memory_storage *memory) {
    return (struct storage){read_memory, write_memory, memory};
}
