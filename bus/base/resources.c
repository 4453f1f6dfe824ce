#include "bus/base/resources.h"

#include <string.h>

const char *resource_text(const char *path) {
    const struct resource *resource = resources;
    while (resource->path != NULL && strcmp(resource->path, path) != 0) {
        resource++;
    }
    return resource->text;
}
