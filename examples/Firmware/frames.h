// Capsule frames on an Arduino stream: FF FA, id, length, payload, and the payload's sum.
#pragma once

#include <Arduino.h>
#include <string.h>

const uint8_t PREAMBLE_A = 0xFF, PREAMBLE_B = 0xFA;

inline uint8_t checksum(const uint8_t *bytes, uint8_t length) {
    uint8_t sum = 0;
    while (length--) sum += *bytes++;
    return sum;
}

template <class Packet>
void sendFrame(Stream &link, uint8_t id, const Packet &packet) {
    static_assert(sizeof packet <= 255, "a frame carries at most 255 bytes");
    const uint8_t head[] = {PREAMBLE_A, PREAMBLE_B, id, sizeof packet};
    const uint8_t *payload = reinterpret_cast<const uint8_t *>(&packet);
    link.write(head, sizeof head);
    link.write(payload, sizeof packet);
    link.write(checksum(payload, sizeof packet));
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
        if (memcmp(window, head, sizeof head) != 0 || checksum(payload, sizeof packet) != next) return false;

        memcpy(&packet, payload, sizeof packet);
        memset(window, 0, sizeof window);
        return true;
    }

private:
    uint8_t window[sizeof(Packet) + 5] = {};
};
