#pragma once

// With an x87 these would be long doubles. avr-libc has neither.
#if !defined __AVR__ && !defined __i386__
typedef float float_t;
typedef double double_t;
#ifdef __cplusplus
namespace std { using ::float_t, ::double_t; }
#endif
#endif
