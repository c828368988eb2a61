// What the valve board and the ground say to each other. The station reads this very file.
#pragma once

#include <stdint.h>

enum link_id : uint8_t { ID_ORDER = 1, ID_TANK = 2 };
enum valve_state : uint8_t { CLOSED, OPEN };

struct __attribute__((packed)) order_t {
    valve_state valve;  // the state wanted, never "toggle", so that a repeated order does no harm
};

struct __attribute__((packed)) tank_t {
    uint16_t    seq;
    uint16_t    pressure : 10;  // 0.125 bar
    valve_state valve    : 1;
};
