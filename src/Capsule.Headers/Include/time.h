#pragma once

// The ESP32's time_t is left out: it has 32 bits up to ESP-IDF 4, and 64 from 5.
#if defined __AVR__
typedef uint32_t time_t;
typedef unsigned long clock_t;
#elif defined __CAPSULE_GLIBC64 || (defined __CAPSULE_NEWLIB && !defined ESP32)
typedef int64_t time_t;
#ifdef __CAPSULE_NEWLIB
typedef unsigned long clock_t;
#else
typedef long clock_t;
#endif
struct timespec { time_t tv_sec; long tv_nsec; };
struct timeval { time_t tv_sec; long tv_usec; };
#ifdef __cplusplus
namespace std { using ::time_t, ::clock_t, ::timespec; }
#endif
#endif

#ifndef __AVR__
#include <sys/types.h>
#endif
