// A valve board: it reports a tank's pressure ten times a second, and opens or closes the valve when told to.
#include "frames.h"
#include "packets.h"

const uint8_t VALVE_PIN = 7;
const uint32_t REPORT_EVERY_MS = 100;

FrameReader<ID_ORDER, order_t> orders;
tank_t tank;
uint32_t reportedAt;

void setup() {
    pinMode(VALVE_PIN, OUTPUT);
    digitalWrite(VALVE_PIN, LOW);
    Serial.begin(115200);
    Serial.println("Valve board ready");  // Prints between frames reach the station as text.
}

void loop() {
    while (Serial.available() > 0) {
        order_t order;
        if (orders.feed(Serial.read(), order) && (order.valve == OPEN || order.valve == CLOSED)) {
            digitalWrite(VALVE_PIN, order.valve == OPEN ? HIGH : LOW);
            tank.valve = order.valve;  // There is no acknowledgement: the station verifies by the next report.
        }
    }

    if (millis() - reportedAt >= REPORT_EVERY_MS) {
        reportedAt = millis();
        tank.seq++;
        tank.pressure = analogRead(A0);
        sendFrame(Serial, ID_TANK, tank);
    }
}
