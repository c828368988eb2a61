#include <math.h>
struct fix_t { float_t north; };
struct wide_t { double_t east; };
