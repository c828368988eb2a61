using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>The flags that make clang lay structs out as each chip's usual GCC does.</summary>
internal static class Targets
{
    private static readonly Dictionary<string, string[]> Named = new()
    {
        // arm-none-eabi-gcc gives an enum the smallest type that holds it; clang does not unless told.
        ["cortex-m"] = ["--target=thumbv7em-none-eabi", "-fshort-enums"],

        // GCC lays out the Xtensa and RISC-V chips alike; clang's Xtensa differs from it on unnamed bit-fields.
        ["esp32"] = ["--target=riscv32-esp-elf", "-DESP32"],

        // avr-gcc lets a bit-field cross the boundary of its type; clang would start a new unit.
        ["avr"] = ["--target=avr", "-fpack-struct=1"],
        ["x86-64"] = ["--target=x86_64-linux-gnu"],
        ["arm64"] = ["--target=aarch64-linux-gnu"],
    };

    public static string[] Arguments(string target) =>
        Named.GetValueOrDefault(target) ?? (target.Contains('-') ? [$"--target={target}"] : throw Unknown(target));

    public static DefinitionException Unknown(string target) => new(
        $"'{target}' is not a target; choose from {string.Join(", ", Named.Keys)}, or give a clang triple")
    { Setting = "target" };
}
