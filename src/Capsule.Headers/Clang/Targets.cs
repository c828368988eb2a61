using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>The flags that make clang lay structs out as each chip's usual GCC does.</summary>
internal static class Targets
{
    // Our standard headers ask which C library they stand in for.
    private const string Newlib = "-D__CAPSULE_NEWLIB", Glibc64 = "-D__CAPSULE_GLIBC64";

    // The first ESP32, the S2 and the S3. The others are RISC-V, which the user says by defining __riscv.
    private static readonly string[] Xtensa = ["-U__riscv", "-D__XTENSA__", "-D__xtensa__"];

    private static readonly Dictionary<string, string[]> Named = new()
    {
        // arm-none-eabi-gcc gives an enum the smallest type that holds it; clang does not unless told.
        ["cortex-m"] = ["--target=thumbv7em-none-eabi", "-fshort-enums", Newlib],

        // GCC lays out the Xtensa and RISC-V chips alike; clang's Xtensa differs from it on unnamed bit-fields.
        ["esp32"] = ["--target=riscv32-esp-elf", "-DESP32", "-DESP_PLATFORM", Newlib],

        // avr-gcc lets a bit-field cross the boundary of its type; clang would start a new unit.
        ["avr"] = ["--target=avr", "-fpack-struct=1"],
        ["x86-64"] = ["--target=x86_64-linux-gnu", Glibc64],
        ["arm64"] = ["--target=aarch64-linux-gnu", Glibc64],
    };

    public static string[] Arguments(HeaderOptions options) => options.Target switch
    {
        "esp32" when !options.Defines.Any(SaysRiscV) => [.. Named["esp32"], .. Xtensa],
        var target => Named.GetValueOrDefault(target)
            ?? (target.Contains('-') ? [$"--target={target}"] : throw Unknown(target)),
    };

    public static DefinitionException Unknown(string target) => new(
        $"'{target}' is not a target; choose from {string.Join(", ", Named.Keys)}, or give a clang triple")
    { Setting = "target" };

    private static bool SaysRiscV(string define) => define.Split('=')[0] is "__riscv" or "!__XTENSA__" or "!__xtensa__";
}
