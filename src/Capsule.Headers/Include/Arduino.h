// The names of the Arduino core that turn up in packet headers and mean the same on every board.
#pragma once
#include <math.h>

typedef uint8_t byte;
typedef bool boolean;
#ifdef __AVR__
typedef unsigned int word;
#endif

#define LOW 0
#define HIGH 1
#define PI 3.14159265358979323846
#define PROGMEM
#define bit(n) (1UL << (n))
#define _BV(n) (1 << (n))
