#include "bus/nets.h"

struct short_text net_name(uint32_t net) {
    struct short_text name = line_name(net_line(net));
    if (net >= LINE_COUNT) {
        const uint32_t bus_number = 1 + (net - LINE_COUNT) / NETS_A_BUS_NUMBER;
        text_format(name.text, sizeof name.text, "%s%u", line_name(net_line(net)).text,
                    bus_number + 1);
    }
    return name;
}

int32_t net_find(const char *name) {
    for (uint32_t net = 0; net < NET_COUNT; net++) {
        const char *rest = text_after_prefix(name, net_name(net).text);
        if (rest != NULL &&
            (rest[0] == '\0' || (net <= LINE_STB && text_equal_nocase(rest, "1")))) {
            return (int32_t)net;
        }
    }
    return NO_NET;
}
