#include "bus/base/os.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

int64_t os_listen(uint16_t *port) {
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(*port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    const int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener < 0) {
        return NO_SOCKET;
    }
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(listener, (struct sockaddr *)&address, size) != 0 || listen(listener, 1) != 0 ||
        getsockname(listener, (struct sockaddr *)&address, &size) != 0) {
        const int cause = errno;
        close(listener);
        errno = cause;
        return NO_SOCKET;
    }
    *port = ntohs(address.sin_port);
    return listener;
}

bool os_socket_await(int64_t socket, int32_t timeout_ms) {
    return poll(&(struct pollfd){.fd = (int)socket, .events = POLLIN}, 1, timeout_ms) > 0;
}

int64_t os_accept(int64_t listener) {
    const int socket = accept4((int)listener, NULL, NULL, SOCK_CLOEXEC);
    if (socket >= 0) {
        setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    }
    return socket;
}

int64_t os_receive(int64_t socket, void *to, size_t size) {
    return recv((int)socket, to, size, 0);
}

bool os_send(int64_t socket, const void *bytes, size_t size) {
    return send((int)socket, bytes, size, MSG_NOSIGNAL) == (ssize_t)size;
}

void os_socket_close(int64_t socket) {
    if (socket != NO_SOCKET) {
        close((int)socket);
    }
}
