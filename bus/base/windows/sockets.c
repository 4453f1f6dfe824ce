#include "bus/base/windows/win32.h"

#include <errno.h>
#include <winsock2.h>

int64_t os_listen(uint16_t *port) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(*port)};
    int size = sizeof address;
    const BOOL on = TRUE;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    WSAStartup(MAKEWORD(2, 2), &(WSADATA){0});
    const SOCKET listener =
        WSASocketW(AF_INET, SOCK_STREAM, 0, NULL, 0, WSA_FLAG_NO_HANDLE_INHERIT);
    setsockopt(listener, SOL_SOCKET, SO_EXCLUSIVEADDRUSE, (const char *)&on, sizeof on);
    if (bind(listener, (struct sockaddr *)&address, size) != 0 || listen(listener, 1) != 0 ||
        getsockname(listener, (struct sockaddr *)&address, &size) != 0) {
        // The C library has no words for EADDRINUSE.
        errno = WSAGetLastError() == WSAEADDRINUSE ? EBUSY : EACCES;
        closesocket(listener);
        return NO_SOCKET;
    }
    *port = ntohs(address.sin_port);
    return (int64_t)listener;
}

bool os_socket_await(int64_t socket, int32_t timeout_ms) {
    return WSAPoll(&(WSAPOLLFD){.fd = (SOCKET)socket, .events = POLLRDNORM}, 1, timeout_ms) > 0;
}

int64_t os_accept(int64_t listener) {
    const SOCKET socket = accept((SOCKET)listener, NULL, NULL);
    const BOOL on = TRUE;
    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, (const char *)&on, sizeof on);
    return socket != INVALID_SOCKET ? (int64_t)socket : NO_SOCKET;
}

int64_t os_receive(int64_t socket, void *to, size_t size) {
    return recv((SOCKET)socket, to, (int)size, 0);
}

bool os_send(int64_t socket, const void *bytes, size_t size) {
    return send((SOCKET)socket, bytes, (int)size, 0) == (int)size;
}

void os_socket_close(int64_t socket) {
    if (socket != NO_SOCKET) {
        closesocket((SOCKET)socket);
    }
}
