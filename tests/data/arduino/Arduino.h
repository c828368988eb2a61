// Just enough of an Arduino to run a sketch on this machine. What it writes goes to standard output.
#pragma once

#include <stdint.h>
#include <stdio.h>

#include <deque>

enum { LOW, HIGH, OUTPUT, A0 };

inline uint32_t now_ms;
inline int analog_level;

inline uint32_t millis() { return now_ms; }
inline int analogRead(int) { return analog_level; }
inline void pinMode(int, int) {}
inline void digitalWrite(int, int) {}

struct Stream {
    std::deque<uint8_t> input;

    void begin(long) {}
    int available() { return input.size(); }
    int read() { int next = input.front(); input.pop_front(); return next; }
    void write(uint8_t byte) { putchar(byte); }
    void write(const uint8_t *bytes, size_t count) { fwrite(bytes, 1, count, stdout); }
    void println(const char *text) { printf("%s\r\n", text); }
};

inline Stream Serial;
