// uno FIRMWARE LINK: an Arduino Uno in simavr, in real time, with its serial port on a pseudo-terminal at LINK.
// It holds A0 at 1.25 V, and prints each change of pin 7.
#define _GNU_SOURCE
#include <avr_adc.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <err.h>
#include <fcntl.h>
#include <pty.h>
#include <sim_avr.h>
#include <sim_elf.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { HERTZ = 16000000, MILLIVOLTS = 5000 };

static int board, port;

static void on_sent(avr_irq_t *irq, uint32_t value, void *unused) {
  uint8_t byte = value;
  if (write(board, &byte, 1) < 0) return;  // As on a wire, what nobody reads is lost.
}

static void on_pin(avr_irq_t *irq, uint32_t level, void *unused) { printf("pin 7 is %s\n", level ? "high" : "low"); }

static long milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

int main(int count, char **arguments) {
  static elf_firmware_t firmware;
  if (count != 3 || elf_read_firmware(arguments[1], &firmware)) errx(2, "usage: uno FIRMWARE LINK");
  setlinebuf(stdout);

  avr_t *avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->frequency = HERTZ;
  avr->vcc = avr->avcc = avr->aref = MILLIVOLTS;

  // By default simavr prints the UART's output, and sleeps whenever it is polled.
  uint32_t no_flags = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
  avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
  avr_irq_register_notify(uart + UART_IRQ_OUTPUT, on_sent, NULL);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), 7), on_pin, NULL);
  avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0), MILLIVOLTS / 4);

  struct termios raw = {0};
  cfmakeraw(&raw);
  if (openpty(&board, &port, NULL, &raw, NULL) || symlink(ttyname(port), arguments[2])) err(1, "%s", arguments[2]);
  fcntl(board, F_SETFL, O_NONBLOCK);

  for (long start = milliseconds(), tick = 1;; tick++) {
    // About what 115200 baud carries in a millisecond.
    uint8_t bytes[10];
    for (int at = 0, got = read(board, bytes, sizeof bytes); at < got; at++) {
      avr_raise_irq(uart + UART_IRQ_INPUT, bytes[at]);
    }

    while (avr->cycle < tick * (HERTZ / 1000)) {
      if (avr_run(avr) >= cpu_Done) errx(1, "the firmware has stopped");
    }

    while (milliseconds() - start < tick) usleep(500);
  }
}
