// Preloaded into Wine. Its COM ports ask for modem lines and counters, which a pseudo-terminal does not have.
#define _GNU_SOURCE
#include <errno.h>
#include <linux/serial.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

int ioctl(int fd, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void *value = va_arg(arguments, void *);
  va_end(arguments);

  int result = syscall(SYS_ioctl, fd, request, value);
  if (result >= 0 || (errno != ENOTTY && errno != EINVAL)) return result;

  switch (request) {
    case TIOCMGET:
      *(int *)value = TIOCM_DTR | TIOCM_RTS | TIOCM_CTS | TIOCM_DSR | TIOCM_CAR;
      return 0;
    case TIOCGICOUNT:
      memset(value, 0, sizeof(struct serial_icounter_struct));
      return 0;
    case TIOCMSET:
    case TIOCMBIS:
    case TIOCMBIC:
      return 0;
    default:
      return result;
  }
}
