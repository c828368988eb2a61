// Frames on an Arduino stream: FF FA, id, length, payload, and a check.
#pragma once

#include <Arduino.h>
#include <string.h>

// Capsule's check is the payload's sum, so one flipped bit in the id turns an order into another. For a link that
// carries orders, define this for a CRC over id, length and payload, and run the station with crc.conf.
// #define FRAMES_WITH_CRC

const uint8_t PREAMBLE_A = 0xFF, PREAMBLE_B = 0xFA;

#ifdef FRAMES_WITH_CRC
typedef uint16_t check_t;  // CRC-16/MODBUS, low byte first

inline check_t addToCrc(check_t crc, uint8_t next) {
    crc ^= next;
    for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xA001 : crc >> 1;
    return crc;
}

inline check_t checkOf(uint8_t id, const uint8_t *payload, uint8_t length) {
    check_t crc = addToCrc(addToCrc(0xFFFF, id), length);
    while (length--) crc = addToCrc(crc, *payload++);
    return crc;
}
#else
typedef uint8_t check_t;

inline check_t checkOf(uint8_t, const uint8_t *payload, uint8_t length) {
    check_t sum = 0;
    while (length--) sum += *payload++;
    return sum;
}
#endif

template <class Packet>
void sendFrame(Stream &link, uint8_t id, const Packet &packet) {
    static_assert(sizeof packet <= 255, "a frame carries at most 255 bytes");
    const uint8_t head[] = {PREAMBLE_A, PREAMBLE_B, id, sizeof packet};
    const uint8_t *payload = reinterpret_cast<const uint8_t *>(&packet);
    const check_t check = checkOf(id, payload, sizeof packet);
    link.write(head, sizeof head);
    link.write(payload, sizeof packet);
    link.write(reinterpret_cast<const uint8_t *>(&check), sizeof check);
}

// Finds one kind of packet by sliding a window over the input, so noise or a cut frame never hides the next.
template <uint8_t Id, class Packet>
class FrameReader {
public:
    // True when this byte completes a good frame, whose payload is then in `packet`.
    bool feed(uint8_t next, Packet &packet) {
        const uint8_t head[] = {PREAMBLE_A, PREAMBLE_B, Id, sizeof packet};
        const uint8_t *payload = window + sizeof head;
        memmove(window, window + 1, sizeof window - 1);
        window[sizeof window - 1] = next;
        if (memcmp(window, head, sizeof head) != 0) return false;

        const check_t check = checkOf(Id, payload, sizeof packet);
        if (memcmp(payload + sizeof packet, &check, sizeof check) != 0) return false;

        memcpy(&packet, payload, sizeof packet);
        memset(window, 0, sizeof window);
        return true;
    }

private:
    uint8_t window[4 + sizeof(Packet) + sizeof(check_t)] = {};
};
