using System.Text.RegularExpressions;
using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>The macros that a firmware's build or its vendor's headers supply, and that a header leans on.</summary>
internal static partial class BuildMacros
{
    /// <summary>What version 2 of the Arduino IDE, and its command-line tool, give as their version.</summary>
    private const string ArduinoVersion = "10607";

    // As newlib's sys/cdefs.h and Arm's CMSIS define them for GCC.
    private static readonly Dictionary<string, string> Packing = new()
    {
        ["__packed"] = "=__attribute__((packed))",
        ["__PACKED"] = "=__attribute__((packed))",
        ["__PACKED_STRUCT"] = "=struct __attribute__((packed))",
        ["__PACKED_UNION"] = "=union __attribute__((packed))",
        ["__aligned"] = "(n)=__attribute__((aligned(n)))",
        ["__ALIGNED"] = "(n)=__attribute__((aligned(n)))",
    };

    /// <summary>The usual packing words, less those that the header defines in its own way.</summary>
    public static IEnumerable<string> PackingWords(IReadOnlySet<string> definedByHeader) =>
        Packing.Where(word => !definedByHeader.Contains(word.Key)).Select(word => word.Key + word.Value);

    public static bool IsPackingWord(string name) => Packing.ContainsKey(name);

    /// <summary>What the Arduino build defines on a target.</summary>
    public static IEnumerable<string> Arduino(string target) =>
    [
        $"ARDUINO={ArduinoVersion}",
        .. target switch { "avr" => ["ARDUINO_ARCH_AVR"], "esp32" => ["ARDUINO_ARCH_ESP32"], _ => (string[])[] },
    ];

    /// <summary>Whether the firmware's build may well have this macro set otherwise than we have.</summary>
    /// <param name="options">What the user has said of the build.</param>
    /// <param name="name">The macro.</param>
    /// <param name="isDefined">Whether it has a definition here.</param>
    public static bool IsAssumed(HeaderOptions options, string name, bool isDefined) =>
        options.Target == "esp32" && NamesEsp32Core(name)
            ? !options.Defines.Select(NameOf).Any(NamesEsp32Core)
            : !isDefined && WellKnown().IsMatch(name);

    /// <summary>The name in <c>NAME</c>, <c>NAME=VALUE</c> or <c>!NAME</c>.</summary>
    public static string NameOf(string define) => define.TrimStart('!').Split('=', '(')[0];

    private static bool NamesEsp32Core(string name) => name is "__XTENSA__" or "__xtensa__" or "__riscv";

    [GeneratedRegex(@"^(?:ARDUINO\w*|TEENSYDUINO|CORE_TEENSY|PLATFORMIO|F_CPU|NDEBUG|__MBED__|__ZEPHYR__|"
        + @"ESP32|ESP8266|ESP_PLATFORM|CONFIG_IDF_TARGET\w*|STM32[A-Z]\w*(?<!_H_*)|USE_HAL_DRIVER|NRF5\w*|"
        + @"PICO_(?:BOARD|BUILD|ON_DEVICE|RP\d+)|__(?:IMXRT|MKL?\d|SAM[DE3]|AVR_AT)\w+|__FPU_PRESENT|"
        + @"_{0,2}(?:BYTE_ORDER|LITTLE_ENDIAN|BIG_ENDIAN))$")]
    private static partial Regex WellKnown();
}
