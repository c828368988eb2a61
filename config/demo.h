// What the demo's rocket and pad send and obey. A real team's firmware would include this same file.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum packet_id { ID_ORDER = 1, ID_FLIGHT = 10, ID_PAD = 11 };
enum order_code { ORDER_FILL = 1, ORDER_VENT, ORDER_ARM, ORDER_LAUNCH, ORDER_ABORT };
enum flight_state { IDLE, ARMED, BOOST, COAST, DESCENT, LANDED, ABORTED };
enum on_off { OFF = 0x5A, ON = 0xA5 };  // far apart, so that one flipped bit is neither

typedef struct __attribute__((packed)) {
    uint8_t order;  // order_code
    uint8_t value;  // on_off
} order_t;

typedef struct __attribute__((packed)) {
    uint16_t seq;
    uint32_t altitude : 18;  // 0.1 m
    int32_t  climb    : 14;  // 0.1 m/s
    int16_t  accel;          // 0.01 g
    int32_t  lat;            // 1e-7 degrees
    int32_t  lon;            // 1e-7 degrees
    uint16_t battery  : 13;  // 2 mV
    uint16_t state    : 3;   // flight_state
} flight_t;

typedef struct __attribute__((packed)) {
    uint16_t seq;
    uint8_t  fill;      // on_off
    uint8_t  vent;      // on_off
    uint16_t pressure;  // 0.1 bar
    uint8_t  wind;      // 0.1 m/s
    bool     clear;     // nobody is near the pad
} pad_t;
