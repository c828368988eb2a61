using static Capsule.Generators.Tests.TestHeaders;

namespace Capsule.Generators.Tests;

public sealed class BuildMacroTests
{
    private const string Defined = "4: a@0:f32", Undefined = "4: a@0:i32";

    [Theory]
    [InlineData("ARDUINO", "avr", "t.ino", "")]
    [InlineData("ARDUINO", "cortex-m", "t.h", "#include <Arduino.h>")]
    [InlineData("ARDUINO", "cortex-m", "t.h", "#include \"Arduino.h\"")]
    [InlineData("ARDUINO", "avr", "t.h", "#if ARDUINO >= 100\n#include <Arduino.h>\n#else\n#include <WProgram.h>\n#endif")]
    [InlineData("ARDUINO_ARCH_AVR", "avr", "t.ino", "")]
    [InlineData("ARDUINO_ARCH_ESP32", "esp32", "t.ino", "")]
    [InlineData("ESP_PLATFORM", "esp32", "t.h", "")]
    [InlineData("ESP32", "esp32", "t.h", "")]
    [InlineData("__AVR__", "avr", "t.h", "")]
    public void A_build_has_its_macros(string macro, string target, string name, string before)
    {
        var header = Read($"{before}\n{Choosing(macro)}", target, name);

        Assert.Equal((Defined, null), (header.Layout(), header.CautionFor("s")));
    }

    [Theory]
    [InlineData("ARDUINO", "cortex-m", Undefined)]
    [InlineData("TEENSYDUINO", "cortex-m", Undefined)]
    [InlineData("STM32F4xx", "cortex-m", Undefined)]
    [InlineData("__AVR_ATmega2560__", "avr", Undefined)]
    [InlineData("__XTENSA__", "esp32", Defined)]
    [InlineData("__riscv", "esp32", Undefined)]
    public void A_well_known_macro_gives_a_warning_until_the_user_settles_it(string macro, string target, string layout)
    {
        var source = Choosing(macro) + "typedef struct { s inner; } outer; struct apart { char a; };";
        var header = Read(source, target);
        var with = Read(source, target, defines: macro);
        var without = Read(source, target, defines: "!" + macro);

        Assert.Equal((layout, Defined, Undefined), (header.Layout(), with.Layout(), without.Layout()));
        Assert.Equal(["s", "outer"], header.Cautions.Keys);
        Assert.Contains($"t.h:1: it depends on {macro},", header.CautionFor("outer"));
        Assert.Empty(with.Cautions.Concat(without.Cautions));
    }

    [Theory]
    [InlineData("typedef struct TIGHT { char a; int b; } s;", "'TIGHT' is taken for the struct's name")]
    [InlineData("struct s { struct __my_pack { char a; int b; } inner; };", "'__my_pack' is taken for")]
    [InlineData("typedef struct { char a; int b; } s __attribute__((packed));", "'packed' has no effect")]
    public void Packing_that_may_have_been_meant_gives_a_warning(string source, string warning) =>
        Assert.Contains(warning, Read(source).CautionFor("s"));

    [Theory]
    [InlineData("typedef struct _BATTERY_PACK { char a; } battery_pack_t;")]
    [InlineData("typedef struct __mavlink_ping_t { char a; } mavlink_ping_t;")]
    [InlineData("struct GPS { char a; }; struct s { GPS fix; struct GPS last; };")]
    [InlineData("#ifdef ARDUINO\n#define LOG Serial.print\n#endif\nstruct s { char a; };")]
    [InlineData("struct s { char a;\n#ifdef MY_OPTION\nchar b;\n#endif\n};")]
    public void Ordinary_code_gives_none(string source) => Assert.Empty(Read(source).Cautions);

    private static string Choosing(string macro) => $"struct s {{\n#ifdef {macro}\nfloat a;\n#else\nint32_t a;\n#endif\n}};";
}
