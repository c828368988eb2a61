#include <stdint.h>
#include <sys/time.h>
#include <sys/types.h>
struct short_names_t { u_char a; ushort b; uint c; ulong d; u_int8_t e; u_int32_t f; ssize_t g; off_t h; };
struct stamps_t { uint8_t id; struct timeval a; struct timespec b; };
struct order_t {
#if BYTE_ORDER == BIG_ENDIAN
  uint16_t high; uint8_t low;
#else
  uint8_t low; uint16_t high;
#endif
};
