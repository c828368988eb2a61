#include <stdint.h>
#include "vendor/sdk.h"
#define HAS_GPS
struct fix_t {
  uint8_t sats;
#if defined HAS_GNSS || defined HAS_GPS
  float north;
#endif
};
