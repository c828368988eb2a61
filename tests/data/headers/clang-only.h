#define TIGHT 1
#pragma pack(push, TIGHT)
struct by_macro_t { char a; int b; };
#pragma pack(pop)
struct microsoft_t { char a : 2; int b : 3; } __attribute__((ms_struct));
