// The benchmarks' other end, and their limit: it moves bytes and understands none of them.
//   wire device PORTS PAYLOAD   makes pseudo-terminals, prints their names, and obeys lines on standard input
//   wire repeat PORTS HEX       the same, with this frame in place of a Capsule one
//   wire read PATH|TCP-PORT...  reads and forgets
//   wire relay FROM TO          copies
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

enum { MOST_PORTS = 2048, BLOCK = 4096, MOST_PINGS = 100000 };

static int ports, frame_size, block_size, device_end[MOST_PORTS], port_end[MOST_PORTS];
static int64_t written[MOST_PORTS];
static uint8_t block[BLOCK];

static int must(int result, const char *what) {
    if (result < 0) { perror(what); exit(1); }
    return result;
}

static int64_t now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static void sleep_until(int64_t moment) {
    struct timespec time = {moment / 1000000000, moment % 1000000000};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}

static int open_raw(const char *path) {
    int fd = must(open(path, O_RDWR | O_NOCTTY | O_NONBLOCK), path);
    struct termios mode;
    tcgetattr(fd, &mode);
    cfmakeraw(&mode);
    tcsetattr(fd, TCSANOW, &mode);
    return fd;
}

static int connect_loopback(int port) {
    struct sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {0}};
    for (int attempt = 0;; attempt++, usleep(10000)) {
        int fd = socket(AF_INET, SOCK_STREAM, 0), result = connect(fd, (struct sockaddr *)&address, sizeof address);
        if (result == 0 || attempt == 500) return must(result, "connect"), fd;
        close(fd);
    }
}

// Goes on with a port's endless stream of frames, and gives how many bytes the kernel took.
static int emit(int port, int most) {
    int at = written[port] % frame_size, room = block_size - at;
    int count = write(device_end[port], block + at, most < room ? most : room);
    return count > 0 ? (written[port] += count, count) : 0;
}

static int64_t flood(int64_t end) {
    struct pollfd waits[MOST_PORTS];
    for (int port = 0; port < ports; port++) waits[port] = (struct pollfd){device_end[port], POLLOUT, 0};
    int64_t bytes = 0;
    while (now() < end && poll(waits, ports, 10) >= 0)
        for (int port = 0; port < ports; port++)
            if (waits[port].revents) bytes += emit(port, BLOCK);
    return bytes;
}

// Ports take turns, evenly spread. Gives the bytes that found no room, which a real UART would have lost,
// and the most that a turn was late, which tells when the whole machine stood still.
static int64_t pace(double frames_a_second, int burst, int64_t duration, int64_t *latest) {
    int64_t start = now(), overrun = 0;
    double step = 1e9 * burst / frames_a_second / ports;
    for (int64_t turn = 0; turn * step < duration; turn++) {
        int64_t due = start + turn * step;
        if (due > now()) sleep_until(due);
        int64_t late = now() - due;
        if (late > *latest) *latest = late;
        overrun += burst * frame_size - emit(turn % ports, burst * frame_size);
    }
    return overrun;
}

static int compare(const void *left, const void *right) { return *(int *)left - *(int *)right; }

// A frame goes into the first port, some milliseconds after the last came out of the second.
static void ping(int count, double pause) {
    static int nanoseconds[MOST_PINGS];
    uint8_t answer[BLOCK];
    struct pollfd wait = {device_end[1], POLLIN, 0};
    for (int i = 0; i < count; i++) {
        sleep_until(now() + pause * 1e6);
        int64_t start = now();
        emit(0, frame_size);
        for (int got = 0; got < frame_size; got += must(read(wait.fd, answer, sizeof answer), "read"))
            must(poll(&wait, 1, 10000) - 1, "no answer");
        nanoseconds[i] = now() - start;
    }
    qsort(nanoseconds, count, sizeof(int), compare);
    printf("%d %d\n", nanoseconds[count / 2], nanoseconds[count * 99 / 100]);
}

// Finishes every frame, waits until all is read, and gives the frames written so far.
static int64_t drain(void) {
    int64_t frames = 0;
    for (int port = 0; port < ports; frames += written[port++] / frame_size)
        while (written[port] % frame_size) emit(port, frame_size - written[port] % frame_size);
    for (int quiet = 0; quiet < 20; quiet++, usleep(10000))
        for (int port = 0, unread; port < ports; port++)
            if (ioctl(port_end[port], FIONREAD, &unread) == 0 && unread > 0) quiet = 0;
    return frames;
}

static void fill_with_capsule(int payload) {
    for (frame_size = payload + 5; block_size + frame_size <= BLOCK; block_size += frame_size) {
        uint8_t *frame = memcpy(block + block_size, (uint8_t[]){0xFF, 0xFA, 1, payload}, 4);
        for (int i = 0; i < payload; i++) frame[4 + payload] += frame[4 + i] = i % 4 == 3 ? 0x41 : 7 * i + 1;
    }
}

static void fill_with_hex(const char *hex) {
    for (frame_size = strlen(hex) / 2; block_size + frame_size <= BLOCK; block_size += frame_size)
        for (int i = 0; i < frame_size; i++) sscanf(hex + 2 * i, "%2hhx", block + block_size + i);
}

static void device(int count) {
    ports = count;
    for (int port = 0; port < ports; port++) {
        unlockpt(device_end[port] = must(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK), "posix_openpt"));
        port_end[port] = open_raw(ptsname(device_end[port]));
        puts(ptsname(device_end[port]));
    }
    prctl(PR_SET_TIMERSLACK, 1);
    double a, b, c;
    for (char line[100]; fflush(stdout), fgets(line, sizeof line, stdin);) {
        int64_t start = now();
        if (sscanf(line, "flood %lf", &a) == 1) printf("%.0f\n", flood(start + a * 1e9) / a);
        else if (sscanf(line, "pace %lf %lf %lf", &a, &b, &c) == 3) {
            int64_t latest = 0, overrun = pace(a, b, c * 1e9, &latest);
            printf("%ld %f %f\n", overrun, (now() - start) / 1e9, latest / 1e6);
        } else if (b = 1, sscanf(line, "ping %lf %lf", &a, &b) >= 1) ping(a, b);
        else printf("%ld\n", drain());
    }
}

static void move(char **sources, int count, int target) {
    int epoll = epoll_create1(0);
    for (int i = 0; i < count; i++) {
        int fd = sources[i][0] == '/' ? open_raw(sources[i]) : connect_loopback(atoi(sources[i]));
        epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN, {.fd = fd}});
    }
    puts("ready");
    fflush(stdout);
    for (struct epoll_event ready[64];;)
        for (int i = epoll_wait(epoll, ready, 64, -1); i-- > 0;) {
            int got = read(ready[i].data.fd, block, BLOCK);
            if (got == 0) return;
            if (got > 0 && target >= 0) must(write(target, block, got), "write");
        }
}

int main(int count, char **arguments) {
    struct rlimit files;
    getrlimit(RLIMIT_NOFILE, &files);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
    if (count == 4 && !strcmp(arguments[1], "device")) fill_with_capsule(atoi(arguments[3])), device(atoi(arguments[2]));
    else if (count == 4 && !strcmp(arguments[1], "repeat")) fill_with_hex(arguments[3]), device(atoi(arguments[2]));
    else if (count == 4 && !strcmp(arguments[1], "relay")) move(arguments + 2, 1, open_raw(arguments[3]));
    else if (count > 2 && !strcmp(arguments[1], "read")) move(arguments + 2, count - 2, -1);
    else return 2;
}
