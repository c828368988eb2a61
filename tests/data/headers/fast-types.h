#include <stddef.h>
#include <stdint.h>
#include <time.h>
struct fast_t { int_fast8_t a; uint_fast16_t b; int_fast32_t c; uint_fast64_t d; uint_fast8_t e; int_fast16_t f; };
struct clocks_t { uint8_t id; time_t now; clock_t ticks; };
struct sizes_t { uint8_t id; size_t a; ptrdiff_t b; intmax_t c; uintptr_t d; wchar_t e; char16_t f; };
