#include <stdint.h>
#include "cmsis_compiler.h"
__PACKED_STRUCT a_t { uint8_t valve; uint32_t ms; };
typedef struct __PACKED { uint8_t valve; uint16_t ms; } b_t;
typedef struct { uint8_t valve; __PACKED_UNION { uint32_t ms; float bar; } u; } c_t;
struct d_t { uint8_t valve; uint32_t ms; } __PACKED;
struct e_t { uint8_t valve; uint8_t ms __ALIGNED(4); };
typedef __PACKED struct { uint8_t valve; uint32_t ms; } keil_t;
typedef struct { uint8_t valve; uint32_t ms; } late_t __attribute__((packed));
