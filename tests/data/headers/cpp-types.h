#include <cfloat>
#include <cstdint>
#include <ctime>
#include <limits>
#include <type_traits>
#include <utility>
enum class phase : std::uint16_t { idle };
struct cpp_t {
  std::uint_fast8_t a;
  std::underlying_type_t<phase> b;
  std::pair<std::uint8_t, float> c;
  std::time_t d;
  float e = FLT_MAX;
  std::uint8_t f[std::numeric_limits<std::int8_t>::max() / 50];
};
